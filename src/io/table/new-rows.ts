// A table's columns as the rows that a saved model is applied to.
import { InputError } from '../../core/errors.js';
import { allLevels } from '../../formula/design.js';
import { columnsIn } from '../../formula/syntax.js';
import { formulaOf, type RegressionModel } from '../../regression/prediction/model.js';
import type { NewRows } from '../../regression/prediction/predict.js';
import { labelsOf, logicalsOf } from './categories.js';
import { quoted } from './cells.js';
import type { Column } from './column.js';
import { columnNamed, foldName, listColumns } from './find-column.js';
import { checkMarks, describeReadings, numbersAsFitted } from './numbers.js';
import type { Table, TableOptions } from './read-table.js';
import { checkWeightColumn } from './weights.js';

export interface TableRows {
  rows: Omit<NewRows, 'listRows'>;
  /** How the columns were read, and what was doubtful. Ask once the model has taken its columns. */
  account(): { readings: string[]; warnings: string[] };
}

/** What helps to read a table for this model: a row of one category and no response would else pass for a footnote. */
export function readingHints(model: RegressionModel): Pick<TableOptions, 'modelColumns' | 'categories'> {
  const columns = columnsIn(...formulaOf(model).variables);
  return {
    modelColumns: columns.length > 0 ? columns : undefined,
    categories: new Set(model.predictors.flatMap(allLevels)),
  };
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
    const logicals = logicalsOf(columnOf(name));
    if (logicals) return logicals;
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
      readings: describeReadings([...mismatches.keys()]),
      warnings: [...checkMarks(table, [...mismatches.keys()]), ...[...mismatches.values()].flat()],
    }),
  };
}
