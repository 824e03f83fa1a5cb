// A model applied to new rows: fitted values, their intervals, and the outliers among those whose response is known.
import { InputError, OptionError } from '../../core/errors.js';
import { rowsWhere } from '../../core/matrix.js';
import { designOf } from '../../formula/design.js';
import type { Frame } from '../../formula/evaluate.js';
import { numericVariable, predictorVariable, type Variable } from '../../formula/variables.js';
import { studentCutoff } from '../student.js';
import { breaksAlias } from './aliases.js';
import { errorAt } from './covariance.js';
import { extrapolationWarnings } from './extrapolation.js';
import { formulaOf, type RegressionModel } from './model.js';
import { scaleAt } from './noise.js';
import { logSpreadsOf, type SpreadInputs } from './spread-function.js';

export type IntervalKind = 'confidence' | 'prediction';

export interface NewRows extends Frame {
  /** Whether the frame has the columns of the model's response. */
  hasResponse: boolean;
  weights?: Float64Array;
  /** For messages, such as "lines 4, 9". */
  listRows(rows: number[]): string;
}

/** Each array has a value for every row, and NaN where there is none. */
export interface Prediction {
  fitted: Float64Array;
  /** The rows with no prediction, and those among them that lack a value. The others are explained in `warnings`. */
  dropped: number[];
  incomplete: number[];
  bounds?: { lower: Float64Array; upper: Float64Array };
  judged?: { observed: Float64Array; residuals: Float64Array; outliers: number[]; caps?: Float64Array };
  warnings: string[];
}

/** `logSpreads` is there if the spread varies, and a cap or a prediction interval needs it. */
type RowInputs = SpreadInputs & { logSpreads?: Float64Array };

// A row is far from those that showed the spread if it gets this much more than the widest of them.
const FAR_SPREAD = Math.log(1.5);
// Among fewer new rows, most may well be outliers.
const LEAST_CHECKED_ROWS = 5;

/** Gives a row of the design, with its 1 for an intercept, in one array that it reuses. */
function designRows({ intercept }: RegressionModel, { predictors }: SpreadInputs): (row: number) => Float64Array {
  const terms = new Float64Array(predictors.length + Number(intercept)).fill(1);
  return (row) => {
    predictors.forEach((column, k) => (terms[k + Number(intercept)] = column[row]));
    return terms;
  };
}

/** Each row's noise over that of a typical row of weight 1. Beyond the rows that were fitted it rises up to `headroom`. */
function relativeNoise({ spread }: RegressionModel, inputs: RowInputs, headroom: number): Float64Array {
  const logSpreads =
    spread && inputs.logSpreads?.map((value) => Math.min(Math.max(value, spread.lowest), spread.highest + headroom));
  return inputs.fitted.map((value, row) => {
    const weight = inputs.weights?.[row] ?? 1;
    return Number.isNaN(value) || !(weight > 0) ? NaN : Math.exp(logSpreads?.[row] ?? 0) / Math.sqrt(weight);
  });
}

function boundsOf(model: RegressionModel, inputs: RowInputs, kind: IntervalKind, level: number): Prediction['bounds'] {
  const { covariance, noise } = model;
  if (!covariance || !noise) {
    const cause =
      model.version === 1
        ? 'is of format version 1; fit and save it again'
        : 'has no standard errors; fit it to more rows';
    throw new OptionError('interval', `needs a model with a covariance, but this one ${cause}`);
  }
  const { fitted } = inputs;
  const cutoff = studentCutoff(level, (kind === 'confidence' ? covariance : noise).degreesOfFreedom);
  const [scale, noises] = [scaleAt(noise, level), kind === 'prediction' && relativeNoise(model, inputs, Infinity)];
  const termsAt = designRows(model, inputs);
  const margins = fitted.map(
    (_, row) => cutoff * Math.hypot(errorAt(covariance, termsAt(row)), noises ? scale * noises[row] : 0),
  );
  const [lower, upper] = [-1, 1].map((sign) => fitted.map((value, row) => value + sign * margins[row]));
  return { lower, upper };
}

function classify(model: RegressionModel, inputs: RowInputs, response: Variable): Prediction['judged'] {
  const observed = response.columns[0].map((value) => (Number.isFinite(value) ? value : NaN));
  const residuals = observed.map((value, row) => value - inputs.fitted[row]);
  // As in the fit, no cap is wider than that of the noisiest row that was fitted.
  const caps = relativeNoise(model, inputs, 0).map((noise) => noise * (model.tau ?? Infinity));
  const outliers = rowsWhere(residuals.length, (row) => Math.abs(residuals[row]) > caps[row]);
  return { observed, residuals, outliers, ...(model.tau !== null && (model.spread || inputs.weights) && { caps }) };
}

function misfitWarnings({ residuals, outliers }: NonNullable<Prediction['judged']>): string[] {
  const checked = residuals.reduce((count, value) => count + Number(!Number.isNaN(value)), 0);
  if (checked < LEAST_CHECKED_ROWS || 2 * outliers.length <= checked) return [];
  return [
    `${outliers.length} of ${checked} rows are outliers, so the model does not describe these data; check the columns' units, or fit again`,
  ];
}

/** About what rests on each row's own noise: its prediction interval, and its cap. */
function noiseWarnings({ spread, weights }: RegressionModel, inputs: RowInputs, rows: NewRows): string[] {
  const predicted = (test: (row: number) => boolean): number[] =>
    rowsWhere(inputs.fitted.length, (row) => !Number.isNaN(inputs.fitted[row]) && test(row));
  const weightless = predicted((row) => !((inputs.weights?.[row] ?? 1) > 0));
  const excess = spread && inputs.logSpreads?.map((value) => value - spread.highest);
  const far = excess ? predicted((row) => excess[row] > FAR_SPREAD) : [];
  return [
    weights !== undefined &&
      !inputs.weights &&
      `the model was fitted with weights, so each row is taken to have the weight 1; give ${JSON.stringify(weights)} for their own`,
    weightless.length > 0 &&
      `no weight above 0, and so no cap and no prediction interval: ${rows.listRows(weightless)}`,
    far.length > 0 && `the spread is a guess far beyond the rows that were fitted: ${rows.listRows(far)}`,
  ].filter((warning) => warning !== false);
}

function aliasWarnings(model: RegressionModel, inputs: SpreadInputs, rows: NewRows): string[] {
  if (!model.coefficients.includes(null)) return [];
  const { aliases, centres = [] } = model.covariance ?? {};
  if (!aliases)
    return ['the fit left out aliased columns, so a prediction holds only where those still follow from the others'];
  const termsAt = designRows(model, inputs);
  const unseenRows = rowsWhere(rows.rows, (row) => aliases.some((alias) => breaksAlias(alias, centres, termsAt(row))));
  return unseenRows.length > 0
    ? [
        `the prediction is a guess for ${rows.listRows(unseenRows)}: the fit left out an aliased column, and saw no such combination of values`,
      ]
    : [];
}

export function predictRows(
  model: RegressionModel,
  rows: NewRows,
  interval: IntervalKind | undefined,
  level: number,
): Prediction {
  const formula = formulaOf(model);
  const variables = formula.variables.map((node, place) =>
    predictorVariable(node, rows, () => model.predictors[place].levels !== undefined),
  );
  const misfit = variables.find(({ labels }, place) => !labels !== !model.predictors[place].levels);
  if (misfit)
    throw new InputError(`the model's "predictors" do not describe ${misfit.name}; fit and save the model again`);
  const { columns, lacking, unseen } = designOf(formula, model.predictors, variables, rows.rows);
  const [constant, ...slopes] = model.intercept ? model.coefficients : [0, ...model.coefficients];
  const sums = new Float64Array(rows.rows).fill(constant ?? 0);
  columns.forEach((column, term) => column.forEach((value, row) => (sums[row] += (slopes[term] ?? 0) * value)));
  const fitted = sums.map((value, row) => (Number.isFinite(value) && !lacking.has(row) ? value : NaN));

  const inputs: RowInputs = { predictors: columns, fitted, weights: rows.weights };
  const response = rows.hasResponse && formula.response ? numericVariable(formula.response, rows) : undefined;
  if (model.spread && (response || interval === 'prediction')) inputs.logSpreads = logSpreadsOf(model.spread, inputs);
  const judged = response && classify(model, inputs, response);
  const dropped = rowsWhere(fitted.length, (row) => Number.isNaN(fitted[row]));
  const explained = new Set([
    ...unseen.flatMap((found) => found.rows),
    ...variables.flatMap((found) => found.undefinedRows),
  ]);
  const withoutValue =
    (effect: string) =>
    ({ name, undefinedRows }: Variable): string[] =>
      undefinedRows.length > 0
        ? [`${name} has no finite value, so there is no ${effect} for ${rows.listRows(undefinedRows)}`]
        : [];
  return {
    fitted,
    dropped,
    incomplete: dropped.filter((row) => !explained.has(row)),
    bounds: interval && boundsOf(model, inputs, interval, level),
    judged,
    warnings: [
      ...unseen.map(
        ({ name, label, rows: unseenRows }) =>
          `${name} has a category that the model was not fitted to, such as ${JSON.stringify(label)}, so there is no prediction for ${rows.listRows(unseenRows)}`,
      ),
      ...variables.flatMap(withoutValue('prediction')),
      ...(response ? [response] : []).flatMap(withoutValue('residual')),
      ...extrapolationWarnings(model, variables, rows.listRows),
      ...(judged ? misfitWarnings(judged) : []),
      ...aliasWarnings(model, inputs, rows),
      ...(interval === 'prediction' || (judged && model.tau !== null) ? noiseWarnings(model, inputs, rows) : []),
    ],
  };
}
