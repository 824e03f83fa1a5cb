// One sheet's rows, read by read-excel-file.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../../core/errors.js';
import { MILLISECONDS_PER_DAY as DAY } from '../../../core/reading.js';
import { packageRequire } from '../../../platform/package.js';
import { booleanText, timestampText, timeText } from '../typed-cells.js';
import { tagsOf, WORKBOOK, type Archive } from './archive.js';
import { guardSheet } from './guard.js';

type Cell = string | number | boolean | Date | null;
type Row = { values: (string | number)[]; line: number };

const [DAY_0_OF_1900, DAY_0_OF_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

function valueOf(cell: Cell, dayZero: number): string | number {
  if (typeof cell === 'boolean') return booleanText(cell);
  if (!(cell instanceof Date)) return cell ?? '';
  let time = cell.getTime();
  if (Number.isNaN(time)) return '#NUM!';
  // The library rounds down, which leaves many a whole second 1 ms short.
  if ((time + 1) % 10 === 0) time++;
  const day = Math.floor((time - dayZero) / DAY);
  // The 1900 system counts a 29 February 1900, which did not exist.
  if (dayZero === DAY_0_OF_1900 && day > 0 && day < 60) time += DAY;
  const seconds = Math.floor(time / 1000);
  return (day === 0 ? timeText : timestampText)(seconds, (time - seconds * 1000) * 1e6);
}

async function parse(
  parts: Record<string, string>,
  number: number,
  source: string,
  signal?: AbortSignal,
): Promise<Cell[][]> {
  const worker = new Worker(packageRequire.resolve('#xlsx-thread'), {
    execArgv: [],
    workerData: { parts, number },
  });
  try {
    return (await once(worker, 'message', { signal }))[0];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new InputError(`${source} does not fit in memory; save the sheet as CSV`);
  } finally {
    await worker.terminate();
  }
}

/** The rectangle around the filled cells, with its blank rows. `number` counts the sheets from 1. */
export async function readRows(
  archive: Archive,
  number: number,
  part: string,
  source: string,
  signal?: AbortSignal,
): Promise<{ rows: Row[]; warnings: string[] }> {
  const workbook = archive.shared[WORKBOOK];
  const awaitsCalculation = /\bfullCalcOnLoad=["'](1|true)/.test(workbook);
  const { xml, warnings, uncalculated } = guardSheet(await archive.unpack(part), source, awaitsCalculation);
  const cells = await parse({ ...archive.shared, [part]: xml }, number, source, signal);
  for (const [row, column] of uncalculated) (cells[row - 1] ??= [])[column - 1] = '#N/A';
  const dayZero = tagsOf(workbook, 'workbookPr')[0]?.date1904 === '1' ? DAY_0_OF_1904 : DAY_0_OF_1900;
  let [top, left, right] = [Infinity, Infinity, 0];
  cells.forEach((row, at) => {
    const first = row.findIndex((cell) => (cell ?? null) !== null);
    if (first >= 0) [top, left, right] = [Math.min(top, at), Math.min(left, first), Math.max(right, row.length)];
  });
  const rows = Array.from(cells.slice(top), (row = [], at) => ({
    values: Array.from({ length: right - left }, (_, column) => valueOf(row[left + column], dayZero)),
    line: top + at + 1,
  }));
  return { rows, warnings };
}
