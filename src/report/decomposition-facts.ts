// What the text summary and the page both tell about a decomposition.
import type { Matrix } from '../core/matrix.js';
import { figure } from './fit-facts.js';
import { printable } from './text-table.js';
import { worstCells, worstRows, type Residuals } from './worst.js';

export interface DecompositionFacts {
  source: string;
  /** The file of the saved model that the rows were fitted to. */
  modelSource?: string;
  cap: 'entry' | 'row';
  result: Residuals & {
    center: number[];
    components: Matrix;
    scores: Matrix;
    explained: number[];
    rank: number;
    tau: number;
    scale: number;
    outlierFraction: number;
    iterations: number;
    status: string;
    seconds: number;
    backend: string;
  };
  /** Any one of these may be empty. */
  rowNames?: string[];
  columnNames?: string[];
}

/** A header and then the rows, and which columns hold names. */
export interface Listing {
  rows: string[][];
  left: number[];
}

const NAME_LENGTH = 40;

/** On one line, and cut between characters. */
export function shortName(name: string, length = NAME_LENGTH): string {
  const characters = [...printable(name)];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('');
}

export function rowName({ rowNames }: DecompositionFacts, row: number, length?: number): string {
  return shortName(rowNames?.[row] || `row ${row}`, length);
}

export function columnName({ columnNames }: DecompositionFacts, col: number, length?: number): string {
  return shortName(columnNames?.[col] || String(col), length);
}

export function percent(share: number, digits = 3): string {
  return `${figure(100 * share, digits)}%`;
}

export function countOutlyingRows({ result }: DecompositionFacts): number {
  return result.rowOutliers.reduce((count, outliers) => count + Number(outliers > 0), 0);
}

export function countOutliers({ result }: DecompositionFacts): number {
  return result.rowOutliers.reduce((count, outliers) => count + outliers, 0);
}

const rowHeader = ({ rowNames }: DecompositionFacts): string[] => ['Row', ...(rowNames ? ['Label'] : [])];
const rowCells = ({ rowNames }: DecompositionFacts, row: number): string[] => [
  String(row),
  ...(rowNames ? [shortName(rowNames[row])] : []),
];

export function cellListing(facts: DecompositionFacts, count: number): Listing {
  const { center, components, scores, sparse, scales } = facts.result;
  const rows = worstCells(facts.result, count).map(({ row, col }) => {
    // Neither the input nor the low-rank part need be in memory by now.
    const own = scores.data.subarray(row * scores.cols, (row + 1) * scores.cols);
    const terms = [center[col], ...Array.from(own, (score, k) => score * components.data[k * components.cols + col])];
    const [expected, excess] = [terms.reduce((total, term) => total + term), sparse.data[row * sparse.cols + col]];
    const value = expected + excess;
    // The sum is rounded at the size of its terms, which would show as digits of a value near 0.
    const size = Math.max(Math.abs(expected), Math.abs(excess));
    const isZero =
      Math.abs(value) <
      Math.max(size, ...terms.map(Math.abs)) * (sparse.data instanceof Float32Array ? 2 ** -20 : 2 ** -47);
    // Beside a large offset, more digits are needed to show a difference.
    const more = Math.min(10, Math.max(0, Math.floor(Math.log10(size / Math.abs(excess))) - 1));
    return [
      ...rowCells(facts, row),
      columnName(facts, col),
      figure(isZero ? 0 : value, 6 + more),
      figure(expected, 4 + more),
      `${excess > 0 ? '+' : ''}${figure(excess / scales[col], 3)}`,
    ];
  });
  const header = [...rowHeader(facts), 'Column', 'Value', 'Expected', 'Off by (σ)'];
  const left = [...(facts.rowNames ? [1] : []), ...(facts.columnNames ? [header.indexOf('Column')] : [])];
  return { rows: [header, ...rows], left };
}

export function rowListing(facts: DecompositionFacts, count: number): Listing {
  const { rowOutliers, rowDistances } = facts.result;
  // Under the row cap, every cell of an outlying row is an outlier.
  const counted = facts.cap === 'entry';
  const rows = worstRows(facts.result, count).map((row) => [
    ...rowCells(facts, row),
    ...(counted ? [String(rowOutliers[row])] : []),
    figure(rowDistances[row], 4),
  ]);
  const header = [...rowHeader(facts), ...(counted ? ['Outliers'] : []), 'Distance'];
  return { rows: [header, ...rows], left: facts.rowNames ? [1] : [] };
}
