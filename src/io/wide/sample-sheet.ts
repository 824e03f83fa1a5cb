// A sample sheet as the design that all problems share.
import { arrayInMemory, type ArraySource } from '../../batch/axes.js';
import { incompleteRows } from '../../core/matrix.js';
import { columnsIn } from '../../formula/syntax.js';
import type { Column } from '../table/column.js';
import { chooseDesign, type ColumnChoice, type TableDesign } from '../table/design.js';
import type { Table } from '../table/read-table.js';
import { keepRows } from './columns.js';
import { keysOf, namesRows, type Key } from './keys.js';

export interface SheetDesign extends TableDesign {
  /** The sheet's rows that take part, in the order of the observations. */
  table: Table;
  /** Its columns that the predictors and the weights come from. */
  used: Column[];
  array: ArraySource;
  weightArray?: ArraySource;
  /** Those of its rows that have a missing value. */
  dropped: number[];
}

/**
 * `rows` has the sheet's row for each observation, and `key` is what matched them. No column of names is a predictor
 * by default, but a date or a number that is all that the sheet has is one.
 */
export function sheetDesign(
  sheet: Table,
  rows: number[],
  choice: ColumnChoice,
  intercept: boolean,
  key?: Key,
): SheetDesign {
  const naming = keysOf(sheet)
    .filter(namesRows)
    .flatMap(({ columns }) => columns);
  const isAlone = sheet.columns.every(
    (column) => key?.columns.includes(column) || naming.includes(column) || column.name === choice.weights,
  );
  const reserved = [...naming, ...(key && (key.kind === 'name' || !isAlone) ? key.columns : [])];
  // A category that only the other rows have must get no coefficient.
  const table = keepRows(sheet, rows);
  const design = chooseDesign(
    table,
    choice,
    intercept,
    reserved.map((column) => table.columns[sheet.columns.indexOf(column)]),
  );

  const { predictors, weights } = design;
  const values = new Float64Array(rows.length * predictors.length);
  predictors.forEach((column, at) => column.forEach((value, row) => (values[row * predictors.length + at] = value)));
  const names = [...columnsIn(...design.recipe.formula.variables), design.recipe.weights];
  const isDefault = choice.x === undefined && choice.formula === undefined;
  const mayBeMeant = isDefault && key && key.kind !== 'name' && key.columns.length > 0 && !isAlone;
  const keyWarnings = mayBeMeant
    ? [`${sheet.source}: ${key.title} names the observations, so it is no predictor; to fit it, name it in --x`]
    : [];
  return {
    ...design,
    table,
    used: table.columns.filter(({ name }) => names.includes(name)),
    warnings: [...keyWarnings, ...design.warnings],
    array: arrayInMemory(sheet.source, [rows.length, predictors.length], values),
    weightArray: weights && arrayInMemory(sheet.source, [rows.length], weights),
    dropped: incompleteRows(rows.length, [...predictors, weights]),
  };
}
