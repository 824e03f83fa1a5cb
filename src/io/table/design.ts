// A regression's columns in a table, from what the user asked for.
import { InputError, OptionError } from '../../core/errors.js';
import { encode, type Recipe } from '../../formula/encode.js';
import { columnsIn } from '../../formula/syntax.js';
import { labelOf, plainFormula, readFormula, titleOf, type Formula } from '../../formula/terms.js';
import { factorOf } from '../../formula/variables.js';
import { AS_CATEGORIES, categoryWarnings, holdsCategories, labelsOf, logicalsOf } from './categories.js';
import { quoted } from './cells.js';
import type { Column } from './column.js';
import { columnNamed, findColumn, findColumns, listColumns } from './find-column.js';
import { checkMarks, numbersOf, readingOf, responseOf } from './numbers.js';
import type { Table } from './read-table.js';
import { checkWeightColumn } from './weights.js';

/** Names, or numbers from 1. `x` and `factor` are lists with commas, and `formula` takes the place of `y` and `x`. */
export interface ColumnChoice {
  y?: string;
  x?: string;
  factor?: string;
  weights?: string;
  formula?: string;
}

/** Each array has a value for every row of the table, NaN where the row is unusable. None may be written to. */
export interface TableDesign {
  /** Without the intercept. */
  names: string[];
  predictors: Float64Array[];
  weights?: Float64Array;
  /** A formula can take it away. */
  intercept: boolean;
  /** For a summary. */
  formula: string;
  /** The columns that were read as numbers. */
  numeric: Column[];
  warnings: string[];
  recipe: Recipe;
}

export interface TableRegression extends TableDesign {
  response: Float64Array;
  responseName: string;
}

interface Request {
  choice: ColumnChoice;
  intercept: boolean;
  hasResponse: boolean;
  /** The columns that are predictors unless the user says otherwise. */
  free: Column[];
}

function writtenFormula(table: Table, text: string, { choice, intercept, hasResponse, free }: Request): Formula {
  const stray = (['y', 'x'] as const).find((option) => choice[option] !== undefined);
  if (stray) throw new OptionError(stray, 'and --formula both choose columns; leave out one of them');
  const refuse = (name: string): Error =>
    new OptionError(
      'formula',
      `names ${quoted(name)}, which is not a column of ${table.source}; its columns are ${listColumns(table)}`,
    );
  const scope = {
    find: (name: string) => columnNamed(table, name)?.name,
    refuse,
    others: free.map(({ name }) => name),
  };
  const formula = readFormula(text, scope, intercept);
  if (hasResponse && columnsIn(...(formula.response ? [formula.response] : [])).length === 0)
    throw new OptionError('formula', 'has no response; name a column before the ~');
  if (!hasResponse && formula.response)
    throw new OptionError('formula', 'has a response, but those are in --responses; begin it with the ~');
  return formula;
}

function listedFormula(table: Table, { choice: { y, x, weights }, intercept, hasResponse, free }: Request): Formula {
  const response = hasResponse ? (y === undefined ? free.at(-1) : findColumn(table, 'y', y)) : undefined;
  if (hasResponse && !response)
    throw new InputError(
      `${table.source} has no column but that of the ${weights === undefined ? 'groups' : 'weights'}; add one for the response`,
    );
  const sources = x === undefined ? free.filter((column) => column !== response) : findColumns(table, 'x', x);
  if (response && sources.includes(response))
    throw new OptionError(
      'x',
      `names ${quoted(response.name)}, which is the response; leave it out, or choose another with --y`,
    );
  const names = sources.map(({ name }) => name);
  return plainFormula(response?.name, names, intercept);
}

function checkColumns(table: Table, responses: Column[], sources: Column[], isWritten: boolean): void {
  const [y, x] = isWritten ? ['formula', 'formula'] : ['y', 'x'];
  if (table.group && [...responses, ...sources].includes(table.group)) {
    throw new OptionError(
      responses.includes(table.group) ? y : x,
      `names ${quoted(table.group.name)}, which holds the groups; choose another column`,
    );
  }
  const empty = [...responses, ...sources].find((column) => column.isEmpty);
  if (empty)
    throw new InputError(
      `${table.source}: column ${quoted(empty.name)} has no values; ${isWritten ? 'leave it out of the formula' : 'choose the columns with --y and --x'}`,
    );
  const [response] = responses;
  if (!isWritten && response) responseOf(table, response);
}

function choose(
  table: Table,
  choice: ColumnChoice,
  { reserved, ...wanted }: Pick<Request, 'intercept' | 'hasResponse'> & { reserved: Column[] },
): TableDesign & { response?: Float64Array } {
  const weights = choice.weights === undefined ? undefined : findColumn(table, 'weights', choice.weights);
  if (weights) checkWeightColumn(table, weights);
  const free = table.columns.filter((column) => ![table.group, weights, ...reserved].includes(column));
  const request = { ...wanted, choice, free };
  const isWritten = choice.formula !== undefined;
  const formula = isWritten ? writtenFormula(table, choice.formula as string, request) : listedFormula(table, request);

  const columnOf = (name: string): Column => columnNamed(table, name) as Column;
  const responses = formula.response ? columnsIn(formula.response).map(columnOf) : [];
  const sources = columnsIn(...formula.variables).map(columnOf);
  checkColumns(table, responses, sources, isWritten);
  const plain = formula.variables.flatMap((variable) => (variable.kind === 'name' ? [columnOf(variable.name)] : []));
  const forced = findColumns(table, 'factor', choice.factor ?? '');
  const unused = forced.find((column) => !plain.includes(column));
  if (unused) {
    const remedy = isWritten ? 'make it a term of the formula by itself' : 'add it to --x';
    throw new OptionError('factor', `names ${quoted(unused.name)}, which is not a predictor; ${remedy}`);
  }

  const numeric = new Set(weights ? [weights] : []);
  const weightValues = weights && numbersOf(table, weights);
  const { described, warnings, ...encoded } = encode(
    formula,
    {
      rows: table.lines.length,
      keepsInfinite: table.group !== undefined,
      placeOf: (row) => `line ${table.lines[row]} of ${table.source}`,
      holdsCategories: (name) => forced.includes(columnOf(name)) || holdsCategories(table, columnOf(name)),
      numbers(name) {
        const column = columnOf(name);
        const logicals = logicalsOf(column);
        if (logicals) return logicals;
        numeric.add(column);
        return numbersOf(table, column, plain.includes(column) ? AS_CATEGORIES : undefined);
      },
      labels: (name) => labelsOf(table, columnOf(name)),
    },
    weightValues,
  );
  const factors = formula.variables.flatMap((variable, place) => {
    const base = factorOf(variable)?.base ?? variable;
    return described[place].levels && base.kind === 'name' ? [columnOf(base.name)] : [];
  });
  const readings = [...numeric].flatMap((column) => {
    const reading = readingOf(column);
    return reading ? [{ column: column.name, ...reading }] : [];
  });
  return {
    ...encoded,
    weights: weightValues,
    intercept: formula.intercept,
    formula: titleOf(formula),
    numeric: [...numeric],
    warnings: [
      ...checkMarks(table, [...numeric]),
      ...[...new Set(factors)].flatMap((column) => categoryWarnings(table, column)),
      ...warnings,
    ],
    recipe: { formula, predictors: described, weights: weights?.name, readings },
  };
}

export function chooseRegression(table: Table, choice: ColumnChoice, intercept: boolean): TableRegression {
  const design = choose(table, choice, { intercept, hasResponse: true, reserved: [] });
  const { response } = design.recipe.formula;
  return { ...design, response: design.response as Float64Array, responseName: response ? labelOf(response) : '' };
}

/** For responses that lie elsewhere. The `reserved` columns are predictors only if the user names them. */
export function chooseDesign(
  table: Table,
  choice: ColumnChoice,
  intercept: boolean,
  reserved: Column[] = [],
): TableDesign {
  return choose(table, choice, { intercept, hasResponse: false, reserved });
}
