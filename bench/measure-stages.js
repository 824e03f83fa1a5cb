// One process of the batch benchmark: the seconds that each stage of the default estimator takes for a problem.
import { makeProblems, stackProblems } from '../data-scripts/batch.js';
import { Workspace } from '../dist/backend/program/workspace.js';
import { STAGES } from '../dist/regression/estimator/stages.js';
import { Float64Fitter } from '../dist/regression/float64.js';
import { planOf } from '../dist/regression/request.js';
import { ProblemReader } from '../dist/regression/stack.js';

const PROBLEMS = 10_000;
const shape = JSON.parse(process.argv[2]);
const { design, responses } = stackProblems(makeProblems({ ...shape, problems: PROBLEMS }));
const reader = new ProblemReader({
  problems: PROBLEMS,
  predictors: Array.from({ length: shape.cols }, (_, col) => design.data.subarray(col)),
  stride: shape.cols,
  shared: false,
  responses: responses.data,
  weights: new Float64Array(0),
  offsets: Int32Array.from({ length: PROBLEMS + 1 }, (_, problem) => problem * shape.rows),
  precisions: new Float64Array(PROBLEMS).fill(Number.EPSILON),
});
const plan = planOf({ intercept: true, method: 'acls', tau: 'auto', spread: 'auto' });
const fitter = new Float64Fitter(new Workspace(), reader, plan, 0);
const stages = [STAGES.prepare, ...plan.choosing, ...plan.fitting, plan.inferring];
const compiled = stages.map((stage) => fitter.compiled(stage));

function timeStages() {
  const totals = new Float64Array(stages.length);
  for (let problem = 0; problem < PROBLEMS; problem++) {
    reader.select(problem);
    fitter.load(problem);
    compiled.forEach((run, stage) => {
      const started = performance.now();
      run();
      totals[stage] += performance.now() - started;
    });
  }
  return Object.fromEntries(stages.map(({ title }, stage) => [title, totals[stage] / 1000 / PROBLEMS]));
}

// The first pass lets the optimising compiler finish.
timeStages();
console.log(JSON.stringify(timeStages()));
