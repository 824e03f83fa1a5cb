// A fitted regression as plain JSON. docs/predict.md describes the format; every version that was released must stay readable.
import { InputError } from '../../core/errors.js';
import { isReading, type ColumnReading } from '../../core/reading.js';
import { countTerms, type Predictor } from '../../formula/design.js';
import { columnsIn } from '../../formula/syntax.js';
import { labelOf, plainFormula, readFormula, type Formula } from '../../formula/terms.js';
import { SHAPES } from './spread-function.js';
import type { Uncertainty } from './uncertainty.js';

/** A fitted regression as plain JSON, for `predict`. Version 1 has only the fields up to `scale`. */
export interface RegressionModel extends Uncertainty {
  format: 'capfit-model';
  version: 1 | 2;
  method: string;
  /** The response's name, or its expression in the formula. */
  response: string;
  intercept: boolean;
  /** Each variable's name, with its categories or its fitted range. */
  predictors: Predictor[];
  /** The intercept, and then each term's. `null` is an aliased term, which adds nothing. */
  coefficients: (number | null)[];
  /** The cap of a typical row. `null` is no cap. */
  tau: number | null;
  /** The standard deviation of such a row's noise. */
  scale: number;
  /** If a formula was given. `predictors` are then its variables. */
  formula?: string;
  /** With a formula: the columns of x, in their order. */
  columns?: string[];
  /** The name of the column of weights. */
  weights?: string;
  /** How the table's columns were read, where they were not plain numbers. */
  readings?: ColumnReading[];
}

export const MODEL_VERSION = 2;

export function formulaOf({ formula, columns = [], response, predictors, intercept }: RegressionModel): Formula {
  const names = predictors.map(({ name }) => name);
  if (formula === undefined) return plainFormula(response, names, intercept);
  const find = (name: string): string | undefined => (name === response || columns.includes(name) ? name : undefined);
  return readFormula(formula, { find, others: columns }, intercept);
}

type Test = (value: unknown) => boolean;

const isString: Test = (value) => typeof value === 'string';
const isSize: Test = (value) => Number.isFinite(value) && (value as number) >= 0;
const isFiniteOrNull: Test = (value) => value === null || Number.isFinite(value);
const optional =
  (accepts: Test): Test =>
  (value) =>
    value === undefined || accepts(value);
const listOf =
  (accepts: Test, least = 0, most = Infinity): Test =>
  (value) =>
    Array.isArray(value) && value.length >= least && value.length <= most && value.every(accepts);
const having =
  (fields: Record<string, Test>): Test =>
  (value) =>
    typeof value === 'object' &&
    value !== null &&
    Object.entries(fields).every(([name, accepts]) => accepts((value as Record<string, unknown>)[name]));

function fitsFormula(model: RegressionModel): boolean {
  try {
    const { variables, response, intercept } = formulaOf(model);

    return (
      response !== undefined &&
      intercept === model.intercept &&
      JSON.stringify(variables.map(labelOf)) === JSON.stringify(model.predictors.map(({ name }) => name)) &&
      columnsIn(...variables).every((name) => model.columns?.includes(name))
    );
  } catch {
    return false;
  }
}

/** In order: each test may rely on the fields before it. */
function fieldTests(model: RegressionModel): Record<Exclude<keyof RegressionModel, 'format' | 'version'>, Test> {
  const { isFinite } = Number;
  const terms = model.coefficients?.length;
  const isInput: Test = (input) =>
    input === 'fitted' ||
    input === 'logWeight' ||
    (Number.isInteger(input) && isSize(input) && (input as number) < terms - Number(model.intercept));
  const pattern = having({
    input: isInput,
    shape: (shape) => Object.keys(SHAPES).includes(shape as string),
    centre: isFinite,
    width: (width) => isFinite(width) && width !== 0,
    coefficient: isFinite,
  });
  return {
    method: isString,
    response: isString,
    intercept: (value) => typeof value === 'boolean',
    predictors: listOf(
      having({
        name: isString,
        levels: optional(listOf(isString)),
        reference: optional(isString),
        range: optional(listOf(isFinite, 2, 2)),
        median: optional(isFinite),
      }),
    ),
    columns: optional(listOf(isString)),
    formula: optional((text) => isString(text) && fitsFormula(model)),
    coefficients: (value) =>
      listOf(isFiniteOrNull)(value) &&
      terms === Number(model.intercept) + countTerms(formulaOf(model), model.predictors),
    tau: isFiniteOrNull,
    scale: isFinite,
    weights: optional(isString),
    readings: optional(listOf((value) => isReading(value) && having({ column: isString })(value))),
    spread: optional(having({ constant: isFinite, patterns: listOf(pattern), lowest: isFinite, highest: isFinite })),
    covariance: optional(
      having({
        centres: listOf(isFinite, terms, terms),
        root: listOf(listOf(isFinite, 0, terms), terms, terms),
        degreesOfFreedom: isSize,
        aliases: optional(listOf(listOf(isFinite, terms, terms))),
      }),
    ),
    noise: optional(having({ degreesOfFreedom: isSize, scales: listOf(having({ level: isSize, scale: isSize }), 1) })),
  };
}

/** `source` names the value in a message. */
export function checkModel(value: unknown, source: string): RegressionModel {
  const model = (value ?? {}) as RegressionModel;
  if (model.format !== 'capfit-model')
    throw new InputError(
      `${source} is not a capfit regression model; give the "model" of a fit, or a saved one after JSON.parse`,
    );
  if (model.version !== 1 && model.version !== MODEL_VERSION) {
    throw new InputError(
      `${source} has format version ${JSON.stringify(model.version)}, and this release reads up to version ${MODEL_VERSION}; upgrade capfit`,
    );
  }
  const damaged = Object.entries(fieldTests(model)).find(
    ([field, accepts]) => !accepts(model[field as keyof RegressionModel]),
  );
  if (damaged) throw new InputError(`${source} has a damaged "${damaged[0]}" field; fit and save the model again`);
  return model;
}
