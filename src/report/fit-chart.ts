// The charts of a fit among its data: a curve with its bands if one column decides it, or else observed against fitted.
import { median } from '../core/statistics.js';
import type { RegressionModel } from '../regression/prediction/model.js';
import { predictRows, type NewRows } from '../regression/prediction/predict.js';
import { drawChart, type Axis, type Band, type Curve, type Point } from './chart.js';
import { figure, METHOD_NAMES, percent, usedRows, type Fit, type FitFacts } from './fit-facts.js';
import type { Markup } from './markup.js';
import { rangeOf, viewOf, type Plot } from './plot.js';

export interface ChartFacts extends FitFacts {
  result: FitFacts['result'] & { model: RegressionModel };
  /** Least squares on the same rows and weights, where it can be computed. */
  leastSquares?: Fit & { model: RegressionModel };
  /** The column from which every term is made, if there is just one and it holds numbers. */
  onlyColumn?: { name: string; values: Float64Array };
}

const CURVE_STEPS = 160;
// A logarithmic axis has ticks at powers of ten, so it needs a range of this ratio.
const LOGARITHMIC_FROM = 30;

/** The column's axis, which is logarithmic if the model takes its logarithm, and places along it for the curves. */
function gridOf({ model }: ChartFacts['result'], label: string, points: Point[]): { axis: Axis; grid: Float64Array } {
  const [least, most] = rangeOf(points.map(({ x }) => x));
  const along = (place: (share: number) => number): Float64Array =>
    Float64Array.from({ length: CURVE_STEPS + 1 }, (_, step) => place(step / CURVE_STEPS));
  const isLogged = model.predictors.every(({ name }) => /\blog(2|10)?\(/.test(name));
  if (isLogged && least > 0 && most > LOGARITHMIC_FROM * least) {
    const axis = { label: `${label} (logarithmic)`, logarithmic: true };
    return { axis, grid: along((share) => least ** (1 - share) * most ** share) };
  }
  const view = viewOf(points, 'x');
  const [low, high] = [Math.max(least, view.limits?.[0] ?? least), Math.min(most, view.limits?.[1] ?? most)];
  const dated = model.readings?.some(({ column, kind }) => column === label && kind === 'date');
  return { axis: { label, dated, ...view }, grid: along((share) => low * (1 - share) + high * share) };
}

function curveChart(facts: ChartFacts, name: string, points: Point[]): Markup {
  const { result, leastSquares, method, response, level, weights } = facts;
  const { axis, grid } = gridOf(result, name, points);
  const weight = weights && median(Float64Array.from(usedRows(facts), (row) => weights.values[row]));
  const rows: NewRows = {
    rows: grid.length,
    numbers: () => grid,
    labels: () => [],
    hasResponse: false,
    weights: weight ? grid.map(() => weight) : undefined,
    listRows: () => '',
  };
  const trace = (values: Float64Array): Curve['points'] =>
    Array.from(grid, (x, step) => ({ x, y: values[step] })).filter(({ y }) => Number.isFinite(y));
  const curveOf = (model: RegressionModel, kind: Curve['kind']): Curve => ({
    kind,
    points: trace(predictRows(model, rows, undefined, level).fitted),
  });
  const curves = [...(leastSquares ? [curveOf(leastSquares.model, 'rival')] : []), curveOf(result.model, 'fit')];
  const bands: Band[] = [];
  for (const kind of result.model.covariance && result.scale > 0 ? (['prediction', 'confidence'] as const) : []) {
    const { bounds } = predictRows(result.model, rows, kind, level);
    if (bounds) bands.push({ kind, points: [...trace(bounds.lower), ...trace(bounds.upper).reverse()] });
  }
  // The bands stay in view where there are inliers. Beyond them a polynomial's would soon fill the chart.
  const [first, last] = rangeOf(points.filter(({ kind }) => kind === 'inlier').map(({ x }) => x));
  const edges = bands.flatMap((band) => band.points.filter(({ x }) => x >= first && x <= last).map(({ y }) => y));
  const newRow = weight ? `new rows of the median weight, ${figure(weight, 4)},` : 'new rows';
  return drawChart({
    id: 'fit',
    title: `${METHOD_NAMES[method]} (solid)${leastSquares ? ' and least squares (dashed)' : ''}`,
    x: axis,
    y: { label: response, ...viewOf(points, 'y', edges) },
    points,
    lines: [],
    curves: curves.filter((curve) => curve.points.length > 0),
    bands: bands.filter((band) => band.points.length > 0),
    note:
      bands.length > 0
        ? `The dark band is the ${percent(level)} confidence interval of the fit itself. The light band is the prediction interval: ${percent(level)} of ${newRow} should fall in it${result.tau === Infinity ? '' : ', outliers aside'}.`
        : 'The fit leaves no noise to measure, so it has no confidence or prediction band.',
  });
}

export function fitCharts(facts: ChartFacts, plot: Plot): Markup[] {
  const { result, leastSquares, onlyColumn, observed, response, method } = facts;
  if (onlyColumn) return [curveChart(facts, onlyColumn.name, plot(onlyColumn.values, observed))];
  if (facts.predictors.length === 0) return [];
  const panel = ({ fitted }: Fit, kind: Curve['kind'], title: string, note: string): Markup => {
    const points = plot(fitted, observed);
    const [x, y] = [viewOf(points, 'x'), viewOf(points, 'y')];
    return drawChart({
      id: kind,
      title: `${title}: observed against fitted`,
      x: { label: `Fitted ${response}`, ...x },
      // The rows that pull least squares belong in its picture, however far they are.
      y: { label: response, ...(kind === 'fit' && y) },
      points,
      lines: [{ kind, at: (value) => value }],
      note,
    });
  };
  const own = 'A row on the line is fitted exactly, so the closer the marks keep to it, the more the model explains.';
  const other = 'The same rows when all count in full. If the two charts look alike, the outliers do little harm.';
  return [
    panel(result, 'fit', METHOD_NAMES[method], own),
    ...(leastSquares ? [panel(leastSquares, 'rival', METHOD_NAMES.ols, other)] : []),
  ];
}
