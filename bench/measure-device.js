// One process of the benchmark of batches on a device.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { cpuSeconds } from './harness.js';
import { stackProblems } from '../data-scripts/batch.js';
import { makeRegression } from '../data-scripts/regression.js';

const { task, checkout, problems: count, rows, cols, share } = JSON.parse(process.argv[2]);
const load = (path) => import(new URL(`dist/${path}`, pathToFileURL(`${checkout}/`)).href);
const { fit, fitBatch } = await load('index.js');

// `rows` is a number, or the least and the most.
const rowsOf = (seed) => rows[0] + ((seed * 7919) % (rows[1] - rows[0] + 1));
const problemOf = (seed) => makeRegression({ rows: Array.isArray(rows) ? rowsOf(seed) : rows, cols, share, seed });
const listOf = (seeds) => seeds.map(problemOf).map(({ x, y }) => ({ x, y }));
const seeds = [...Array(count).keys()];
const input = Array.isArray(rows) ? listOf(seeds) : stackProblems(listOf(seeds));
const fitOn = async (backend, given = input) => (await fitBatch(given, { backend, threads: 1 })).coefficients;

/** The problems that were fitted in float64 are those with every digit of `simd`'s coefficients. */
async function fallBacks({ data, cols: terms }) {
  const exact = (await fitOn('simd')).data;
  return seeds.filter((i) => data[(i + 1) * terms - 1] === exact[(i + 1) * terms - 1]).length;
}

const TASKS = {
  async first() {
    const { x, y } = problemOf(0);
    return { seconds: await cpuSeconds(() => fit(x, y, { backend: 'webgpu' })) };
  },

  async webgpu() {
    await fitOn('webgpu', listOf(seeds.slice(0, 100)));
    const { prototype } = (await import('webgpu')).globals.GPUBuffer;
    const { mapAsync } = prototype;
    let [reads, coefficients] = [0];
    prototype.mapAsync = function (...args) {
      reads++;
      return mapAsync.apply(this, args);
    };
    const seconds = await cpuSeconds(async () => (coefficients = await fitOn('webgpu')));
    return { seconds, reads, fallBacks: await fallBacks(coefficients) };
  },

  async tensor() {
    // This starts TensorFlow.js.
    await fit([1, 2, 3, 4], [2, 4, 6, 9], { backend: 'tensor' });
    const tf = createRequire(pathToFileURL(`${checkout}/`))('@tensorflow/tfjs-core');
    let operations = 0;
    for (const kernel of tf.getKernelsForBackend(tf.getBackend())) {
      const { kernelFunc } = kernel;
      kernel.kernelFunc = (args) => (operations++, kernelFunc(args));
    }
    const coefficients = await fitOn('tensor');
    return { operations, fallBacks: await fallBacks(coefficients) };
  },
};

console.log(JSON.stringify(await TASKS[task]()));
