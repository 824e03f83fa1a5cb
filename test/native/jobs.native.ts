// Whole jobs on native TensorFlow. The file's name keeps it out of `npm test`.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { makeProblems, stackProblems } from '../../data-scripts/batch.js';
import { TRIALS } from '../../src/jobs/devices/trial-jobs.js';
import { tensorflowCore } from '../../src/platform/tensorflow.js';
import { fitBatch } from '../../src/index.js';
import { largestDifference, ROOT, runProgram } from '../support/helpers.js';
import { watchTensorflow } from '../support/traffic.js';

const tf = tensorflowCore();

test('the package and capfit share one copy of tfjs-core', () => {
  const require = createRequire(import.meta.url);
  expect(require('@tensorflow/tfjs-node-gpu').tensor).toBe(tf.tensor);
});

test.each(TRIALS.small())('$job agrees with simd, and repeats to the last bit', async ({ run, tolerance }) => {
  const { kernels } = watchTensorflow(tf);
  const { values } = await run({ backend: 'tensor', threads: 1 });
  expect(kernels.size).toBeGreaterThan(0);
  expect(tolerance.difference(values, (await run({ backend: 'simd' })).values)).toBeLessThanOrEqual(tolerance.limit);
  expect((await run({ backend: 'tensor', threads: 2 })).values).toEqual(values);
});

test('the chunk size changes the coefficients of a batch by no more than rounding', async () => {
  const input = stackProblems(makeProblems({ problems: 100, rows: 50, share: 0.1 }));
  const whole = await fitBatch(input, { backend: 'tensor' });
  const cut = await fitBatch(input, { backend: 'tensor', chunkSize: 37 });
  expect(largestDifference(cut.coefficients.data, whole.coefficients.data)).toBeLessThan(1e-5);
});

test('a host program may load the package itself, on a Node that lacks the functions of util that it calls', async () => {
  const program = `
    delete util.isNullOrUndefined;
    delete util.isArray;
    const tf = require('@tensorflow/tfjs-node-gpu');
    import('capfit').then(async ({ decompose }) => {
      const { rank } = await decompose(tf.tensor2d([[1, 2], [2, 4], [3, 6]]), { backend: 'tensor' });
      console.log(tf.getBackend(), rank);
    });`;
  const { stdout, stderr } = await runProgram(process.execPath, ['-e', program], { cwd: ROOT });
  expect(stdout, stderr).toBe('tensorflow 1\n');
});
