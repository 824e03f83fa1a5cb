// @tensorflow/tfjs-node-gpu downloads its library at install, so these tests use its list of kernels and a stand-in for it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { TRIALS } from '../../src/api/trials.js';
import { fit, inpaint } from '../../src/index.js';
import { damage } from '../../src/samples/damage.js';
import { regressions } from '../../src/samples/numbers.js';
import { landscape } from '../../src/samples/picture.js';
import { OPENERS } from '../support/backends.js';
import { judgeProblem, posteriorProblem, runJudge, runPosterior } from '../support/factor-problems.js';
import { capfit, ROOT, scratchFolders } from '../support/helpers.js';
import { watchTensorflow } from '../support/traffic.js';

const require = createRequire(import.meta.url);
const scratch = scratchFolders();
const REGISTERED = JSON.parse(
  readFileSync(join(ROOT, 'test/fixtures/tfjs-node-gpu-kernels.json'), 'utf8'),
).kernels.split(' ');

test('off WebAssembly, every job agrees with simd and uses only kernels that CUDA has', async () => {
  // WebAssembly under another name takes the path of CUDA, and is far faster than the plain CPU back end.
  require('@tensorflow/tfjs-backend-wasm');
  tf.registerBackend('elsewhere', tf.findBackendFactory('wasm'));
  tf.copyRegisteredKernels('wasm', 'elsewhere');
  await tf.setBackend('elsewhere');
  const { kernels } = watchTensorflow(tf);
  for (const { run, gap } of TRIALS.small()) {
    const [own, expected] = [await run({ backend: 'tensor' }), await run({ backend: 'simd' })];
    expect(gap.between(own.values, expected.values)).toBeLessThanOrEqual(gap.limit);
  }
  const { design, responses } = regressions(1, 30, 1);
  await fit(design, responses.data, { backend: 'tensor', solver: 'descent', tau: 4 });
  const { image } = damage(landscape(24, 24, 1), ['saltAndPepper']);
  await inpaint(image, { backend: 'tensor', dictionary: join(ROOT, 'test/fixtures/dictionary-v1.json') });
  const backend = await OPENERS.tensor();
  await runPosterior(backend, posteriorProblem(9, 8, 3, { frozen: 1, withOutliers: true }));
  await runJudge(backend, judgeProblem(9, 8, 3));
  await backend.close();

  expect([...kernels]).toEqual(expect.arrayContaining(['BatchMatMul', 'Conv2D', 'Sin', 'TopK', 'Greater']));
  expect([...kernels].filter((name) => !REGISTERED.includes(name))).toEqual([]);
  // There it builds a tensor of ones on the host.
  expect(kernels).not.toContain('Step');
});

const standIn = (usesGpu) => `
  const tf = require(${JSON.stringify(require.resolve('@tensorflow/tfjs-core'))});
  const { MathBackendCPU } = require(${JSON.stringify(require.resolve('@tensorflow/tfjs-backend-cpu'))});
  tf.env().set('IS_TEST', true);
  tf.registerBackend('tensorflow', () => Object.assign(new MathBackendCPU(), { isUsingGpuDevice: ${usesGpu} }), 3);
  tf.copyRegisteredKernels('cpu', 'tensorflow');
  tf.setBackend('tensorflow');`;

test.each([
  [standIn(true), true, /tensorflow back end, on the GPU$/],
  [standIn(false), false, /on the CPU: it found no GPU.*CUDA 11.2/],
  ['throw new Error("no addon")', false, /wasm back end, on the CPU; .*did not load \(no addon\)/],
])('doctor says whether the CUDA package got the GPU (case %#)', async (source, gpu, words) => {
  const modules = scratch();
  mkdirSync(join(modules, '@tensorflow/tfjs-node-gpu'), { recursive: true });
  writeFileSync(join(modules, '@tensorflow/tfjs-node-gpu/index.js'), source);
  const { stdout } = await capfit(['doctor', '--json'], { env: { ...process.env, NODE_PATH: modules } });
  expect(JSON.parse(stdout).backends.tensor).toEqual({ available: true, gpu, detail: expect.stringMatching(words) });
});
