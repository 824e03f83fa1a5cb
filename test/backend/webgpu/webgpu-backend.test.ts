import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { batchRequestOf } from '../../../src/jobs/batch/stream.js';
import { toBatchSource } from '../../../src/jobs/batch/input.js';
import { withBackend } from '../../../src/jobs/options.js';
import { ThreadExecutor } from '../../../src/jobs/batch/thread-executor.js';
import { findCandidates } from '../../../src/jobs/devices/candidates.js';
import { SimdBackend } from '../../../src/backend/simd/simd-backend.js';
import { sizeOf } from '../../../src/backend/program/stack.js';
import { findGpu } from '../../../src/backend/webgpu/device.js';
import { GpuStacks } from '../../../src/backend/webgpu/stacks/gpu-stacks.js';
import { WebgpuBackend } from '../../../src/backend/webgpu/webgpu-backend.js';
import { ChunkStore, fillChunk } from '../../../src/batch/chunk.js';
import { shapesOf } from '../../../src/batch/run-batch.js';
import { Run } from '../../../src/core/run.js';
import { decompose, extractBackground, fit, fitBatch, inpaint, UnavailableError } from '../../../src/index.js';
import { firstModel } from '../../../src/inpaint/patch-model.js';
import { splitMatrix, splitWorkload } from '../../../src/lowrank/split.js';
import { damage } from '../../../src/samples/damage.js';
import { corruptedMatrix, regressions } from '../../../src/samples/numbers.js';
import { landscape } from '../../../src/samples/picture.js';
import { streetClip } from '../../../src/samples/street-clip.js';
import { HAS_WEBGPU } from '../../support/backends.js';
import { classifyProblem, posteriorProblem, runClassify, runPosterior } from '../../support/factor-problems.js';
import { filled, largestDifference, meanDifference, ROOT, runModule } from '../../support/helpers.js';
import { watchWebgpu } from '../../support/traffic.js';

const MATRIX = corruptedMatrix(90, 70, 2);
const LARGE = { values: 0, job: { kind: 'decompose', size: 1e9 } };
vi.mock('../../../src/jobs/devices/choice.js', () => ({ chooseDevice: async () => 'webgpu' }));

async function use(backend, job) {
  return job(backend).finally(() => backend.close());
}

describe.skipIf(!HAS_WEBGPU)('webgpu', () => {
  /** The job's values with the adapter's own limits and with lowered ones, which it must keep. */
  async function withinLimits(limits, job, workload = { values: 0 }) {
    const { device } = await findGpu();
    const traffic = watchWebgpu(device);
    const whole = await use(new WebgpuBackend(device, workload), job);
    expect(Math.max(...traffic.sizes.splice(0))).toBeGreaterThan(limits.values);
    const launches = traffic.launches.splice(0).length;
    const split = await use(new WebgpuBackend(device, workload, limits), job);
    expect(Math.max(...traffic.sizes)).toBeLessThanOrEqual(limits.values);
    expect(Math.max(...traffic.launches)).toBeLessThanOrEqual(limits.groups ?? Infinity);
    expect(traffic.launches.length).toBeGreaterThan(launches);
    return [whole, split];
  }

  test('a matrix larger than a buffer gives the same parts', async () => {
    const request = { rank: 'auto', cap: 'entry', tau: 'auto' };
    const job = async (backend) => splitMatrix(backend, MATRIX, request, new Run(0));
    const [whole, split] = await withinLimits({ values: 1500, groups: 7 }, job, splitWorkload(MATRIX, request));
    expect(whole.rank).toBe(2);
    expect(split).toEqual(whole);
  });

  test.each([
    [30, 41],
    [1100, 5],
  ])('problems of %i rows descend alike when they straddle buffers, and agree with simd', async (rows, count) => {
    const job = async (backend) => {
      const value = (at) => Math.sin(at * at);
      const responses = backend.upload(filled(count, rows, (at) => 0.2 * value(at + 0.5) + (at % 7 ? 0 : 9)));
      const problems = {
        responses,
        designs: backend.upload(filled(3, rows, value)),
        coefficients: backend.upload(filled(3, count, () => 0.2)),
      };
      const objectives = await backend.descend(problems, 3);
      return [...objectives.map((objective) => objective / rows), ...(await backend.download(problems.coefficients))];
    };
    const [whole, split] = await withinLimits({ values: 4 * rows + 8, operations: 1, threadOperations: 1 }, job);
    expect(split).toEqual(whole);
    expect(largestDifference(whole, await use(new SimdBackend(1, { values: 0 }), job))).toBeLessThan(1e-3);
  });

  test.each([
    [90, 70, 1500],
    [1100, 9, 7000],
  ])(
    '%i × %i entries give the same posterior and classification when they straddle buffers',
    async (rows, cols, values) => {
      const regression = posteriorProblem(rows, cols, 3, { frozen: 1, withOutliers: true });
      const classifying = classifyProblem(rows, cols, 3);
      const job = async (backend) => [await runPosterior(backend, regression), await runClassify(backend, classifying)];
      const [whole, split] = await withinLimits({ values, groups: 7, threadOperations: 100 }, job);
      expect(split).toEqual(whole);
    },
  );

  test('patches give the same sums in bands', async () => {
    const corners = Int32Array.from({ length: 25 }, (_, i) => i);
    const planes = [Float32Array.from(landscape(30, 30, 1).data)];
    const job = {
      planes,
      missing: new Uint8Array(900).fill(1, 90, 99),
      width: 30,
      lefts: corners,
      tops: corners,
      everywhere: true,
    };
    const [whole, split] = await withinLimits({ values: 37_000, groups: 1 }, (backend) =>
      backend.predict(firstModel(), job),
    );
    expect(split.classes).toEqual(whole.classes);
    expect(
      largestDifference(
        ...[split, whole].map(({ values, weights }) => values[0].map((value, at) => value / weights[at])),
      ),
    ).toBeLessThan(1e-3);
  });

  test('an update larger than a buffer gives the same layer', async () => {
    const grid = { columns: 32, rows: 8, width: 32, pixels: 256, channels: 1 };
    const pictures = Array.from({ length: 12 }, (_, seed) => landscape(32, 8, 1, seed).data);
    const update = {
      pictures,
      masks: pictures.map((picture) => picture.map((level) => level % 3)),
      weights: filled(1, 12, () => 1),
      stiffness: [1],
      shrinkage: [0],
      noiseMemory: 1,
    };
    const [whole, split] = await withinLimits({ values: 512 }, async (backend) => {
      const layer = {
        grid,
        basis: backend.upload(filled(1, 256, () => 99)),
        noise: backend.upload(filled(2, 256, () => 1)),
      };
      await backend.learn(layer, update);
      return [await backend.download(layer.basis), await backend.download(layer.noise)];
    });
    expect(split).toEqual(whole);
  });

  test.each([
    ['descent', { solver: 'descent', tau: 4 }],
    ['a given cap', { tau: 4 }],
    ['default', {}],
  ])('a fit by %s agrees with simd', async (_, options) => {
    const { design, responses } = regressions(1, 60, 2);
    const [own, expected] = [
      await fit(design, responses.data, { ...options, backend: 'webgpu' }),
      await fit(design, responses.data, options),
    ];
    expect(own.backend).toBe('webgpu');
    expect(largestDifference(own.coefficients, expected.coefficients)).toBeLessThan(1e-3);
  });

  test('a device that gives back only zeros has its problems fitted in float64', async () => {
    const zeros = vi
      .spyOn(GpuStacks.prototype, 'runStacks')
      .mockImplementation(async (jobs) =>
        jobs.map((job) => job.outputs.map(({ kind }) => new Float32Array(job.counts.length * sizeOf(kind, job)))),
      );
    onTestFinished(() => zeros.mockRestore());
    const [batch, one] = [regressions(5, 60, 2), regressions(1, 60, 2)];
    const fitsOn = async (backend) => [
      (await fitBatch(batch, { backend })).coefficients,
      (await fit(one.design, one.responses.data, { backend })).coefficients,
    ];
    expect(await fitsOn('webgpu')).toEqual(await fitsOn('simd'));
    expect(zeros).toHaveBeenCalledTimes(2);
  });

  test("the paper's video model and its Lasso agree with simd, and run on the device", async () => {
    const { launches } = watchWebgpu((await findGpu()).device);
    const video = streetClip({ width: 32, height: 24, frames: 12 }).decoded();
    const stills = [];
    for (const backend of ['simd', 'webgpu'])
      stills.push((await extractBackground(video, { backend, cap: 'frame', rank: 1 })).still);
    expect(meanDifference(...stills)).toBeLessThan(0.05);
    expect(launches.splice(0)).not.toEqual([]);

    const reference = landscape(20, 18, 1);
    const options = { reference, dictionary: `${ROOT}/test/fixtures/dictionary-v1.json` };
    const { image } = damage(reference, ['saltAndPepper']);
    expect((await inpaint(image, { ...options, backend: 'webgpu' })).psnrAfter).toBeCloseTo(
      (await inpaint(image, options)).psnrAfter,
      1,
    );
    expect(launches).not.toEqual([]);
  });

  test('what the device cannot hold is refused', async () => {
    const backend = new WebgpuBackend((await findGpu()).device, { values: 0 }, { values: 60 });
    await expect(use(backend, async () => backend.upload(MATRIX))).rejects.toThrow(
      /280 bytes in one piece, and this GPU allows 240/,
    );
  });

  test('auto never tries a software adapter', async () => {
    const software = vi.spyOn(await findGpu(), 'software', 'get').mockReturnValue(true);
    onTestFinished(() => software.mockRestore());
    expect(await findCandidates()).toEqual([]);
    software.mockReturnValue(false);
    expect(await findCandidates()).toEqual([{ backend: 'webgpu', device: expect.stringMatching(/, by webgpu \d/) }]);
  });

  const FAILURES = {
    'was lost': (device) => device.destroy(),
    'ran out of memory': (device) => {
      const pop = device.popErrorScope.bind(device);
      vi.spyOn(device, 'popErrorScope').mockImplementationOnce(() =>
        pop().then(() => new (class GPUOutOfMemoryError {})()),
      );
    },
    'refused a step': (device) => {
      const create = device.createBuffer.bind(device);
      vi.spyOn(device, 'createBuffer').mockImplementationOnce((request) => create({ ...request, size: 2 ** 45 }));
    },
  };

  test.each(Object.keys(FAILURES))('a GPU that %s is an error by name, and a warning under auto', async (words) => {
    const { device } = await findGpu();
    let failures = 0;
    const error = await decompose(MATRIX, {
      backend: 'webgpu',
      onProgress: () => failures++ || FAILURES[words](device),
    }).catch((reason) => reason);
    expect(error).toBeInstanceOf(UnavailableError);
    expect(error.message).toMatch(new RegExp(`^the GPU (${words}).*; use the simd back end$`));

    const gpu = await findGpu();
    const warning = vi
      .spyOn(process, 'emitWarning')
      .mockImplementation(() => undefined)
      .mockClear();
    const tried = [];
    const job = async (backend) => {
      if (tried.push(backend.name) === 1) FAILURES[words](gpu.device);
      return { values: await backend.download(backend.upload(MATRIX)) };
    };
    expect(await withBackend({}, LARGE, job)).toEqual({ backend: 'simd', values: MATRIX.data });
    expect(tried).toEqual(['webgpu', 'simd']);
    expect(warning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/starting again on the simd back end/));
  });

  test.each([
    ['webgpu', 'webgpu'],
    ['auto', 'simd'],
  ])('an executor for %s whose GPU is lost fits its later chunks on %s', async (choice, later) => {
    vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const source = await toBatchSource(regressions(20, 30, 2));
    const chunk = new ChunkStore().take(shapesOf(source, { problems: 20, values: Infinity }).next().value);
    fillChunk(chunk, source, 0);
    const executor = await ThreadExecutor.open(choice, 1, undefined, choice === 'auto' ? 'webgpu' : undefined);
    onTestFinished(() => executor.close());
    const fitChunk = () => executor.fit(chunk, batchRequestOf({ method: 'ols' }));
    const before = await fitChunk();
    (await findGpu()).device.destroy();
    const after = [...(await Promise.all([fitChunk(), fitChunk()])), await fitChunk()];
    expect([before, ...after].map(({ backend }) => backend)).toEqual(['webgpu', later, later, later]);
    for (const { coefficients } of after)
      expect(largestDifference(coefficients, before.coefficients)).toBeLessThan(1e-3);
  });

  test('a program that runs TensorFlow.js on WebGPU shares its device, and keeps it', async () => {
    const program = `
      import { create, globals } from 'webgpu';
      import { decompose } from 'capfit';
      Object.assign(globalThis, globals);
      Object.defineProperty(globalThis, 'navigator', { value: { gpu: create([]) }, configurable: true });
      const tf = await import('@tensorflow/tfjs-core');
      await import('@tensorflow/tfjs-backend-webgpu');
      await tf.setBackend('webgpu');
      const { device } = tf.backend();
      const compile = device.createShaderModule.bind(device);
      const ours = [];
      device.createShaderModule = (shader) => (ours.push(shader.code.includes('fn classify')), compile(shader));
      const { rank } = await decompose(tf.tensor2d([[1, 2], [2, 4]]), { backend: 'webgpu' });
      console.log(JSON.stringify([rank, ours.includes(true), ...(await tf.sum(tf.ones([5000])).data())]));
      process.exit();`;
    const { stdout, stderr } = await runModule(program);
    expect(stdout, stderr).toBe('[1,true,5000]\n');
  });
});
