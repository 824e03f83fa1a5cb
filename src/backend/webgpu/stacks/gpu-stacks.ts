// Runs stack programs. A call uploads its inputs at once, and then waits for the calls before it.
import type { StackDevice, StackJob } from '../../program/stack.js';
import { builtIn } from '../../program/statements.js';
import type { Session } from '../session.js';
import { move, type Plain, type Source } from './moves.js';
import { cutJob, type Cut, type Piece } from './pieces.js';
import { Pool, type Loan } from './pool.js';
import { runToEnd } from './sweeps.js';

// The pieces that run together have at most 256 MB of state.
const STATE_VALUES = 1 << 26;

const valuesIn = (arrays: Iterable<Float32Array | number>): number =>
  [...arrays].reduce<number>((total, array) => total + (typeof array === 'number' ? 0 : array.length), 0);

/** Runs of pieces that can be on the device together, and whose outputs fit in one buffer. */
function groupsOf(pieces: Piece[], mostValues: number): Piece[][] {
  const runs: Piece[][] = [];
  let [outputRoom, stateRoom] = [-1, -1];
  for (const piece of pieces) {
    const output = valuesIn(piece.outputs);
    const state = piece.batches.reduce((total, { problems, layout }) => total + problems.length * layout.size, 0);
    if (output > outputRoom || state > stateRoom) {
      runs.push([]);
      [outputRoom, stateRoom] = [mostValues, STATE_VALUES];
    }
    runs[runs.length - 1].push(piece);
    outputRoom -= output;
    stateRoom -= state;
  }
  return runs;
}

function markRefused({ outputs }: StackJob, { results, refused }: Cut): Float32Array[] {
  const unresolved: Float32Array | undefined = results[outputs.indexOf(builtIn.unresolved.variable)];
  if (unresolved) for (const problem of refused) unresolved[problem] = 1;
  return results;
}

export class GpuStacks implements StackDevice {
  /** Ten thousand problems of 50 × 6, whose state is about as large as a temporary may be. */
  readonly stackValues = 3e6;
  private readonly pool: Pool;
  private idle: Promise<unknown> = Promise.resolve();

  constructor(private readonly session: Session) {
    this.pool = new Pool(session);
  }

  async runStacks(jobs: StackJob[]): Promise<Float32Array[][]> {
    const cuts = jobs.map((job) => cutJob(job, this.session));
    const pieces = cuts.flatMap((cut) => cut.pieces);
    await this.pool.lend((loan) => {
      const uploads = new Map(pieces.map((piece) => [piece, this.upload(piece, loan)]));
      const done = this.idle.then(async () => {
        for (const some of groupsOf(pieces, this.session.limits.values))
          await this.pool.lend((own) => this.runAndRead(some, uploads, own));
      });
      this.idle = done.catch(() => undefined);
      return done;
    });
    return cuts.map((cut, i) => markRefused(jobs[i], cut));
  }

  private upload({ inputs }: Piece, loan: Loan): Plain {
    const view = loan.take(valuesIn(inputs.values()));
    let end = 0;
    const sources = [...inputs].map(([variable, given]): Source => {
      if (typeof given === 'number') return { variable, constant: given };
      const start = end;
      end += given.length;
      this.session.write(given, { ...view, at: start });
      return { variable, start };
    });
    return { view, sources };
  }

  private async runAndRead(pieces: Piece[], uploads: Map<Piece, Plain>, loan: Loan): Promise<void> {
    const { session } = this;
    const targets = pieces.flatMap(({ outputs }) => outputs);
    const out = loan.take(valuesIn(targets));
    let end = 0;
    const tasks = pieces.flatMap((piece) => {
      const { job, outputs, batches } = piece;
      const sinks = job.outputs.map((variable, i): Source => {
        const start = end;
        end += outputs[i].length;
        return { variable, start };
      });
      return batches.map((batch) => {
        const task = { job, batch, sinks, state: loan.take(batch.problems.length * batch.layout.size) };
        move(session, loan, 'gather', task, uploads.get(piece) as Plain);
        return task;
      });
    });
    await runToEnd(session, loan, tasks);
    for (const task of tasks) move(session, loan, 'scatter', task, { view: out, sources: task.sinks });
    await session.readAll(out, targets);
  }
}
