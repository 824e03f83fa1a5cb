// Runs stack programs. A call queues all its work before it first waits, and the queue keeps its order. So calls in flight
// can share every buffer but the one that is read back.
import type { StackDevice, StackJob } from '../../program/stack.js';
import { builtIn } from '../../program/statements.js';
import type { Variable } from '../../program/values.js';
import type { Session, View } from '../session.js';
import { teamFile } from '../shaders.js';
import { FIXED_PLACES, type Layout } from './layout.js';
import { cutJob, type Batch, type Cut, type Piece } from './pieces.js';
import { stageFor } from './translate.js';

/** Where a variable is in a buffer with the host's layout, or the number that stands for all its values. */
type Source = { variable: Variable } & ({ start: number } | { constant: number });

const MOVE_FIELDS = 6;
// Stacks of unequal problems differ a little in size, and should not each need new buffers.
const HEADROOM = 1.125;

/** A `Move` of move.wgsl. */
function moveOf(source: Source, layout: Layout, job: StackJob): number[] {
  const { kind } = source.variable;
  const byRow = kind === 'row' || kind === 'table';
  const lengthFor = (rows: number): number => (byRow ? rows : kind === 'scalar' ? 1 : job.terms);
  const lines = kind === 'table' || kind === 'square' ? job.terms : 1;
  const [plainStart, plainLength] =
    'start' in source
      ? [source.start, lengthFor(job.rows)]
      : [new Uint32Array(Float32Array.of(source.constant).buffer)[0], 0];
  return [layout.placeOf(source.variable), plainStart, lines, lengthFor(layout.rows), plainLength, Number(byRow)];
}

const valuesIn = (arrays: Iterable<Float32Array | number>): number =>
  [...arrays].reduce<number>((total, array) => total + (typeof array === 'number' ? 0 : array.length), 0);

/** Runs of pieces whose outputs fit in one buffer. */
function readBacksOf(pieces: Piece[], mostValues: number): Piece[][] {
  const runs: Piece[][] = [];
  let room = -1;
  for (const piece of pieces) {
    const values = valuesIn(piece.outputs);
    if (values > room) {
      runs.push([]);
      room = mostValues;
    }
    runs[runs.length - 1].push(piece);
    room -= values;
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
  private readonly buffers = new Map<string, View>();

  constructor(private readonly session: Session) {}

  async runStacks(jobs: StackJob[]): Promise<Float32Array[][]> {
    const cuts = jobs.map((job) => cutJob(job, this.session));
    const pieces = cuts.flatMap((cut) => cut.pieces);
    await Promise.all(readBacksOf(pieces, this.session.limits.values).map((some) => this.runAndRead(some)));
    return cuts.map((cut, i) => markRefused(jobs[i], cut));
  }

  private async runAndRead(pieces: Piece[]): Promise<void> {
    const targets = pieces.flatMap(({ outputs }) => outputs);
    const out = this.reuse('out', valuesIn(targets));
    let end = 0;
    for (const piece of pieces) {
      const sinks = piece.job.outputs.map((variable, i): Source => {
        const start = end;
        end += piece.outputs[i].length;
        return { variable, start };
      });
      const [uploaded, sources] = this.upload(piece.inputs);
      for (const batch of piece.batches) this.run(piece.job, batch, [uploaded, sources], [out, sinks]);
    }
    await this.session.readAll(out, targets);
  }

  private upload(inputs: Piece['inputs']): [View, Source[]] {
    const uploaded = this.reuse('uploaded', valuesIn(inputs.values()));
    let end = 0;
    const sources = [...inputs].map(([variable, given]): Source => {
      if (typeof given === 'number') return { variable, constant: given };
      const start = end;
      end += given.length;
      this.session.write(given, { ...uploaded, at: start });
      return { variable, start };
    });
    return [uploaded, sources];
  }

  private run(
    job: StackJob,
    batch: Batch,
    [uploaded, sources]: [View, Source[]],
    [out, sinks]: [View, Source[]],
  ): void {
    const { session } = this;
    const { problems, layout, effort } = batch;
    const moves = [...sources, ...sinks].flatMap((source) => moveOf(source, layout, job));
    const entries = new Uint32Array(moves.concat(problems));
    const directory = session.write(entries, this.reuse('directory', entries.length));
    const state = this.reuse('state', problems.length * layout.size);
    const [params, threads] = [layout.params(problems.length), problems.length * effort.team];
    const move = (entry: string, plain: View, first: number, count: number): void =>
      session.launch(
        { files: ['regression/move', teamFile(effort.team)], entry, sizes: { ...FIXED_PLACES, MOVE_FIELDS } },
        {
          buffers: { state, directory, plain },
          params: { ...params, first_move: first, moves: count, first_problem: moves.length },
          threads,
          operationsPerThread: layout.size / effort.team,
        },
      );

    move('gather', uploaded, 0, sources.length);
    for (const { kernel, fields } of job.stages.map(stageFor)) {
      const places = Object.fromEntries([...fields].map(([variable, name]) => [name, layout.placeOf(variable)]));
      session.launch(kernel(effort.team), {
        buffers: { state },
        params: { ...params, ...places },
        threads,
        operationsPerThread: effort.operations,
      });
    }
    move('scatter', out, sources.length, sinks.length);
  }

  /** A buffer of at least this size, with whatever its last use left in it. */
  private reuse(role: string, values: number): View {
    const known = this.buffers.get(role);
    if (known && known.buffer.size >= 4 * values) return known;
    const view = this.session.allocate(
      Math.max(values, Math.min(Math.ceil(HEADROOM * values), this.session.limits.values)),
    );
    this.session.free(known);
    this.buffers.set(role, view);
    return view;
  }
}
