// Moves a batch's variables between its state and buffers with the host's layout.
import type { StackJob } from '../../program/stack.js';
import type { Variable } from '../../program/values.js';
import type { Session, View } from '../session.js';
import { teamFile } from '../shaders.js';
import { FIXED_PLACES, type Layout } from './layout.js';
import type { Loan } from './pool.js';
import type { Task } from './sweeps.js';

/** Where a variable is in a buffer with the host's layout, or the number that stands for all its values. */
export type Source = { variable: Variable } & ({ start: number } | { constant: number });

const MOVE_FIELDS = 6;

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

export interface Plain {
  view: View;
  sources: Source[];
}

export function move(
  session: Session,
  loan: Loan,
  entry: 'gather' | 'scatter',
  { job, batch, state }: Task,
  { view, sources }: Plain,
): void {
  const { problems, layout, cost } = batch;
  const moves = sources.flatMap((source) => moveOf(source, layout, job));
  const entries = new Uint32Array(moves.concat(problems));
  session.launch(
    { files: ['regression/move', teamFile(cost.team)], entry, sizes: { ...FIXED_PLACES, MOVE_FIELDS } },
    {
      buffers: { state, directory: session.write(entries, loan.take(entries.length)), plain: view },
      params: { ...layout.params(problems.length), moves: sources.length },
      threads: problems.length * cost.team,
      operationsPerThread: layout.size / cost.team,
    },
  );
}
