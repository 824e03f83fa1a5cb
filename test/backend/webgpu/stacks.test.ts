import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { StackDevice, StackJob } from '../../../src/backend/program/stack.js';
import { builtIn, declare, keep, repeat, routine, sum, when } from '../../../src/backend/program/statements.js';
import { valueOf } from '../../../src/backend/program/values.js';
import { findGpu } from '../../../src/backend/webgpu/device.js';
import type { Limits } from '../../../src/backend/webgpu/session.js';
import { stageFor } from '../../../src/backend/webgpu/stacks/stage.js';
import { WebgpuBackend } from '../../../src/backend/webgpu/webgpu-backend.js';
import { HAS_WEBGPU } from '../../support/backends.js';
import { largestDifference } from '../../support/helpers.js';
import { range } from '../../support/primitive-reference.js';
import { interpret, ownValues } from '../../support/program-reference.js';
import { given, jobOf, makeProblem, PROGRAMS, type SmallProgram } from '../../support/small-programs.js';
import { watchWebgpu } from '../../support/traffic.js';

const LEAST_SQUARES = PROGRAMS['least squares by the primitives'];
const { total } = declare({ total: 'scalar' });
const OUTPUTS = [total.variable, builtIn.unresolved.variable];

async function open(limits?: Partial<Limits>): Promise<StackDevice> {
  const backend = new WebgpuBackend((await findGpu()).device, { values: 0 }, limits);
  onTestFinished(() => backend.close());
  return backend.stacks;
}

const jobFor = (program: SmallProgram, terms: number, counts: number[]): StackJob =>
  jobOf(
    program,
    counts.map((rows, i) => makeProblem(rows, terms, i)),
  );

/** Loops and branches that are too long for one kernel. The longest part is for problems with a positive `own`. */
function longProgram(passes: number): SmallProgram {
  const pass = (count: number): void => range(count).forEach(() => total.set(total.add(sum(given.y.abs()))));
  const rare = routine('rare', () => {
    const before = keep(total);
    pass(4 * passes);
    total.set(total.sub(before.div(2)));
  });
  const long = routine('long', () => {
    const turn = keep(0);
    total.set(0);
    repeat(4, () => {
      pass(passes);
      when(given.own.gt(0), rare);
      pass(passes);
      return turn.set(turn.add(1)).mul(10).lt(builtIn.rows);
    });
  });
  return { stages: [long, routine('last', () => total.set(total.add(1)))], outputs: OUTPUTS };
}

function expectTotals(job: StackJob, totals: Float32Array): void {
  totals.forEach((found, problem) => expect(found / interpret(job, problem)[0][0]).toBeCloseTo(1, 4));
}

describe.skipIf(!HAS_WEBGPU)('stack programs on webgpu', () => {
  test('all jobs of a call share one read-back, and later calls reuse its buffers', async () => {
    const traffic = watchWebgpu((await findGpu()).device);
    const device = await open();
    const jobs = [jobFor(LEAST_SQUARES, 3, [20, 900, 31]), jobFor(LEAST_SQUARES, 5, [40, 12])];
    const first = await device.runStacks(jobs);
    expect(traffic.down).toHaveLength(1);
    const held = new Set(traffic.live);
    expect(await device.runStacks(jobs)).toEqual(first);
    expect(traffic.live.size).toBe(held.size);
    expect([...traffic.live].every((buffer) => held.has(buffer))).toBe(true);
  });

  test('a stack larger than a buffer gives the same results', async () => {
    const job = jobFor(
      LEAST_SQUARES,
      3,
      range(70).map((i) => (i % 20 ? 10 + i : 600)),
    );
    const whole = await (await open()).runStacks([job, job]);
    const traffic = watchWebgpu((await findGpu()).device);
    expect(await (await open({ values: 40_000, groups: 1 })).runStacks([job, job])).toEqual(whole);
    expect(Math.max(...traffic.sizes)).toBeLessThanOrEqual(40_000);
  });

  test('a problem larger than a buffer is unresolved, and its neighbours are not', async () => {
    const job = jobFor(LEAST_SQUARES, 3, [20, 900, 31]);
    const unresolvedWithin = async (values: number): Promise<number[]> => [
      ...((await (await open({ values })).runStacks([job]))[0].at(-1) ?? []),
    ];
    expect(await unresolvedWithin(6000)).toEqual([0, 1, 0]);
    expect(await unresolvedWithin(100)).toEqual([1, 1, 1]);
  });

  test('a problem too wide for the watchdog is unresolved without a launch', async () => {
    const { launches } = watchWebgpu((await findGpu()).device);
    const job = { ...LEAST_SQUARES, counts: Int32Array.of(900), rows: 900, terms: 400, inputs: new Map() };
    expect((await (await open()).runStacks([job]))[0].at(-1)).toEqual(Float32Array.of(1));
    expect(launches).toEqual([]);
  });

  test('a problem that loops for too long is unresolved, and its neighbours are not', async () => {
    const stage = routine('loop while the sum is positive', () =>
      repeat(Infinity, () => total.set(sum(given.y)).gt(0)),
    );
    const job = jobFor({ stages: [stage], outputs: OUTPUTS }, 1, [8, 8, 8]);
    job.inputs.set(given.y.variable, new Float32Array(24).fill(-1).fill(1, 8, 16));
    const [[totals, unresolved]] = await (await open()).runStacks([job]);
    expect([...unresolved, totals[0], totals[2]]).toEqual([0, 1, 0, -8, -8]);
  });

  test('branches, loops and their limits hold across kernels', async () => {
    const program = longProgram(15);
    expect(new Set(stageFor(program.stages[0]).kernels(1)).size).toBeGreaterThan(2);
    const job = jobFor(program, 1, [...range(20).map((i) => 5 + 3 * i), 900]);
    const [[totals]] = await (await open()).runStacks([job]);
    expectTotals(job, totals);
  });

  test('a few problems compile a kernel only when one of them reaches it', async () => {
    const [program, device] = [longProgram(14), await open()];
    const compile = vi.spyOn((await findGpu()).device, 'createComputePipeline');
    onTestFinished(() => compile.mockRestore());
    const compilesFor = async (own: number): Promise<number> => {
      const job = jobFor(program, 1, [25]);
      job.inputs.set(given.own.variable, own);
      compile.mockClear();
      expectTotals(job, (await device.runStacks([job]))[0][0]);
      return compile.mock.calls.length;
    };
    expect(await compilesFor(-1)).toBeGreaterThan(0);
    expect(await compilesFor(1)).toBeGreaterThan(0);
    expect(await compilesFor(1)).toBe(0);
  });

  test('constants beyond float32 compile', async () => {
    const stage = routine('überflüssig: 1 / 0', () => total.set(valueOf(1).div(0).min(1e140).min(7).max(1e-300)));
    const [[totals]] = await (await open()).runStacks([jobFor({ stages: [stage], outputs: OUTPUTS }, 1, [8])]);
    expect([...totals]).toEqual([7]);
  });

  test.each([40, 900])(
    'the search of one problem of %i rows has many workgroups, and the result that it has among many',
    async (rows) => {
      const [device, { launches }] = [await open(), watchWebgpu((await findGpu()).device)];
      const fitsOf = async (count: number): Promise<Float32Array> =>
        (
          await device.runStacks([
            jobFor(
              PROGRAMS['a trimmed search'],
              3,
              range(count).map(() => rows),
            ),
          ])
        )[0][0];
      const alone = await fitsOf(1);
      expect(Math.max(...launches)).toBeGreaterThanOrEqual(rows > 300 ? 256 : 8);
      expect(alone).toEqual((await fitsOf(16)).subarray(0, 3));
    },
  );

  test.each([
    [8000, 6],
    [1200, 55],
  ])('a table of %i × %i is searched on the device', async (rows, terms) => {
    const job = jobFor(PROGRAMS['a trimmed search'], terms, [rows]);
    const [[fit, unresolved]] = await (await open()).runStacks([job]);
    expect([...unresolved]).toEqual([0]);
    expect(largestDifference(ownValues(job, job.outputs[0], fit, 0), interpret(job, 0)[0])).toBeLessThan(1e-3);
  });
});
