// `tensor` stands in for a GPU, and the trials' times are given.
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { TRIAL_SIZES } from '../../../src/jobs/devices/trial-sizes.js';
import { DeviceError } from '../../../src/core/errors.js';
import { readVerdicts } from '../../../src/io/verdict-cache.js';
import { regressions } from '../../../src/samples/numbers.js';
import { ROOT, scratchFolders } from '../../support/helpers.js';

const machine = vi.hoisted(() => ({}));
vi.mock('../../../src/jobs/devices/candidates.js', () => ({
  findCandidates: async () => (
    machine.searches++,
    [{ backend: 'tensor', device: machine.device, confirm: machine.confirm }]
  ),
}));
vi.mock('../../../src/jobs/devices/trial-jobs.js', () => {
  const run = async ({ backend, threads, signal }) => {
    machine.runs.push([backend, threads]);
    if (backend === 'simd') return { values: [1], seconds: machine.simdSeconds };
    await machine.onDevice?.(signal);
    return {
      values: [machine.answer],
      seconds: machine.seconds + (machine.runs.length === 1 ? machine.startSeconds : 0),
    };
  };
  const trial = () => ({ run, tolerance: { limit: 0.01, difference: ([a], [b]) => Math.abs(a - b) } });
  return { TRIALS: { timed: { decompose: trial, batch: trial } } };
});

const scratch = scratchFolders();
const { size: TRIAL, repaidAt } = TRIAL_SIZES.decompose;
const LONG = TRIAL * repaidAt;
let folder, warning;

/** What a new process chooses for jobs of these sizes. */
async function choices(sizes, caller = { threads: 8 }) {
  vi.resetModules();
  const { chooseDevice } = await import('../../../src/jobs/devices/choice.js');
  const found = [];
  for (const size of sizes) found.push((await chooseDevice({ kind: 'decompose', size }, caller)) ?? 'cpu');
  return found;
}

beforeEach(() => {
  Object.assign(machine, {
    device: 'a card, driver 1',
    searches: 0,
    runs: [],
    onDevice: undefined,
    confirm: undefined,
  });
  Object.assign(machine, { answer: 1, seconds: 0.3, simdSeconds: 1, startSeconds: 0 });
  vi.stubEnv('CAPFIT_CACHE', (folder = scratch()));
  warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('a job too short to repay a trial does not even look for a GPU', async () => {
  expect(await choices([LONG - 1])).toEqual(['cpu']);
  expect(machine).toMatchObject({ searches: 0, runs: [] });
});

test('a long job times the device against simd on all its threads, and later processes use the verdict', async () => {
  expect(await choices([LONG, LONG])).toEqual(['tensor', 'tensor']);
  expect(await choices([LONG, TRIAL, TRIAL - 1])).toEqual(['tensor', 'tensor', 'cpu']);
  expect(machine.runs).toEqual([
    ['tensor', 8],
    ['simd', 8],
    ['tensor', 8],
  ]);
});

test("a process's first job must also repay the compiling", async () => {
  machine.startSeconds = 2;
  await choices([LONG]);
  // Each trial's worth of work saves 0.8 − 0.3 seconds.
  expect(await choices([3.9 * TRIAL, 4.1 * TRIAL, TRIAL])).toEqual(['cpu', 'tensor', 'tensor']);
});

test('another driver, or another number of threads, needs its own trial', async () => {
  await choices([LONG]);
  await choices([LONG], { threads: 4 });
  machine.device = 'a card, driver 2';
  expect(await choices([LONG - 1])).toEqual(['cpu']);
  await choices([LONG]);
  expect(machine.runs).toHaveLength(9);
});

test.each([
  ['is slower', { seconds: 1.1 }],
  ['is barely faster', { seconds: 0.9 }],
  ['gives another result', { answer: 0 }],
  ['gives NaN', { answer: NaN }],
  [
    'has to be stopped',
    {
      simdSeconds: 0.001,
      onDevice: (signal) => machine.runs.length > 1 && new Promise((_, reject) => (signal.onabort = reject)),
    },
  ],
])('a device that %s is not taken, nor tried again', async (_, behaviour) => {
  Object.assign(machine, behaviour);
  expect(await choices([LONG])).toEqual(['cpu']);
  machine.runs = [];
  expect(await choices([100 * LONG])).toEqual(['cpu']);
  expect(machine.runs).toEqual([]);
});

test('a device that fails is left out with one warning, and the next process tries it again', async () => {
  machine.onDevice = () => Promise.reject(new DeviceError('the GPU ran out of memory'));
  expect(await choices([LONG, LONG])).toEqual(['cpu', 'cpu']);
  expect(warning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/leaves out tensor.*ran out of memory/));
  machine.onDevice = undefined;
  expect(await choices([LONG])).toEqual(['tensor']);
});

test('a back end that has fallen back to the CPU is neither timed nor taken', async () => {
  const broken = () => Promise.reject(new Error('it is on the CPU'));
  machine.confirm = broken;
  expect([await choices([LONG]), machine.runs, await readVerdicts()]).toEqual([['cpu'], [], []]);
  machine.confirm = undefined;
  expect(await choices([LONG])).toEqual(['tensor']);
  machine.confirm = broken;
  expect(await choices([LONG])).toEqual(['cpu']);
});

test("a call does not wait for another's trial", async () => {
  vi.resetModules();
  const { chooseDevice } = await import('../../../src/jobs/devices/choice.js');
  const choose = () => chooseDevice({ kind: 'decompose', size: LONG }, { threads: 8 });
  const meanwhile = [];
  machine.onDevice = async () => meanwhile.push(await choose());
  expect([await choose(), meanwhile]).toEqual(['tensor', [undefined, undefined]]);
});

test('a verdict is measured again after 30 days', async () => {
  await choices([LONG]);
  for (const [days, runs] of [
    [29, 3],
    [31, 6],
  ]) {
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + days * 86_400_000);
    await choices([LONG]);
    clock.mockRestore();
    expect(machine.runs).toHaveLength(runs);
  }
});

test('an interrupt stops a trial, and leaves no verdict', async () => {
  const stopper = new AbortController();
  machine.onDevice = (signal) => (stopper.abort(new Error('stop')), signal.throwIfAborted());
  await expect(choices([LONG], { threads: 8, signal: stopper.signal })).rejects.toThrow('stop');
  expect([existsSync(join(folder, 'devices.json')), warning.mock.calls]).toEqual([false, []]);
});

test.each(['', '{"format":', 'null', '{"format":"capfit-devices","version":1,"verdicts":[null,{"seconds":"x"}]}'])(
  'a cache that holds %j is replaced',
  async (text) => {
    writeFileSync(join(folder, 'devices.json'), text);
    expect(await choices([LONG])).toEqual(['tensor']);
    expect(JSON.parse(readFileSync(join(folder, 'devices.json'), 'utf8')).verdicts).toHaveLength(1);
  },
);

test('with a cache that cannot be written, a process runs one trial and says nothing', async () => {
  writeFileSync(join(folder, 'file'), '');
  vi.stubEnv('CAPFIT_CACHE', join(folder, 'file', 'cache'));
  expect(await choices([LONG, TRIAL, LONG])).toEqual(['tensor', 'tensor', 'tensor']);
  expect([machine.runs.length, warning.mock.calls]).toEqual([3, []]);
});

test('version 1 of the cache opens', async () => {
  copyFileSync(join(ROOT, 'test/fixtures/devices-v1.json'), join(folder, 'devices.json'));
  expect(await readVerdicts()).toMatchObject([{ job: 'batch', seconds: 0.25 }, { fault: expect.any(String) }]);
});

test('a batch of many problems goes to a faster device, and one of a few does not', async () => {
  vi.resetModules();
  Object.assign((await import('../../../src/jobs/devices/trial-sizes.js')).TRIAL_SIZES.batch, {
    size: 100,
    repaidAt: 1,
  });
  const { fitBatch } = await import('../../../src/index.js');
  expect((await fitBatch(regressions(10, 5000, 1), { method: 'ols' })).backend).toBe('simd');
  expect((await fitBatch(regressions(10_000, 5, 1), { method: 'ols' })).backend).toBe('tensor');
});
