import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Backend } from '../../src/backend/backend.js';
import type { StackDevice, StackJob } from '../../src/backend/program/stack.js';
import { OPENERS } from '../support/backends.js';
import { interpret, ownValues } from '../support/program-reference.js';
import { jobOf, makeProblem, PROGRAMS } from '../support/small-programs.js';

// The terms, and each problem's rows. The longest are sampled by the search.
const SHAPES: [number, number[]][] = [
  [1, [9]],
  [3, [21, 50, 16, 33, 50]],
  [6, [67, 40, 131]],
  [2, [1100, 30, 3300]],
];

const problemsOf = (terms: number, counts: number[]): ReturnType<typeof makeProblem>[] =>
  counts.map((rows, i) => makeProblem(rows, terms, i + 1));

/** By problem, and then by output. */
const byProblem = (job: StackJob, outputs: Float32Array[]): number[][][] =>
  Array.from(job.counts, (_, i) => job.outputs.map((variable, k) => ownValues(job, variable, outputs[k], i)));

function expectReference(job: StackJob, outputs: Float32Array[]): void {
  byProblem(job, outputs).forEach((found, problem) =>
    interpret(job, problem).forEach((expected, k) => {
      const errors = expected.map((value, at) => Math.abs(found[k][at] - value) / (1 + Math.abs(value)));
      expect(Math.max(...errors), `${job.outputs[k].name} of problem ${problem}`).toBeLessThan(1e-3);
    }),
  );
}

const runners: string[] = [];
for (const [name, open] of Object.entries(OPENERS)) {
  const backend: Backend = await open();
  if (backend.stacks) runners.push(name);
  await backend.close();
}

describe.each(runners)('%s', (name) => {
  let backend: Backend;
  let device: StackDevice;
  beforeAll(async () => {
    backend = await OPENERS[name]();
    device = backend.stacks as StackDevice;
  });
  afterAll(() => backend.close());

  const run = async (job: StackJob): Promise<number[][][]> => byProblem(job, (await device.runStacks([job]))[0]);

  describe.each(Object.entries(PROGRAMS))('%s', (_, program) => {
    test('the results are those of the reference', async () => {
      const jobs = SHAPES.map(([terms, counts]) => jobOf(program, problemsOf(terms, counts)));
      (await device.runStacks(jobs)).forEach((outputs, i) => expectReference(jobs[i], outputs));
    });

    test('no result depends on the neighbours or on the padding', async () => {
      const problems = problemsOf(3, [21, 50, 16, 33, 600, 47]);
      const together = await run(jobOf(program, problems));
      expect(await run(jobOf(program, problems.toReversed().slice(1), 7))).toEqual(together.toReversed().slice(1));
      expect(await run(jobOf(program, [problems[2]]))).toEqual([together[2]]);
    });
  });

  test('two calls may be in flight, and their arrays may be reused at once', async () => {
    const make = (seed: number): StackJob =>
      jobOf(PROGRAMS['least squares by the primitives'], [makeProblem(30, 3, seed), makeProblem(25, 3, seed + 1)]);
    const pending = [1, 5].map((seed) => {
      const job = make(seed);
      const promise = device.runStacks([job]);
      job.counts.fill(3);
      for (const values of job.inputs.values()) if (typeof values !== 'number') values.fill(9);
      return promise;
    });
    const [[first], [second]] = await Promise.all(pending);
    expectReference(make(1), first);
    expectReference(make(5), second);
  });
});
