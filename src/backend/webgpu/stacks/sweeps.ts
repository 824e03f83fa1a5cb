// Takes problems through their stages. A sweep launches the kernels of a stage in the order of their blocks, which finishes
// most problems. The host then reads where each one is, and sweeps again for those that went round a loop.
import type { StackJob } from '../../program/stack.js';
import { shifted, type Launch, type Session, type View } from '../session.js';
import type { Kernel } from '../shaders.js';
import { laneOperations } from './cost.js';
import { PHASES } from './layout.js';
import { MANY_PROBLEMS, type Batch } from './pieces.js';
import type { Loan } from './pool.js';
import { stageFor } from './stage.js';

export interface Task {
  job: StackJob;
  batch: Batch;
  state: View;
}

/** Blocks count from here through all stages, as 0 marks a problem that is unresolved. */
const FIRST_BLOCK = 1;
// The sweeps between two read-backs grow by this factor, up to the most.
const GROWTH = 2;
const MOST_SWEEPS = 16;

/** The problems that have not reached `end`. Those at one block are neighbours, so that their threads branch alike. */
function runningOf(progress: Uint32Array, end: number): { listed: Uint32Array; waitedFor: Set<number> } {
  const running: number[] = [];
  for (let problem = 0; problem < progress.length; problem++)
    if (progress[problem] >= FIRST_BLOCK && progress[problem] < end) running.push(problem);
  running.sort((a, b) => progress[a] - progress[b]);
  const waitedFor = new Set<number>();
  for (const problem of running) waitedFor.add(progress[problem]);
  return { listed: new Uint32Array(running), waitedFor };
}

class Sweeper {
  private sweeps = 1;

  constructor(
    private readonly session: Session,
    private readonly task: Task,
    private readonly buffers: { listed: View; progress: View },
  ) {}

  /** Launches the next sweeps, and returns whether some problem may be unfinished after them. */
  advance(progress: Uint32Array): boolean {
    const { session, buffers } = this;
    const { job, batch, state } = this.task;
    const { problems, layout, cost } = batch;
    const stages = job.stages.map(stageFor);
    const end = stages.reduce((total, stage) => total + stage.kernels(cost.team).length, FIRST_BLOCK);
    const { listed, waitedFor } = runningOf(progress, end);
    if (listed.length === 0) return false;
    session.write(listed, buffers.listed);

    let [first, isSure, isHeld] = [FIRST_BLOCK, true, false];
    for (const { kernels: kernelsFor, loops, fields, searches } of stages) {
      const [all, firstBlock] = [kernelsFor(cost.team), first];
      first += all.length;
      if (first <= progress[listed[0]]) continue;
      // For a few problems, a kernel is compiled only when one of them waits for it.
      const isLazy = problems.length < MANY_PROBLEMS && all.length > 1;
      const kernels = all.filter((kernel, i) => !isLazy || waitedFor.has(firstBlock + i) || session.isCompiled(kernel));
      isHeld ||= isLazy && !kernels.every((kernel) => session.isCompiled(kernel));
      isSure &&= !loops && kernels.length === all.length;
      const sweep = kernels.filter((kernel, i) => kernel !== kernels[i - 1]);
      if (sweep.length === 0) continue;
      const params = layout.params(problems.length);
      for (const [variable, name] of fields) params[name] = layout.placeOf(variable);
      params.first_block = firstBlock;
      params.running = listed.length;
      this.launch(Array.from({ length: loops ? this.sweeps : 1 }, () => sweep).flat(), searches, {
        buffers: { state, ...buffers },
        params,
        threads: listed.length * cost.team,
        operationsPerThread: cost.operations,
      });
    }
    if (!isHeld) this.sweeps = Math.min(GROWTH * this.sweeps, MOST_SWEEPS);
    return !isSure;
  }

  private launch(kernels: Kernel[], searches: Set<Kernel>, launch: Launch): void {
    const { session } = this;
    const { layout } = this.task.batch;
    if (layout.lanes === 1) return session.launchInTurn(kernels, launch);
    const spread = { threads: launch.threads * layout.lanes, operationsPerThread: laneOperations(layout) };
    const inPhase = (phase: number): Launch => ({ ...launch, params: { ...launch.params, phase } });
    for (const kernel of kernels) {
      const isSearch = searches.has(kernel);
      for (const phase of isSearch ? [PHASES.SCREENING, PHASES.FOLLOWING] : [])
        session.launch(kernel, { ...inPhase(phase), ...spread });
      session.launch(kernel, inPhase(isSearch ? PHASES.PICKING : PHASES.WHOLE));
    }
  }
}

/** All tasks share each read-back. The last sweeps may still be in the queue when it returns. */
export async function runToEnd(session: Session, loan: Loan, tasks: Task[]): Promise<void> {
  const all = new Uint32Array(tasks.reduce((total, { batch }) => total + batch.problems.length, 0)).fill(FIRST_BLOCK);
  const [listed, progress] = [loan.take(all.length), session.write(all, loan.take(all.length))];
  let end = 0;
  let going = tasks.map((task) => {
    const start = end;
    end += task.batch.problems.length;
    const sweeper = new Sweeper(session, task, { listed: shifted(listed, start), progress: shifted(progress, start) });
    return { sweeper, own: all.subarray(start, end) };
  });
  while ((going = going.filter(({ sweeper, own }) => sweeper.advance(own))).length > 0)
    await session.read(progress, all);
}
