// What only the tensor back end has to get right in running stack programs.
import { createRequire } from 'node:module';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { makeProblems, stackProblems } from '../../../data-scripts/batch.js';
import type { StackJob } from '../../../src/backend/program/stack.js';
import {
  builtIn,
  declare,
  eachTerm,
  keep,
  repeat,
  routine,
  sum,
  when,
} from '../../../src/backend/program/statements.js';
import { numberOf, where, type Variable } from '../../../src/backend/program/values.js';
import { TensorStacks } from '../../../src/backend/tensor/stacks/tensor-stacks.js';
import { loadTensorflow } from '../../../src/platform/tensorflow.js';
import { fitBatch } from '../../../src/index.js';
import { range } from '../../support/primitive-reference.js';
import { interpret, ownValues } from '../../support/program-reference.js';
import { given, jobOf, makeProblem, PROGRAMS, type SmallProgram } from '../../support/small-programs.js';

const tf = await loadTensorflow();
const device = new TensorStacks(tf, 1 << 22);

const { x, y, votes, truth, own, common } = given;
const { a, b, r, u, table } = declare({ a: 'scalar', b: 'scalar', r: 'row', u: 'vector', table: 'table' });

function program(outputs: { variable: Variable }[], write: () => void): SmallProgram {
  return { stages: [routine('test', write)], outputs: outputs.map(({ variable }) => variable) };
}

const problemsOf = (
  count: number,
  terms = 3,
  rowsOf: (problem: number) => number = () => 30,
): ReturnType<typeof makeProblem>[] => range(count).map((i) => makeProblem(rowsOf(i), terms, i + 1));

/** By problem, and then by output. */
async function run(job: StackJob, on = device): Promise<number[][][]> {
  const [outputs] = await on.runStacks([job]);
  return Array.from(job.counts, (_, i) => job.outputs.map((variable, k) => ownValues(job, variable, outputs[k], i)));
}

async function kernelsIn(job: () => Promise<unknown>): Promise<string[]> {
  const spy = vi.spyOn(tf.engine(), 'runKernel');
  await job();
  const names = spy.mock.calls.map(([name]) => name);
  spy.mockRestore();
  return names;
}

const kernelsOf = (job: StackJob): Promise<string[]> => kernelsIn(() => device.runStacks([job]));

async function expectReference(job: StackJob): Promise<void> {
  for (const [problem, found] of (await run(job)).entries()) {
    const errors = interpret(job, problem)
      .flat()
      .map((value, at) => Math.abs(found.flat()[at] - value) / (1 + Math.abs(value)));
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  }
}

afterEach(() => expect(tf.memory()).toMatchObject({ numTensors: 0, numDataBuffers: 0 }));

describe('the number of kernels', () => {
  test('is 0 for arithmetic on numbers', async () => {
    const numbers = program([a], () => a.set(builtIn.rows.mul(common).sqrt().max(builtIn.terms)));
    expect(await kernelsOf(jobOf(numbers, problemsOf(4)))).toEqual([]);
  });

  test('leaves out what is repeated, what is not needed and what no problem takes', async () => {
    const wasteful = program([r], () => {
      a.set(sum(y.exp()));
      r.set(y.abs());
      r.set(r.add(y.abs()).add(where(common.gt(9), a, 0)));
      when(own.gt(100), () => r.set(r.log()));
    });
    expect((await kernelsOf(jobOf(wasteful, problemsOf(4)))).sort()).toEqual(['Abs', 'Add', 'Less']);
  });

  test('does not grow with the terms in a loop whose rounds are independent', async () => {
    const scaling = program([table, u, a], () =>
      eachTerm((k) => {
        a.set(sum(x.line(k).mul(votes)).add(numberOf(k)));
        u.at(k).set(a.mul(truth.at(k)));
        table.line(k).set(x.line(k).mul(u.at(k)));
      }),
    );
    const [few, many] = [2, 9].map((terms) => jobOf(scaling, problemsOf(4, terms)));
    expect(await kernelsOf(many)).toEqual(await kernelsOf(few));
    await expectReference(many);
  });

  test('for 10,000 fits of 50 rows and 6 terms is at most 10,000', { timeout: 300_000 }, async () => {
    const input = stackProblems(makeProblems({ problems: 10_000, rows: 50, cols: 5, share: 0.1 }));
    expect((await kernelsIn(() => fitBatch(input, { backend: 'tensor' }))).length).toBeLessThanOrEqual(10_000);
  });

  test.each([
    ['least squares by the primitives', 80],
    ['a capped search', 350],
    ['a trimmed search', 520],
  ])('for %s on 6 terms is at most %i', async (name, most) => {
    expect((await kernelsOf(jobOf(PROGRAMS[name], problemsOf(20, 6)))).length).toBeLessThanOrEqual(most);
  });
});

test('a problem that outlasts the patience of a loop is unresolved, and the others are not', async () => {
  const counting = program([b, builtIn.unresolved], () => {
    b.set(0);
    repeat(50, () => b.set(b.add(1)).lt(own), 4);
  });
  const job = jobOf(counting, problemsOf(5));
  job.inputs.set(own.variable, Float32Array.of(1, 4, 5, 3, 40));
  const found = await run(job);
  expect(found.map(([, [unresolved]]) => unresolved)).toEqual([0, 0, 1, 0, 1]);
  expect([0, 1, 3].map((problem) => found[problem][0][0])).toEqual([1, 4, 3]);
});

test('a problem that is too long is unresolved', async () => {
  const { stages, outputs } = program([a, builtIn.unresolved], () => a.set(builtIn.rows));
  const job = { stages, outputs, counts: Int32Array.of(9, 2 ** 24, 7), rows: 2 ** 24, terms: 2, inputs: new Map() };
  expect((await run(job)).map((found) => found.flat())).toEqual([
    [9, 0],
    [0, 1],
    [7, 0],
  ]);
});

test.each(Object.keys(PROGRAMS))('%s: a branch that gathers its few takers changes no bit', async (name) => {
  const { stages, outputs } = PROGRAMS[name];
  const rarely = routine('rarely', () =>
    when(own.gt(1.2), () => {
      const round = keep(0);
      repeat(2, () => {
        for (const stage of stages) stage();
        return round.set(round.add(1.5)).lt(own);
      });
    }),
  );
  const problems = problemsOf(400, 3, (i) => 40 + (i % 3) * 10);
  const takers = range(400).filter((i) => Number(problems[i].get(own.variable)) > 1.2);
  const guarded = { stages: [rarely], outputs };
  const together = await run(jobOf(guarded, problems));
  for (const i of takers.slice(0, 5)) expect(await run(jobOf(guarded, [problems[i]]))).toEqual([together[i]]);
});

test.each(Object.keys(PROGRAMS))('%s: NaN and infinity stay in their own problem', async (name) => {
  const problems = problemsOf(4, 3, (i) => 30 + i);
  const clean = await run(jobOf(PROGRAMS[name], problems));
  for (const [i, wild] of [NaN, Infinity].entries())
    for (const lines of problems[2 * i].values()) for (const line of lines) line.fill(wild, 0, 7);
  const found = await run(jobOf(PROGRAMS[name], problems));
  expect([found[1], found[3]]).toEqual([clean[1], clean[3]]);
});

test('cutting a stack and its search into pieces changes no bit', async () => {
  const job = jobOf(PROGRAMS['a capped search'], problemsOf(7));
  expect(await run(job, new TensorStacks(tf, 30))).toEqual(await run(job));
});

test.each([3000, 10_000, 30_000])('with room to keep few results (%i), no bit changes', async (values) => {
  for (const small of Object.values(PROGRAMS)) {
    const job = jobOf(small, problemsOf(5));
    expect(await run(job, new TensorStacks(tf, values))).toEqual(await run(job));
  }
});

test('a kernel that fails leaves no tensor, and the next call works', async () => {
  const job = jobOf(PROGRAMS['a capped search'], problemsOf(3));
  const engine = tf.engine();
  const runKernel = engine.runKernel.bind(engine);
  const spy = vi.spyOn(engine, 'runKernel').mockImplementation((name, ...rest) => {
    if (name === 'ArgMin') throw new Error('out of memory');
    return runKernel(name, ...rest);
  });
  await expect(device.runStacks([job])).rejects.toThrow('out of memory');
  spy.mockRestore();
  await expectReference(job);
});

test.each(Object.keys(PROGRAMS))("%s: TensorFlow.js's plain CPU back end agrees with the reference", async (name) => {
  tf.env().set('IS_TEST', true);
  createRequire(import.meta.url)('@tensorflow/tfjs-backend-cpu');
  await tf.setBackend('cpu');
  onTestFinished(async () => void (await tf.setBackend('wasm')));
  await expectReference(
    jobOf(
      PROGRAMS[name],
      problemsOf(3, 3, (i) => 21 + 5 * i),
    ),
  );
});
