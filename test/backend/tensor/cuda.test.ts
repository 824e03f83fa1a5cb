// @tensorflow/tfjs-node-gpu downloads its library at install, so these tests use its list of kernels and a stand-in for it.
// test/native runs the real one.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { TRIALS } from '../../../src/jobs/devices/trial-jobs.js';
import { fit, inpaint } from '../../../src/index.js';
import { damage } from '../../../src/samples/damage.js';
import { regressions } from '../../../src/samples/numbers.js';
import { landscape } from '../../../src/samples/picture.js';
import { OPENERS } from '../../support/backends.js';
import { classifyProblem, posteriorProblem, runClassify, runPosterior } from '../../support/factor-problems.js';
import { capfit, ROOT, runProgram, scratchFolders } from '../../support/helpers.js';
import { watchTensorflow } from '../../support/traffic.js';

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
  for (const { run, tolerance } of TRIALS.small()) {
    const [own, expected] = [await run({ backend: 'tensor' }), await run({ backend: 'simd' })];
    expect(tolerance.difference(own.values, expected.values)).toBeLessThanOrEqual(tolerance.limit);
  }
  const { design, responses } = regressions(1, 30, 1);
  await fit(design, responses.data, { backend: 'tensor', solver: 'descent', tau: 4 });
  const { image } = damage(landscape(24, 24, 1), ['saltAndPepper']);
  await inpaint(image, { backend: 'tensor', dictionary: join(ROOT, 'test/fixtures/dictionary-v1.json') });
  const backend = await OPENERS.tensor();
  await runPosterior(backend, posteriorProblem(9, 8, 3, { frozen: 1, withOutliers: true }));
  await runClassify(backend, classifyProblem(9, 8, 3));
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

/** An environment in which `source` is the CUDA package. */
function withPackage(source: string): NodeJS.ProcessEnv {
  const modules = scratch();
  mkdirSync(join(modules, '@tensorflow/tfjs-node-gpu'), { recursive: true });
  writeFileSync(join(modules, '@tensorflow/tfjs-node-gpu/index.js'), source);
  return { ...process.env, NODE_PATH: modules };
}

/** What a program prints that runs `before`, a job on `tensor`, and then `after`. */
async function printedAround(before: string, after: string, env: NodeJS.ProcessEnv): Promise<string> {
  const program = `
    const util = require('node:util');
    ${before};
    import('capfit').then(async ({ decompose }) => {
      await decompose([[1, 2], [2, 4]], { backend: 'tensor' });
      ${after};
    });`;
  const { status, stdout, stderr } = await runProgram(process.execPath, ['-e', program], { cwd: ROOT, env });
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

test.each([
  [standIn(true), true, /tensorflow back end, on the GPU$/],
  [standIn(false), false, /on the CPU: it found no GPU.*CUDA 11.2/],
  ['throw new Error("no addon")', false, /wasm back end, on the CPU; .*did not load \(no addon\)/],
])(
  'doctor says whether the CUDA package got the GPU, and a warning comes if it did not (case %#)',
  async (source, gpu, words) => {
    const { stdout, stderr } = await capfit(['doctor', '--json'], { env: withPackage(source) });
    expect(/tensor back end runs on the CPU/.test(stderr)).toBe(!gpu);
    expect(JSON.parse(stdout).backends.tensor).toEqual({ available: true, gpu, detail: expect.stringMatching(words) });
  },
);

test.each([
  [undefined, 'true'],
  ['false', 'false'],
])('with TF_FORCE_GPU_ALLOW_GROWTH %s, the CUDA package loads with it %s', async (given, seen) => {
  const env = withPackage(`${standIn(true)} console.log(process.env.TF_FORCE_GPU_ALLOW_GROWTH);`);
  expect(await printedAround('', '', { ...env, TF_FORCE_GPU_ALLOW_GROWTH: given })).toBe(seen);
});

describe('the functions of node:util that the CUDA package calls', () => {
  const remove = 'delete util.isNullOrUndefined; delete util.isArray';
  // Like the real package, it looks them up in each operation.
  const calling = `${standIn(true)}
    const util = require('util');
    for (const kernel of tf.getKernelsForBackend('tensorflow')) {
      const { kernelFunc } = kernel;
      kernel.kernelFunc = (args) => (util.isNullOrUndefined(args), util.isArray(args), kernelFunc(args));
    }`;

  test.each([
    ['capfit', ''],
    ['the host program', "require('@tensorflow/tfjs-node-gpu')"],
  ])('are supplied where Node lacks them and %s loads the package', async (_, load) => {
    const print = 'console.log(...[null, undefined, 0].map(util.isNullOrUndefined), ...[[], {}].map(util.isArray))';
    expect(await printedAround(`${remove}; ${load}`, print, withPackage(calling))).toBe('true true false true false');
  });

  test('are kept where they exist', async () => {
    const define = 'const own = (util.isNullOrUndefined = util.isArray = () => false)';
    const print = 'console.log(util.isNullOrUndefined === own, util.isArray === own)';
    expect(await printedAround(define, print, withPackage(calling))).toBe('true true');
  });

  test('are not supplied on WebAssembly', async () => {
    const print = 'console.log(util.isNullOrUndefined, util.isArray)';
    expect(await printedAround(remove, print, withPackage('throw new Error()'))).toBe('undefined undefined');
  });
});
