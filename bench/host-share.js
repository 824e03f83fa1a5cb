// What a job on `webgpu` costs the host. None of it needs a GPU, and none of it is a GPU's speed.
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setup as useSoftwareAdapter } from '../test/support/software-gpu.js';
import { beside, CHECKOUTS, compare, measure, percent, printTable, verdict } from './harness.js';
import { HOST_JOBS } from './host-jobs.js';

const MOST_HOST_SHARE = 0.4;
const MOST_ROUND_TRIPS = 60;

async function figuresOf(job, folder) {
  // A baseline may take an hour to record a batch.
  const checkouts = job === 'batch' ? CHECKOUTS.slice(0, 1) : CHECKOUTS;
  const fileOf = (checkout) => join(folder, `${basename(checkout)}-${job.replace(/\W/g, '')}`);
  const task = (name) => (checkout) => () =>
    measure('measure-host.js', { task: name, checkout, job, file: fileOf(checkout) });
  for (const checkout of checkouts) if (!existsSync(fileOf(checkout))) await task('record')(checkout)();
  const [hosts, wholes] = [
    await compare(checkouts.map(task('replay')), 5),
    await compare(checkouts.map(task('simd')), 1),
  ];
  return hosts.map((host, i) => ({ ...host, share: host.seconds / wholes[i].seconds }));
}

export async function benchHostShare(scratch) {
  useSoftwareAdapter();
  // Recording is slow on a software adapter, so it can be kept. A replay that leaves its recording fails.
  const folder = process.env.CAPFIT_RECORDINGS ?? scratch;
  await mkdir(folder, { recursive: true });
  const [rows, targets] = [[], []];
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
    const [own, baseline] = builds;
    const ratio = own.seconds / baseline?.seconds;
    if (baseline)
      targets.push([
        `${job}: ≤ ${MOST_HOST_SHARE} of the baseline's time`,
        ratio.toFixed(2),
        verdict(ratio <= MOST_HOST_SHARE),
      ]);
    if (job.startsWith('decompose'))
      targets.push([
        `${job}: ≤ ${MOST_ROUND_TRIPS} round trips`,
        own.roundTrips,
        verdict(own.roundTrips <= MOST_ROUND_TRIPS),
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
  printTable("The host's share on webgpu (the baseline's in brackets)", ['Job', ...columns], rows);
  printTable("Targets for the host's share", ['Target', 'Measured', 'Verdict'], targets);
}
