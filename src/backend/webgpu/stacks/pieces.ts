// Cuts a job into pieces that fit the device's buffers, and sorts each piece's problems by how they are run.
import { FLOAT32_EPSILON, sizeOf, type StackJob } from '../../program/stack.js';
import { builtIn } from '../../program/statements.js';
import type { Variable } from '../../program/values.js';
import { FULL_DEVICE_THREADS, type Session } from '../session.js';
import { GROUP } from '../shaders.js';
import { costOf, type Cost } from './cost.js';
import { BUDGET, Layout } from './layout.js';
import { stageFor } from './stage.js';

/** Problems that share their launches. `layout` and `cost` are those of the longest. */
export interface Batch {
  /** Their numbers within the piece. */
  problems: number[];
  layout: Layout;
  cost: Cost;
}

/** Some consecutive problems of a job. Those in no batch are too large for the device. */
export interface Piece {
  job: StackJob;
  inputs: StackJob['inputs'];
  /** Its parts of the job's results. */
  outputs: Float32Array[];
  batches: Batch[];
}

export interface Cut {
  pieces: Piece[];
  results: Float32Array[];
  /** The problems that are too large. */
  refused: number[];
}

type Plan = Omit<Batch, 'problems'>;

/** Fewer problems than this cannot keep a device busy, and leave many kernels unused. */
export const MANY_PROBLEMS = 16;
// A job's state may grow to 64 MB for the sake of lanes.
const SPREAD_VALUES = 1 << 24;

/** By a problem's number of rows. There is none for a problem that is too large. */
function plansFor(job: StackJob, variables: Variable[], mostValues: number): Map<number, Plan> {
  const plans = new Map<number, Plan>();
  const problems = job.counts.length;
  const isSpread = problems < MANY_PROBLEMS && job.stages.some((stage) => stageFor(stage).searches.size > 0);
  const spread = {
    lanes: isSpread ? Math.floor(FULL_DEVICE_THREADS / GROUP / problems) : 1,
    values: Math.min(mostValues, SPREAD_VALUES / problems),
  };
  for (const rows of new Set(job.counts)) {
    const [cost, layout] = [costOf(rows, job.terms), new Layout(variables, rows, job.terms, spread)];
    if (cost && layout.size <= mostValues) plans.set(rows, { cost, layout });
  }
  return plans;
}

function batchesOf(counts: Int32Array, plans: Map<number, Plan>): Batch[] {
  const byTeam = new Map<number, Batch>();
  counts.forEach((rows, problem) => {
    const plan = plans.get(rows);
    if (!plan) return;
    let batch = byTeam.get(plan.cost.team);
    if (!batch) byTeam.set(plan.cost.team, (batch = { ...plan, problems: [] }));
    if (rows > batch.layout.rows) Object.assign(batch, plan);
    batch.problems.push(problem);
  });
  return [...byTeam.values()];
}

export function cutJob(job: StackJob, session: Session): Cut {
  const { counts, outputs } = job;
  const budgets = new Float32Array(counts.length);
  const inputs: StackJob['inputs'] = new Map<Variable, Float32Array | number>([
    [builtIn.rows.variable, new Float32Array(counts)],
    [builtIn.terms.variable, job.terms],
    [builtIn.epsilon.variable, FLOAT32_EPSILON],
    [builtIn.unresolved.variable, 0],
    [BUDGET, budgets],
    ...job.inputs,
  ]);
  const valuesOf = (variables: Variable[]): number => variables.reduce((sum, { kind }) => sum + sizeOf(kind, job), 0);
  const uploaded = [...inputs.keys()].filter((variable) => typeof inputs.get(variable) !== 'number');
  const moved = Math.max(valuesOf(uploaded), valuesOf(outputs));
  const variables = [
    ...inputs.keys(),
    ...outputs,
    ...job.stages.flatMap((stage) => [...stageFor(stage).fields.keys()]),
  ];
  const plans = plansFor(job, variables, moved > session.limits.values ? 0 : session.limits.values);

  const refused: number[] = [];
  let perProblem = moved;
  counts.forEach((rows, problem) => {
    const plan = plans.get(rows);
    if (!plan) return void refused.push(problem);
    budgets[problem] = plan.cost.budget;
    perProblem = Math.max(perProblem, plan.layout.size);
  });

  const results = outputs.map(({ kind }) => new Float32Array(counts.length * sizeOf(kind, job)));
  const pieces = [...session.blocks(counts.length, perProblem)].map(([first, count]): Piece => {
    const part = ({ kind }: Variable, values: Float32Array): Float32Array =>
      values.subarray(first * sizeOf(kind, job), (first + count) * sizeOf(kind, job));
    return {
      job,
      inputs: new Map([...inputs].map(([key, given]) => [key, typeof given === 'number' ? given : part(key, given)])),
      outputs: outputs.map((variable, i) => part(variable, results[i])),
      batches: batchesOf(counts.subarray(first, first + count), plans),
    };
  });
  return { pieces: pieces.filter(({ batches }) => batches.length > 0), results, refused };
}
