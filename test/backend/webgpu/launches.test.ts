// How the host uses a device: few round trips, launches that fill a card, and threads that spare its watchdog.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { lowRankMatrix, relativeError } from '../../../data-scripts/low-rank-matrix.js';
import { findGpu } from '../../../src/backend/webgpu/device.js';
import { Session } from '../../../src/backend/webgpu/session.js';
import { decompose } from '../../../src/index.js';
import { HAS_WEBGPU, OPENERS } from '../../support/backends.js';
import { filled } from '../../support/helpers.js';
import { watchWebgpu } from '../../support/traffic.js';

async function open() {
  const backend = await OPENERS.webgpu();
  onTestFinished(() => backend.close());
  return backend;
}

function spyOn(object, method) {
  const spy = vi.spyOn(object, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe.skipIf(!HAS_WEBGPU)('on webgpu', () => {
  test('a large matrix takes few round trips, each with one encoder and one scope for each kind of error', async () => {
    const { matrix, truth } = lowRankMatrix({ rows: 500, cols: 400, rank: 3, outliers: 0.1 });
    await decompose([[1]], { backend: 'webgpu' });
    const { device } = await findGpu();
    const { down } = watchWebgpu(device);
    const [encoders, scopes] = [spyOn(device, 'createCommandEncoder'), spyOn(device, 'pushErrorScope')];
    const { lowRank } = await decompose(matrix, { backend: 'webgpu' });
    expect(relativeError(lowRank.data, truth)).toBeLessThan(1e-5);
    expect(down.length).toBeLessThan(25);
    expect([encoders.mock.calls.length, scopes.mock.calls.length]).toEqual([down.length, 3 * down.length]);
  });

  test('steps keep their order: a write follows the launches before it, and a buffer that is used again is zeroed', async () => {
    const { device } = await findGpu();
    const session = new Session(device);
    onTestFinished(() => session.close());
    const [source, copy] = [session.write(Float32Array.of(1, 2, 3, 4)), session.allocate(4)];
    session.copy(source, copy, 4);
    session.write(Float32Array.of(5, 6, 7, 8), source);
    const reads = [source, copy].map((view) => session.take(view, new Float32Array(4)));
    const created = spyOn(device, 'createBuffer');
    const again = session.allocate(4);
    expect(created).not.toHaveBeenCalled();
    reads.push(session.read(again, new Float32Array(4)));
    expect((await Promise.all(reads)).flatMap((values) => [...values])).toEqual([5, 6, 7, 8, 1, 2, 3, 4, 0, 0, 0, 0]);
  });

  test("one job's error is not another's", async () => {
    const { device } = await findGpu();
    const [faulty, sound] = [new Session(device), new Session(device)];
    onTestFinished(() => Promise.all([faulty.close(), sound.close()]));
    const [first, second] = [faulty, sound].map((session) => session.write(Float32Array.of(7)));
    faulty.write(new Float32Array(100), first);
    const outcomes = await Promise.allSettled([
      sound.read(second, new Float32Array(1)),
      faulty.read(first, new Float32Array(1)),
    ]);
    expect(outcomes).toMatchObject([{ value: Float32Array.of(7) }, { reason: { message: /the GPU refused a step/ } }]);
  });

  test('an error fails every later read of its job, as the step that it spoilt may be any of theirs', async () => {
    const session = new Session((await findGpu()).device);
    onTestFinished(() => session.close());
    const view = session.write(new Float32Array(100), session.allocate(4));
    for (let read = 0; read < 2; read++)
      await expect(session.read(view, new Float32Array(1))).rejects.toThrow(/refused a step/);
  });

  test('the Lasso gives each line a workgroup, and stops once all have converged', async () => {
    const [backend, { launches }] = [await open(), watchWebgpu((await findGpu()).device)];
    // On orthonormal atoms, each code is its entry less the penalty.
    const basis = backend.upload(filled(8, 8, (at) => Number(at % 9 === 0)));
    const weights = backend.zeros(8, 600);
    await backend.lasso({ data: backend.upload(filled(600, 8, (at) => at % 8)), basis, weights }, 2.5);
    expect(launches.slice(1)).toEqual([600]);
    expect(await backend.download(weights)).toEqual(
      filled(8, 600, (at) => Math.max(0, Math.floor(at / 600) - 2.5)).data,
    );
  });

  test('a step at rank 660 is cut into launches of a few million operations for a thread', async () => {
    const backend = await open();
    const launch = spyOn(Session.prototype, 'launch').mockImplementation(() => undefined);
    await backend.regress(
      { data: backend.zeros(2, 700), basis: backend.zeros(660, 700), weights: backend.zeros(660, 2) },
      { cap: 1 },
    );
    const solving = launch.mock.calls.filter(([{ entry }]) => entry === 'step_line').map(([, own]) => own);
    expect(solving.reduce((total, { params }) => total + params.steps, 0)).toBe(660);
    expect(Math.max(...solving.map(({ operationsPerThread }) => operationsPerThread))).toBeLessThanOrEqual(4e6);
  });
});
