// One process of the benchmark of batches on a device. `record` runs a batch on the real adapter and saves what it reads
// back. `replay` gives that to the same host code on Dawn's null adapter, which computes nothing, and times the host.
import assert from 'node:assert/strict';
import { readFile, writeFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { stackProblems } from '../data-scripts/batch.js';
import { makeRegression } from '../data-scripts/regression.js';
import { median } from './harness.js';

const { task, checkout, problems: count, rows, cols, share, file, chunkSize, copies = 1 } = JSON.parse(process.argv[2]);
const [WARM_UPS, REPEATS] = [2, 9];
if (task === 'replay') process.env.DAWNNODE_BACKEND = 'null';
const load = (path) => import(new URL(`dist/${path}`, pathToFileURL(`${checkout}/`)).href);
const { fit, fitBatch } = await load('index.js');

// `rows` is a number, or the least and the most.
const rowsOf = (seed) => rows[0] + ((seed * 7919) % (rows[1] - rows[0] + 1));
const problemOf = (seed) => makeRegression({ rows: Array.isArray(rows) ? rowsOf(seed) : rows, cols, share, seed });
const listOf = (seeds) => seeds.map(problemOf).map(({ x, y }) => ({ x, y }));
const seeds = [...Array(count).keys()];
const inputOf = (list) => (Array.isArray(rows) ? list : stackProblems(Array(copies).fill(list).flat()));
const input = inputOf(listOf(seeds));
const fitOn = async (backend, given = input) =>
  (await fitBatch(given, { backend, threads: 1, chunkSize })).coefficients;

/** Of all threads. */
async function cpuSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

async function steadySeconds(work) {
  const times = [];
  for (let turn = 0; turn < WARM_UPS + REPEATS; turn++) times.push(await cpuSeconds(work));
  return median(times.slice(WARM_UPS));
}

/** The problems that were fitted in float64 are those with every digit of `simd`'s coefficients. */
async function fallBacks({ data, cols: terms }) {
  const exact = (await fitOn('simd')).data;
  const own = listOf(seeds.filter((i) => data[(i + 1) * terms - 1] === exact[(i + 1) * terms - 1]));
  const fallBackSeconds = own.length > 0 ? await steadySeconds(() => fitOn('simd', own)) : 0;
  return { fallBacks: own.length, fallBackSeconds };
}

/** The host gets what `change` makes of each buffer that it reads back. */
async function onReadBack(change) {
  const { device } = await (await load('backend/webgpu/device.js')).findGpu();
  const buffers = Object.getPrototypeOf(device.createBuffer({ size: 4, usage: 1 }));
  const { getMappedRange } = buffers;
  buffers.getMappedRange = function () {
    return change(getMappedRange.call(this));
  };
}

const TASKS = {
  async first() {
    const { x, y } = problemOf(0);
    return { seconds: await cpuSeconds(() => fit(x, y, { backend: 'webgpu' })) };
  },

  async record() {
    const reads = [];
    await onReadBack((bytes) => (reads.push(bytes.slice(0)), bytes));
    await fitOn('webgpu', listOf(seeds.slice(0, 100)));
    reads.length = 0;
    let coefficients;
    const seconds = await cpuSeconds(async () => (coefficients = await fitOn('webgpu')));
    await writeFile(file, serialize({ reads, coefficients }));
    return { seconds, reads: reads.length };
  },

  async replay() {
    const { reads, coefficients } = deserialize(await readFile(file));
    let [next, found] = [0];
    await onReadBack(() => reads[next++ % reads.length]);
    const seconds = await steadySeconds(async () => (found = await fitOn('webgpu')));
    assert.deepEqual(
      found.data.slice(-coefficients.data.length),
      coefficients.data,
      'the replay did not follow the recording',
    );
    return { seconds, ...(await fallBacks(found)) };
  },

  async tensor() {
    const tf = await (await load('backend/tensor/tensorflow.js')).loadTensorflow();
    let operations = 0;
    for (const kernel of tf.getKernelsForBackend(tf.getBackend())) {
      const { kernelFunc } = kernel;
      kernel.kernelFunc = (args) => (operations++, kernelFunc(args));
    }
    const coefficients = await fitOn('tensor');
    return { operations, ...(await fallBacks(coefficients)) };
  },
};

console.log(JSON.stringify(await TASKS[task]()));
