// The back ends' answers are given, and `tensor` stands in for a GPU.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { diagnose } from '../../src/jobs/diagnosis.js';
import { scratchFolders } from '../support/helpers.js';

const machine = vi.hoisted(() => ({}));
vi.mock('../../src/jobs/decompose-matrix.js', () => ({
  decomposeMatrix: async ({ data }, { backend }) => {
    machine.onCheck?.();
    if (backend === 'webgpu') throw new Error('there is no adapter');
    return { rank: 1, lowRank: { data: data.fill(backend === machine.wrong ? 5 : 4) } };
  },
}));
vi.mock('../../src/jobs/devices/candidates.js', () => ({
  findCandidates: async () => [{ backend: 'tensor', device: 'a card' }],
}));
vi.mock('../../src/jobs/devices/trial-jobs.js', () => {
  const trial = () => ({
    run: async () => ({ values: [1], seconds: 1 }),
    tolerance: { limit: 0, difference: () => 0 },
  });
  return { TRIALS: { timed: { decompose: trial, inpaint: trial, batch: trial }, small: () => [], large: () => [] } };
});

const scratch = scratchFolders();
beforeEach(() => {
  Object.assign(machine, { wrong: undefined, onCheck: undefined });
  vi.stubEnv('CAPFIT_CACHE', scratch());
});
afterEach(() => vi.unstubAllEnvs());

test('a back end that opens but gives a wrong answer is not said to run the jobs', async () => {
  machine.wrong = 'simd';
  expect(await diagnose({})).toMatchObject({ backend: null, failure: expect.stringMatching(/simd.*wrong answer/) });
});

test('timings that cannot be made without simd are a failure', async () => {
  machine.wrong = 'simd';
  expect((await diagnose({ backend: 'tensor' })).failure).toBeUndefined();
  expect((await diagnose({ backend: 'tensor' }, true)).failure).toMatch(/--bench compares each back end with simd/);
});

test('an interrupt is not reported as a broken back end', async () => {
  const stopper = new AbortController();
  machine.onCheck = () => (stopper.abort(new Error('stop')), stopper.signal.throwIfAborted());
  await expect(diagnose({ signal: stopper.signal })).rejects.toThrow('stop');
});

test('trials that cannot be stored are warned of', async () => {
  expect((await diagnose({}, true)).warnings).toEqual([]);
  const file = join(scratch(), 'file');
  writeFileSync(file, '');
  vi.stubEnv('CAPFIT_CACHE', file);
  expect((await diagnose({}, true)).warnings).toEqual([expect.stringMatching(/cannot be written.*CAPFIT_CACHE/)]);
});
