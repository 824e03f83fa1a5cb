// What the text summary and the page both tell about a fit.
import type { Regression } from '../regression/fit.js';

export interface FitFacts {
  source: string;
  method: keyof typeof METHOD_NAMES;
  response: string;
  predictors: string[];
  intercept: boolean;
  result: Regression & { names: string[] };
  /** By data row. */
  observed: Float64Array;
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

export function formulaOf({ response, predictors, intercept }: FitFacts): string {
  return `${response} ~ ${predictors.join(' + ') || '1'}${intercept ? '' : ' - 1'}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** "2 rows with a missing value: lines 4, 9" */
export function missingText(rows: number[], lines: number[]): string {
  const listed = [
    ...rows.slice(0, LISTED_LINES).map((row) => lines[row]),
    ...(rows.length > LISTED_LINES ? ['…'] : []),
  ];
  return `${counted(rows.length, 'row')} with a missing value: line${rows.length === 1 ? '' : 's'} ${listed.join(', ')}`;
}

export function usedRows({ result }: FitFacts): number[] {
  return [...result.fitted.keys()].filter((row) => !Number.isNaN(result.fitted[row]));
}

/** The noise, the cap and how the search ended, a sentence each. */
export function findingsOf({ result, lines }: FitFacts): string[] {
  const { scale, degreesOfFreedom, tau, loss, lowerBound, status, outliers, dropped, fitted } = result;
  const rows = counted(fitted.length - dropped.length, 'row');
  return [
    `Residual standard error: ${figure(scale, 4)} on ${degreesOfFreedom} degrees of freedom`,
    tau === Infinity
      ? `No cap: all ${rows} count in full`
      : `Cap (tau): ${figure(tau, 4)}, with ${outliers.length} of ${rows} beyond it`,
    `Loss: ${figure(loss, 7)}${lowerBound === undefined ? '' : `, proved lower bound ${figure(lowerBound, 7)}`}; status: ${status}`,
    ...(dropped.length > 0 ? [`Dropped ${missingText(dropped, lines)}`] : []),
  ];
}

export function coefficientCells({ result }: FitFacts, term: number): string[] {
  const [estimate, error] = [result.coefficients[term], result.standardErrors[term]];
  const t = estimate === null || !error ? null : estimate / error;
  return [result.names[term], figure(estimate), figure(error, 4), figure(t, 4), pValueText(result.pValues[term])];
}

export const COEFFICIENT_HEADER = ['', 'Estimate', 'Std. Error', 't value', 'Pr(>|t|)'];

/** A header and the `limit` farthest outliers in the file's order, and a sentence on those that are not shown. */
export function outlierTable(
  { result, observed, lines, labels, response }: FitFacts,
  limit: number,
): { rows: string[][]; note?: string } {
  const { outliers, fitted, residuals } = result;
  const farthest = outliers.toSorted((a, b) => Math.abs(residuals[b]) - Math.abs(residuals[a])).slice(0, limit);
  const cellsOf = (row: number): string[] => [
    String(lines[row]),
    ...(labels ? [labels[row]] : []),
    ...[observed, fitted, residuals].map((values) => figure(values[row])),
  ];
  return {
    rows: [
      ['Line', ...(labels ? ['Label'] : []), response, 'Fitted', 'Residual'],
      ...farthest.sort((a, b) => a - b).map(cellsOf),
    ],
    note:
      outliers.length > limit
        ? `These are the ${limit} farthest of ${outliers.length}; --out lists them all.`
        : undefined,
  };
}
