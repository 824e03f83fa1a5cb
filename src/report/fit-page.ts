// A fit as one HTML page, with no script and nothing to fetch.
import { seededRandom, spreadIndices } from '../core/random.js';
import { drawChart, type Curve, type Point, type StraightLine } from './chart.js';
import { documentOf, tableOf } from './document.js';
import {
  COEFFICIENT_HEADER,
  coefficientCells,
  figure,
  findingsOf,
  METHOD_NAMES,
  outlierTable,
  usedRows,
  type Fit,
  type FitFacts,
} from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import { residualChart, type Plot } from './residual-chart.js';

export interface PageContent extends FitFacts {
  /** Least squares on the same rows and weights, where it can be computed. */
  rival?: Fit;
  /** The values of the predictor, if there is just one and it is a number. */
  onlyPredictor?: Float64Array;
  warnings: string[];
}

const DRAWN_OF_A_KIND = 1500;
const LISTED_OUTLIERS = 500;

/** A large table is thinned, the inliers and the outliers each on their own. */
function plotterOf(content: PageContent): { plot: Plot; thinned: boolean } {
  const { result, lines, labels } = content;
  const flagged = new Set(result.outliers);
  const kinds = [usedRows(content).filter((row) => !flagged.has(row)), result.outliers];
  const drawn = kinds.flatMap((rows) =>
    Array.from(spreadIndices(rows.length, DRAWN_OF_A_KIND, seededRandom(0)), (place) => rows[place]),
  );
  const plot: Plot = (x, y) =>
    drawn
      .map((row): Point => ({
        x: x[row],
        y: y[row],
        kind: flagged.has(row) ? 'outlier' : 'inlier',
        title: `line ${lines[row]}${labels ? `: ${labels[row]}` : ''}`,
      }))
      .filter((point) => Number.isFinite(point.x + point.y));
  return { plot, thinned: kinds.some((rows) => rows.length > DRAWN_OF_A_KIND) };
}

/** The caps on either side of the fit. With weights they would jump from row to row, and make no curve. */
function capCurves({ result: { spread, fitted, caps }, weights }: FitFacts, x: Float64Array, plot: Plot): Curve[] {
  if (spread === 'constant' || weights) return [];
  return [1, -1].map((sign) => {
    const edge = fitted.map((value, row) => value + sign * caps[row]);
    return { kind: 'cap', points: plot(x, edge).sort((a, b) => a.x - b.x) };
  });
}

function fitCharts(content: PageContent, plot: Plot): Markup[] {
  const { result, rival, onlyPredictor, observed, response, intercept, method } = content;
  const y = { label: response };
  if (onlyPredictor) {
    const lineOf = ({ coefficients }: Fit, kind: StraightLine['kind']): StraightLine => {
      const [level, slope] = intercept ? coefficients : [0, ...coefficients];
      return { kind, at: (x) => (level ?? 0) + (slope ?? 0) * x };
    };
    const lines = [...(rival ? [lineOf(rival, 'rival')] : []), lineOf(result, 'fit')];
    const title = `${METHOD_NAMES[method]} (solid)${rival ? ' and least squares (dashed)' : ''}`;
    const [points, curves] = [plot(onlyPredictor, observed), capCurves(content, onlyPredictor, plot)];
    return [drawChart({ id: 'fit', title, x: { label: result.names[Number(intercept)] }, y, points, lines, curves })];
  }
  const panel = ({ fitted }: Fit, kind: StraightLine['kind'], title: string): Markup =>
    drawChart({
      id: kind,
      title,
      x: { label: `Fitted ${response}` },
      y,
      points: plot(fitted, observed),
      lines: [{ kind, at: (x) => x }],
    });
  return [panel(result, 'fit', METHOD_NAMES[method]), ...(rival ? [panel(rival, 'rival', METHOD_NAMES.ols)] : [])];
}

export function pageOf(content: PageContent): string {
  const { result, rival, source, method, warnings } = content;
  const { plot, thinned } = plotterOf(content);
  const coefficients = result.names.map((_, term) => [
    ...coefficientCells(content, term),
    ...(rival ? [figure(rival.coefficients[term]), figure(rival.standardErrors[term], 4)] : []),
  ]);
  const { rows, note } = outlierTable(content, LISTED_OUTLIERS);
  const body = markup`<h1>${content.formula}</h1><p class="note">${METHOD_NAMES[method]} on ${source}</p>
<ul>${[...findingsOf(content), ...warnings.map((warning) => `Warning: ${warning}`)].map((finding) => markup`<li>${finding}</li>`)}</ul>
<h2>Coefficients</h2>
${tableOf([[...COEFFICIENT_HEADER, ...(rival ? [METHOD_NAMES.ols, 'Its Std. Error'] : [])], ...coefficients])}
<h2>The fit and its residuals</h2>
<p class="note">Rings are outliers, and dotted lines are caps. Point at a mark for its line.${thinned ? ` At most ${DRAWN_OF_A_KIND} inliers and as many outliers are drawn.` : ''}</p>
<div class="charts">${fitCharts(content, plot)}${residualChart(content, plot)}</div>
<h2>Outliers</h2>
${result.outliers.length > 0 ? tableOf(rows) : markup`<p>No row lies beyond the cap.</p>`}
${note ? markup`<p class="note">${note}</p>` : ''}`;
  return documentOf(`capfit: ${content.formula}`, body);
}
