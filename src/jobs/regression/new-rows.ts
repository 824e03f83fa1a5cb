// The rows that the library's `predict` is given, in whichever form they come, as named columns.
import { InputError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { isoDays, MILLISECONDS_PER_DAY } from '../../core/reading.js';
import { allLevels } from '../../formula/design.js';
import { columnsIn } from '../../formula/syntax.js';
import { formulaOf, type RegressionModel } from '../../regression/prediction/model.js';
import type { NewRows } from '../../regression/prediction/predict.js';
import { isCells, isTensor, type MatrixInput } from '../matrix-input.js';
import { toColumnsOrMatrix, type VectorInput } from './observations.js';
import { describe } from '../options.js';
import { toWeights } from './weights.js';

/** A category is a string or a number. A date counts as its days since 1970, and `null` or `NaN` is a missing value. */
type Value = number | string | boolean | Date | null;

/** As for `fit`, but a cell may be a category; or an object for each row; or an object of columns. */
export type PredictInput =
  | MatrixInput
  | VectorInput
  | readonly Value[]
  | readonly (readonly Value[])[]
  | readonly Readonly<Record<string, Value | undefined>>[]
  | Readonly<Record<string, ArrayLike<Value>>>;

interface NamedColumns {
  rows: number;
  named: Map<string, ArrayLike<unknown>>;
}

const LISTED_ROWS = 20;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !isCells(value) && !(value instanceof Date);

function byPlace(
  names: string[],
  rows: number,
  cols: number,
  cellAt: (row: number, col: number) => unknown,
): NamedColumns {
  if (cols !== names.length) {
    throw new InputError(
      `x has ${cols} column(s) but the model has ${names.length}: ${names.join(', ')}; give an array for each row, as in [[1, 2]], with those in that order`,
    );
  }
  const columnAt = (col: number): unknown[] => Array.from({ length: rows }, (_, row) => cellAt(row, col));
  return { rows, named: new Map(names.map((name, col) => [name, columnAt(col)])) };
}

function fromArray(x: unknown[], names: string[]): NamedColumns {
  if (x.length === 0) return { rows: 0, named: new Map(names.map((name) => [name, []])) };
  const [first] = x;
  const isLikeFirst = (row: unknown): boolean =>
    isCells(first) ? isCells(row) && row.length === first.length : isRecord(row) === isRecord(first);
  const odd = x.findIndex((row) => !isLikeFirst(row));
  if (odd >= 0)
    throw new InputError(`row ${odd} of x is ${describe(x[odd])}, unlike row 0; give every row the same form`);
  if (isCells(first)) return byPlace(names, x.length, first.length, (row, col) => (x[row] as unknown[])[col]);
  if (!isRecord(first)) return byPlace(names, x.length, 1, (row) => x[row]);
  const records = x as Record<string, unknown>[];
  const keys = new Set(records.flatMap(Object.keys));
  return {
    rows: x.length,
    named: new Map([...keys].map((key) => [key, records.map((record) => record[key] ?? null)])),
  };
}

function fromObject(x: Record<string, unknown>): NamedColumns {
  const entries = Object.entries(x) as [string, ArrayLike<unknown>][];
  const rows = entries[0]?.[1]?.length ?? 0;
  const odd = entries.find(([, column]) => !isCells(column) || column.length !== rows);
  if (odd) {
    throw new InputError(
      `column ${describe(odd[0])} of x is ${describe(odd[1])}; give arrays of one length, or an array with an object for each row`,
    );
  }
  return { rows, named: new Map(entries) };
}

async function toColumns(x: unknown, names: string[]): Promise<NamedColumns> {
  if (Array.isArray(x)) return fromArray(x, names);
  const isMatrix = isRecord(x) && (isTensor(x) || (isCells(x.data) && typeof (x as Partial<Matrix>).rows === 'number'));
  if (isRecord(x) && !isMatrix) return fromObject(x);
  const { data, rows, cols } = await toColumnsOrMatrix(x as MatrixInput, 'x');
  return byPlace(names, rows, cols, (row, col) => data[row * cols + col]);
}

function numberOf(cell: unknown, name: string, row: number): number {
  if (typeof cell === 'boolean') return Number(cell);
  const value =
    cell instanceof Date
      ? cell.getTime() / MILLISECONDS_PER_DAY
      : typeof cell === 'string'
        ? isoDays(cell)
        : (cell ?? NaN);
  if (typeof value === 'number' && Math.abs(value) !== Infinity) return value;
  throw new InputError(
    `x has ${describe(cell)} at row ${row} of ${describe(name)}; use a finite number or a Date, or NaN for a missing value`,
  );
}

function categoryOf(cell: unknown, levels: Set<string>): string | undefined {
  if (cell === null || cell === undefined || cell === '' || Number.isNaN(cell)) return undefined;
  if (cell instanceof Date) return cell.toJSON()?.replace('T00:00:00.000Z', '');
  // Tables spell a boolean in several ways.
  const spelt = typeof cell === 'boolean' && [...levels].find((level) => level.toLowerCase() === String(cell));
  return spelt || String(cell);
}

export async function toNewRows(model: RegressionModel, x: PredictInput, given?: VectorInput): Promise<NewRows> {
  const { rows, named } = await toColumns(x, model.columns ?? model.predictors.map(({ name }) => name));
  const columnOf = (name: string): ArrayLike<unknown> => {
    const column = named.get(name);
    if (column) return column;
    throw new InputError(
      `x has no column ${describe(name)}, which the model needs; it has ${[...named.keys()].join(', ') || 'none'}`,
    );
  };
  const numbers = (name: string): Float64Array =>
    Float64Array.from(columnOf(name), (cell, row) => numberOf(cell, name, row));
  const levels = new Set(model.predictors.flatMap(allLevels));
  const weights =
    given ?? (model.weights !== undefined && named.has(model.weights) ? numbers(model.weights) : undefined);
  const { response } = formulaOf(model);
  return {
    rows,
    numbers,
    labels: (name) => Array.from(columnOf(name), (cell) => categoryOf(cell, levels)),
    hasResponse: response !== undefined && columnsIn(response).every((name) => named.has(name)),
    weights: weights && Float64Array.from(await toWeights(weights, rows)),
    listRows: (listed) =>
      `row${listed.length > 1 ? 's' : ''} ${listed.slice(0, LISTED_ROWS).join(', ')}${listed.length > LISTED_ROWS ? ', …' : ''}`,
  };
}
