// The estimator's float64 kernels against the plain interpreter of the same stages.
import { expect, test } from 'vitest';
import { arms, drawProblems, shifted, slopes } from '../../data-scripts/null-effects.js';
import { Workspace } from '../../src/backend/program/workspace.js';
import { STAGES } from '../../src/regression/estimator/stages.js';
import { state } from '../../src/regression/estimator/state.js';
import { Float64Fitter } from '../../src/regression/float64.js';
import { INFERENCE, RECORD } from '../../src/regression/record.js';
import { planOf } from '../../src/regression/request.js';
import { ProblemReader } from '../../src/regression/stack.js';
import { interpret } from '../support/program-reference.js';

const INPUTS = [
  ...['design', 'response', 'rootWeights', 'origins', 'responseOrigin', 'hasIntercept'],
  ...['precision', 'farthest', 'givenCap', 'mayVary', 'seed'],
];
// An aliased column leaves `negligible` unset.
const OUTPUTS = [...RECORD, ...INFERENCE, 'sizes'].filter((name) => name !== 'negligible');

const [spoiled] = drawProblems(slopes(41, 3, { spoil: shifted(0.15, 20) }), 1, 1);
const [unequal] = drawProblems(arms([25, 20], [1, 6]), 1);
const [fan] = drawProblems(slopes(80, 2, { spread: Math.exp }), 1, 1);

function readerOf({ x, y, weights = [] }) {
  const reader = new ProblemReader({
    problems: 1,
    predictors: x[0].map((_, col) => Float64Array.from(x, (row) => row[col])),
    stride: 1,
    shared: false,
    responses: Float64Array.from(y),
    weights: Float64Array.from(weights),
    offsets: Int32Array.of(0, y.length),
    precisions: Float64Array.of(2 ** -50),
  });
  reader.select(0);
  return reader;
}

test.each([
  ['outliers', spoiled, {}],
  ['no intercept', spoiled, { intercept: false }],
  ['weights', { ...spoiled, weights: spoiled.y.map((_, row) => 1 + (row % 3)) }, {}],
  ['an aliased column', { ...spoiled, x: spoiled.x.map((row) => [...row, row[0] - row[1]]) }, {}],
  ['a floor', { ...spoiled, y: spoiled.y.map((value) => Math.max(value, -0.5)) }, {}],
  ['arms of unequal spread', unequal, {}],
  ['a fan', fan, {}],
  ['a given cap', spoiled, { tau: 3 }],
  ['ols', spoiled, { method: 'ols' }],
  ['huber', spoiled, { method: 'huber' }],
  ['lts', spoiled, { method: 'lts' }],
])('%s: the kernels give the record that the interpreter gives', (_, problem, options) => {
  const plan = planOf({ intercept: true, method: 'acls', tau: 'auto', spread: 'auto', ...options });
  const stages = [STAGES.prepare, ...plan.choosing, ...plan.fitting, plan.inferring];
  const workspace = new Workspace();
  try {
    const fitter = new Float64Fitter(workspace, readerOf(problem), plan, 5);
    const { terms } = fitter;
    const valuesOf = (name) =>
      Array.from({ length: name === 'design' ? terms : 1 }, (_, line) => [...fitter.view(name, line)]).flat();
    fitter.load(0);
    const rows = problem.y.length;
    const inputs = new Map(INPUTS.map((name) => [state[name].variable, valuesOf(name)]));
    const outputs = OUTPUTS.map((name) => state[name].variable);
    const expected = interpret({ counts: [rows], rows, terms, stages, inputs, outputs }, 0, 2 ** -53);
    for (const stage of stages) fitter.compiled(stage)();
    OUTPUTS.forEach((name, i) => {
      const near = expected[i].map((value) => (Math.abs(value) > 1e9 ? value : expect.closeTo(value, 6)));
      expect(valuesOf(name), name).toEqual(near);
    });
  } finally {
    workspace.close();
  }
});
