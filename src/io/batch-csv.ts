// The CSV file of `capfit batch`: a row for each problem.
import { unravel, type Grid } from '../batch/axes.js';
import { adjustPValues } from '../batch/q-values.js';
import { isFailure, STATUSES } from '../batch/results.js';
import type { FittedChunk } from '../batch/run-batch.js';
import { zeros } from '../core/matrix.js';
import { extensionOf } from './output-names.js';
import { Spool } from './spool.js';
import { csvPieces, type Cell, type Dialect } from './table/write-table.js';

interface CsvLayout {
  /** Of the coefficients. */
  names: string[];
  dialect: Dialect;
  /** Without them, problems are numbered from 0. */
  groups?: string[];
  /** Where it has several axes, the last columns give each problem's place along them. */
  grid?: Grid;
}

function headerOf(names: string[], stats: boolean): string[] {
  const usual = ['group', ...names, 'scale', 'tau', 'loss', 'outliers', 'status'];
  if (!stats) return usual;
  return [...usual, ...['se', 'p', 'q'].flatMap((kind) => names.map((name) => `${kind}:${name}`)), 'rows', 'rSquared'];
}

/** On the coefficients' names that another column of the file has too. */
export function clashWarnings(names: string[], { out, stats = false }: { out: string; stats?: boolean }): string[] {
  const header = extensionOf(out) === '.npy' ? [] : headerOf(names, stats);
  return [...new Set(names)]
    .filter((name) => header.indexOf(name) !== header.lastIndexOf(name))
    .map((name) => `${out} has two columns named ${name}, as a predictor has that name; rename it to tell them apart`);
}

/** `qValues` are those of all problems. With them, the rows have the columns of statistics. */
function chunkText({ first, result }: FittedChunk, layout: CsvLayout, qValues?: Float64Array): string {
  const { names, dialect, groups } = layout;
  const grid = layout.grid && layout.grid.axes.length > 1 ? layout.grid : undefined;
  const { coefficients, standardErrors, pValues, scale, tau, loss, outliers, statuses, rows, rSquared } = result;
  const addTerms = (cells: Cell[], figures: Float64Array, row: number): void => {
    for (let term = 0; term < names.length; term++) cells.push(figures[row * names.length + term]);
  };
  const rowAt = (row: number): Cell[] => {
    const status = STATUSES[statuses[row]];
    const failed = isFailure(status);
    const cells: Cell[] = [groups?.[first + row] ?? first + row];
    addTerms(cells, coefficients, row);
    cells.push(scale[row], tau[row], loss[row], failed ? NaN : outliers[row], status);
    if (qValues) {
      addTerms(cells, standardErrors, row);
      addTerms(cells, pValues, row);
      addTerms(cells, qValues, first + row);
      cells.push(rows[row], rSquared[row]);
    }
    if (grid) cells.push(...unravel(first + row, grid.shape));
    return cells;
  };
  const places = grid?.axes.map((axis) => `axis${axis}`) ?? [];
  const header = first === 0 ? [...headerOf(names, qValues !== undefined), ...places] : undefined;
  return [...csvPieces({ header, rows: statuses.length, rowAt }, dialect)].join('');
}

/** The text comes as the chunks finish. */
export async function* resultsCsv(chunks: AsyncIterable<FittedChunk>, layout: CsvLayout): AsyncGenerator<string> {
  for await (const chunk of chunks) yield chunkText(chunk, layout);
}

/** A q-value needs every problem's p-value. Only those stay in memory; the rest waits in a new file at `spoolPath`. */
export async function* statisticsCsv(
  chunks: AsyncIterable<FittedChunk>,
  layout: CsvLayout,
  problems: number,
  spoolPath: string,
  signal?: AbortSignal,
): AsyncGenerator<string> {
  const tests = zeros(problems, layout.names.length);
  const spool = await Spool.open<FittedChunk>(spoolPath);
  try {
    for await (const { first, result } of chunks) {
      tests.data.set(result.pValues, first * tests.cols);
      // The bytes would store every array a second time.
      await spool.add({ first, result: { ...result, bytes: new Uint8Array() } });
    }
    adjustPValues(tests);
    for await (const chunk of spool.items()) {
      signal?.throwIfAborted();
      yield chunkText(chunk, layout, tests.data);
    }
  } finally {
    await spool.close();
  }
}
