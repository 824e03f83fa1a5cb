// What a job on `webgpu` costs the host. None of it needs a GPU, and none of it is a GPU's speed.
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setup as useSoftwareAdapter } from '../test/support/software-gpu.js';
import { beside, CHECKOUTS, compare, measure, percent, printTable } from './harness.js';
import { HOST_JOBS } from './host-jobs.js';

async function figuresOf(job, folder) {
  const fileOf = (checkout) => join(folder, `${basename(checkout)}-${job.replace(/\W/g, '')}`);
  const task = (name) => (checkout) => () =>
    measure('measure-host.js', { task: name, checkout, job, file: fileOf(checkout) });
  for (const checkout of CHECKOUTS) if (!existsSync(fileOf(checkout))) await task('record')(checkout)();
  const [hosts, wholes] = [
    await compare(CHECKOUTS.map(task('replay')), 5),
    await compare(CHECKOUTS.map(task('simd')), 1),
  ];
  return hosts.map((host, i) => ({ ...host, share: host.seconds / wholes[i].seconds }));
}

export async function benchHostShare(scratch) {
  useSoftwareAdapter();
  // Recording is slow on a software adapter, so it can be kept. A replay that leaves its recording fails.
  const folder = process.env.CAPFIT_RECORDINGS ?? scratch;
  await mkdir(folder, { recursive: true });
  const rows = [];
  for (const job of Object.keys(HOST_JOBS)) {
    const builds = await figuresOf(job, folder);
    const cell = (format) => beside(builds, format);
    rows.push([
      job,
      cell(({ seconds }) => seconds.toFixed(2)),
      cell(({ share }) => percent(share, 0)),
      cell(({ roundTrips }) => roundTrips),
      cell(({ encoders }) => encoders),
      cell(({ launches }) => launches),
      cell(({ workgroups, launches }) => Math.round(workgroups / launches)),
      cell(({ bytes }) => Math.round(bytes / 1e6)),
    ]);
  }
  const columns = [
    "Host's seconds",
    'Of one simd thread',
    'Round trips',
    'Encoders',
    'Launches',
    'Workgroups in each',
    'MB moved',
  ];
  printTable("The host's share on webgpu", ['Job', ...columns], rows);
}
