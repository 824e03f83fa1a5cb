// Which column is the response and which are the predictors, from what the user asked for.
import { InputError, OptionError } from '../../core/errors.js';
import { categoryWarnings, holdsCategories } from './categories.js';
import { quoted } from './cells.js';
import type { Column } from './column.js';
import { findColumn, findColumns } from './find-column.js';
import { checkMarks, responseOf } from './numbers.js';
import { describePredictors, encodeTerms, type Predictor } from './predictors.js';
import type { Table } from './read-table.js';
import { checkWeightColumn } from './weights.js';

/** Names, or numbers from 1. `x` and `factor` are lists with commas. */
export interface ColumnChoice {
  y?: string;
  x?: string;
  factor?: string;
  weights?: string;
}

export interface Formula {
  response: Column;
  predictors: Predictor[];
  /** The table's column for each predictor. */
  sources: Column[];
  weights?: Column;
  warnings: string[];
}

/** A regression's columns, each with a value for every row of the table. */
export interface Variables {
  predictors: Float64Array[];
  response: Float64Array;
  weights?: Float64Array;
}

export function chooseFormula(table: Table, choice: ColumnChoice, intercept: boolean): Formula {
  const { y, x, factor = '' } = choice;
  const weights = choice.weights === undefined ? undefined : findColumn(table, 'weights', choice.weights);
  if (weights) checkWeightColumn(table, weights);
  const free = table.columns.filter((column) => column !== table.group && column !== weights);
  const response = y === undefined ? free.at(-1) : findColumn(table, 'y', y);
  if (!response)
    throw new InputError(
      `${table.source} has no column but that of the ${weights ? 'weights' : 'groups'}; add one for the response`,
    );
  const sources = x === undefined ? free.filter((column) => column !== response) : findColumns(table, 'x', x);
  if (table.group && [response, ...sources].includes(table.group)) {
    throw new OptionError(
      response === table.group ? 'y' : 'x',
      `names ${quoted(table.group.name)}, which holds the groups; choose another column`,
    );
  }
  if (sources.includes(response))
    throw new OptionError(
      'x',
      `names ${quoted(response.name)}, which is the response; leave it out, or choose another with --y`,
    );
  const forced = findColumns(table, 'factor', factor);
  const unused = forced.find((column) => !sources.includes(column));
  if (unused) throw new OptionError('factor', `names ${quoted(unused.name)}, which is not a predictor; add it to --x`);
  const empty = [response, ...sources].find((column) => column.isEmpty);
  if (empty)
    throw new InputError(
      `${table.source}: column ${quoted(empty.name)} has no values; choose the columns with --y and --x`,
    );
  responseOf(table, response);

  const factors = sources.filter((column) => forced.includes(column) || holdsCategories(table, column));
  const required = weights ? [response, weights] : [response];
  const predictors = describePredictors(table, required, sources, factors, intercept);
  const warnings = checkMarks(table, [...required, ...sources.filter((column) => !factors.includes(column))]);
  return {
    response,
    predictors,
    sources,
    weights,
    warnings: [...warnings, ...factors.flatMap((column) => categoryWarnings(table, column))],
  };
}

/** New arrays. The response is missing in a row that lacks a category. */
export function valuesOf(table: Table, formula: Formula): Variables {
  const { columns, unusable } = encodeTerms(table, formula.predictors, formula.sources);
  const response = formula.response.numbers.slice();
  for (const row of unusable) response[row] = NaN;
  return { predictors: columns, response, weights: formula.weights?.numbers.slice() };
}
