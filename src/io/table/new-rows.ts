// A table's columns as the rows that a saved model is applied to.
import { InputError } from '../../core/errors.js';
import { columnsIn } from '../../formula/syntax.js';
import { formulaOf, type RegressionModel } from '../../regression/prediction/model.js';
import type { NewRows } from '../../regression/prediction/predict.js';
import { labelsOf } from './categories.js';
import { quoted } from './cells.js';
import type { Column } from './column.js';
import { columnNamed, foldName, listColumns } from './find-column.js';
import { checkMarks, describeReadings, numbersAsFitted } from './numbers.js';
import type { Table } from './read-table.js';
import { checkWeightColumn } from './weights.js';

export interface TableRows {
  rows: Omit<NewRows, 'listRows'>;
  /** How the columns were read, and what was doubtful. Ask once the model has taken its columns. */
  account(): { readings: string[]; warnings: string[] };
}

export function newRowsOf(table: Table, model: RegressionModel): TableRows {
  const { response, variables } = formulaOf(model);
  const wanted = [...new Set([...columnsIn(...variables, ...(response ? [response] : [])), model.weights ?? ''])];
  // A model with both x and X must not find one column for the two.
  const find = (name: string): Column | undefined => {
    const column = columnNamed(table, name);
    const isTaken =
      column && column.name !== name && wanted.filter((other) => foldName(other) === foldName(name)).length > 1;
    return isTaken ? undefined : column;
  };
  const columnOf = (name: string): Column => {
    const column = find(name);
    if (column) return column;
    throw new InputError(
      `${table.source} has no column ${quoted(name)}, which the model needs; its columns are ${listColumns(table)}`,
    );
  };
  const mismatches = new Map<Column, string[]>();
  const numbers = (name: string): Float64Array => {
    const fitted = model.readings?.find(({ column }) => column === name);
    const { values, warnings } = numbersAsFitted(table, columnOf(name), fitted);
    mismatches.set(columnOf(name), warnings);
    return values;
  };
  const weights = model.weights !== undefined && find(model.weights)?.isEmpty === false ? model.weights : undefined;
  const weightValues = weights === undefined ? undefined : numbers(weights);
  if (weights !== undefined) checkWeightColumn(table, columnOf(weights));
  return {
    rows: {
      rows: table.lines.length,
      numbers,
      labels: (name) => labelsOf(table, columnOf(name)),
      hasResponse: response !== undefined && columnsIn(response).every(find),
      weights: weightValues,
    },
    account: () => ({
      readings: describeReadings(table, [...mismatches.keys()]),
      warnings: [...checkMarks(table, [...mismatches.keys()]), ...[...mismatches.values()].flat()],
    }),
  };
}
