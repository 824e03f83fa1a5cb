// What the text summary and the page both tell about a fit.
import { rowsWhere } from '../core/matrix.js';
import type { FitRequest, Regression } from '../regression/fit.js';

/** A fit as its caller gets it, with the diagnostics turned into warnings. */
export type Fit = Omit<Regression, 'diagnostics' | 'uncertainty'>;

export interface FitFacts {
  source: string;
  method: keyof typeof METHOD_NAMES;
  response: string;
  /** With every term spelt out. */
  formula: string;
  intercept: boolean;
  /** What was asked for, which decides what the fit looked for. */
  request: Pick<FitRequest, 'tau' | 'spread' | 'solver'>;
  result: Fit & { names: string[] };
  diagnostics: Regression['diagnostics'];
  /** Of the result's intervals. */
  level: number;
  /** How the columns were read, where they were not plain numbers. */
  readings: string[];
  /** By data row. */
  observed: Float64Array;
  /** The columns of the design, without the intercept. */
  predictors: Float64Array[];
  weights?: { name: string; values: Float64Array };
  lines: number[];
  labels?: string[];
}

export const METHOD_NAMES = {
  acls: 'Capped least squares',
  ols: 'Least squares',
  huber: 'Adaptive Huber regression',
  lts: 'Least trimmed squares',
};

const LISTED_LINES = 20;
// R's limit too.
const LEAST_P_VALUE = 2e-16;

export function figure(value: number | null, digits = 6): string {
  if (value === null || Number.isNaN(value)) return 'NA';
  if (!Number.isFinite(value)) return value > 0 ? 'Inf' : '-Inf';
  const short = Number(value.toPrecision(digits));
  return short !== 0 && (Math.abs(short) < 1e-4 || Math.abs(short) >= 1e9) ? short.toExponential() : String(short);
}

function pValueText(value: number | null): string {
  return value !== null && value < LEAST_P_VALUE ? '<2e-16' : figure(value, 3);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** "lines 4, 9" */
export function linesText(rows: number[], lines: number[]): string {
  const listed = rows.slice(0, LISTED_LINES).map((row) => lines[row]);
  return `line${rows.length === 1 ? '' : 's'} ${listed.join(', ')}${rows.length > LISTED_LINES ? ', …' : ''}`;
}

/** "2 rows with a missing value: lines 4, 9" */
export function missingText(rows: number[], lines: number[]): string {
  return `${counted(rows.length, 'row')} with a missing value: ${linesText(rows, lines)}`;
}

/** The rows that took part: those with no missing value, and a weight above 0. */
export function usedRows({ result: { caps } }: FitFacts): number[] {
  return rowsWhere(caps.length, (row) => !Number.isNaN(caps[row]));
}

/** The narrowest and the widest cap of the rows that took part. */
export function capRange(caps: Float64Array): [number, number] {
  let [narrowest, widest] = [Infinity, -Infinity];
  for (const cap of caps) {
    if (cap < narrowest) narrowest = cap;
    if (cap > widest) widest = cap;
  }
  return [narrowest, widest];
}

/** The weights, and the row that the scale and tau describe where the rows' noise differs. */
function unevennessOf({ result, weights }: FitFacts, used: number): { findings: string[]; standard: string } {
  const varies = result.spread === 'varying';
  const weightless = result.caps.length - result.dropped.length - used;
  const findings = weights
    ? [`Weights: ${weights.name}${weightless > 0 ? `; ${counted(weightless, 'row')} of weight 0 took no part` : ''}`]
    : [];
  const standard = varies || weights ? `, for a ${varies ? 'typical ' : ''}row${weights ? ' of weight 1' : ''}` : '';
  return { findings, standard };
}

/** The noise, the cap and how the search ended, a sentence each. */
export function findingsOf(facts: FitFacts): string[] {
  const { scale, degreesOfFreedom, rSquared, tau, caps, loss, lowerBound, status, outliers, dropped } = facts.result;
  const used = usedRows(facts).length;
  const rows = counted(used, 'row');
  const { findings, standard } = unevennessOf(facts, used);
  const [narrowest, widest] = capRange(caps);
  const capped = `Cap (tau): ${figure(tau, 4)}${standard}`;
  const capFindings =
    narrowest < widest
      ? [
          capped,
          `Each row has its own cap, from ${figure(narrowest, 4)} to ${figure(widest, 4)}, with ${outliers.length} of ${rows} beyond theirs`,
        ]
      : [`${capped}, with ${outliers.length} of ${rows} beyond it`];
  return [
    ...findings,
    `Residual standard error: ${figure(scale, 4)} on ${degreesOfFreedom} degrees of freedom${standard}`,
    `R-squared${tau === Infinity ? '' : ' of the inliers'}: ${figure(rSquared, 4)}`,
    ...(tau === Infinity ? [`No cap: all ${rows} count in full`] : capFindings),
    `Loss: ${figure(loss, 7)}${lowerBound === undefined ? '' : `, proved lower bound ${figure(lowerBound, 7)}`}; status: ${status}`,
    ...(dropped.length > 0 ? [`Dropped ${missingText(dropped, facts.lines)}`] : []),
  ];
}

export function coefficientCells({ result }: FitFacts, term: number): string[] {
  const [estimate, error] = [result.coefficients[term], result.standardErrors[term]];
  const t = estimate === null || !error ? null : estimate / error;
  return [result.names[term], figure(estimate), figure(error, 4), figure(t, 4), pValueText(result.pValues[term])];
}

/** "95%" */
export const percent = (share: number): string => `${figure(100 * share, 10)}%`;

/** Both ends of a coefficient's interval, with enough digits to tell them apart. */
export function intervalEnds({ result }: FitFacts, term: number): string[] {
  const ends = result.intervals[term];
  if (!ends) return ['NA', 'NA'];
  const [low, high] = ends;
  const shared = Math.ceil(Math.log10(Math.max(-low, high) / (high - low)));
  return ends.map((end) => figure(end, Number.isFinite(shared) ? Math.min(Math.max(shared + 3, 4), 15) : 6));
}

export const COEFFICIENT_HEADER = ['', 'Estimate', 'Std. Error', 't value', 'Pr(>|t|)'];

/** A header and the `limit` farthest outliers in the file's order, and a sentence on those that are not shown. */
export function outlierTable(
  { result, observed, lines, labels, response }: FitFacts,
  limit: number,
): { rows: string[][]; note?: string } {
  const { outliers, fitted, residuals, caps } = result;
  const [narrowest, widest] = capRange(caps);
  const ownCaps = narrowest < widest;
  const distanceOf = (row: number): number => Math.abs(residuals[row]) / (ownCaps ? caps[row] : 1);
  const farthest = outliers.toSorted((a, b) => distanceOf(b) - distanceOf(a)).slice(0, limit);
  const cellsOf = (row: number): string[] => [
    String(lines[row]),
    ...(labels ? [labels[row]] : []),
    ...[observed, fitted, residuals].map((values) => figure(values[row])),
    ...(ownCaps ? [figure(caps[row], 4)] : []),
  ];
  return {
    rows: [
      ['Line', ...(labels ? ['Label'] : []), response, 'Fitted', 'Residual', ...(ownCaps ? ['Cap'] : [])],
      ...farthest.sort((a, b) => a - b).map(cellsOf),
    ],
    note:
      outliers.length > limit
        ? `These are the ${limit} farthest of ${outliers.length}; --out lists them all.`
        : undefined,
  };
}
