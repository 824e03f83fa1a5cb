// One process of the benchmark of the host's share. `record` runs a job on the real adapter and saves what it reads back.
// `replay` gives that to the same host code on Dawn's null adapter, which computes nothing, counts the traffic and times the host.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import { cpuSeconds, libraryOf, median } from './harness.js';
import { HOST_JOBS } from './host-jobs.js';

const { task, checkout, job, file } = JSON.parse(process.argv[2]);
const REPEATS = 3;
if (task === 'replay') process.env.DAWNNODE_BACKEND = 'null';
const { globals } = await import('webgpu');
const library = await libraryOf(checkout);
const call = await HOST_JOBS[job]();
const run = (backend) => call(library, { backend, threads: 1 });
const digestOf = (values) => createHash('sha1').update(values).digest('hex');

/** Calls `act` with each result of a method of Dawn's, and gives the caller what that returns, if anything. */
function intercept(type, method, act) {
  const { prototype } = globals[type];
  const original = prototype[method];
  prototype[method] = function (...args) {
    const result = original.apply(this, args);
    return act(result, ...args) ?? result;
  };
}

async function medianSeconds(work) {
  const times = [];
  for (let turn = 0; turn < REPEATS; turn++) times.push(await cpuSeconds(work));
  return median(times);
}

/** A device's first call also checks it, so a small one goes before the job. */
const openDevice = () => library.decompose([Float32Array.of(1, 2), Float32Array.of(2, 4)], { backend: 'webgpu' });

const TASKS = {
  async record() {
    const reads = [];
    intercept('GPUBuffer', 'getMappedRange', (bytes) => void reads.push(bytes.slice(0)));
    await openDevice();
    const opening = reads.splice(0);
    const digest = digestOf(await run('webgpu'));
    await writeFile(file, serialize({ opening, reads, digest }));
    return {};
  },

  async replay() {
    const { opening, reads, digest } = deserialize(await readFile(file));
    let next = 0;
    intercept('GPUBuffer', 'getMappedRange', () => opening.shift() ?? reads[next++ % reads.length]);
    await openDevice();
    const counts = {
      roundTrips: 0,
      encoders: 0,
      launches: 0,
      workgroups: 0,
      bytes: reads.reduce((total, { byteLength }) => total + byteLength, 0),
    };
    intercept('GPUBuffer', 'mapAsync', () => void counts.roundTrips++);
    intercept('GPUDevice', 'createCommandEncoder', () => void counts.encoders++);
    intercept('GPUQueue', 'writeBuffer', (_, __, ___, data) => void (counts.bytes += data.byteLength));
    intercept('GPUComputePassEncoder', 'dispatchWorkgroups', (_, groups) => {
      counts.launches++;
      counts.workgroups += groups;
    });
    assert.equal(digestOf(await run('webgpu')), digest, 'the replay did not follow the recording');
    return { ...counts, seconds: await medianSeconds(() => run('webgpu')) };
  },

  async simd() {
    await run('simd');
    return { seconds: await medianSeconds(() => run('simd')) };
  },
};

console.log(JSON.stringify(await TASKS[task]()));
