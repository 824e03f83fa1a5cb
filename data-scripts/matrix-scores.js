// How a decomposition of the real matrices is scored, and what other tools reach on them.
import { join } from 'node:path';
import { readNpy } from '../dist/io/npy/read.js';

/** The lowest error of pursuit (on raw or standardised columns), soft-impute and MacroPCA on each damaged matrix. */
export const BEST_PEER_ERRORS = {
  topgear: 0.611,
  digits: 0.816,
  octane: 0.278,
  elec: 0.153,
  metro: 0.45,
  jasper: 0.077,
  yale: 0.477,
};

/** The rows of `octane` that hold alcohol. */
export const ALCOHOL_ROWS = [24, 25, 35, 36, 37, 38];

const realMatrixPath = (name) => join(process.env.CAPFIT_DATA, 'matrices', `${name}.npy`);
export const readRealMatrix = (name) => readNpy(realMatrixPath(name));

export function geometricMean(values) {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

/** The mean of `valueAt` in each of `count` groups of entries, passing over NaN. An empty group gets 0. */
function groupMeans(entries, count, groupOf, valueAt) {
  const [totals, sizes] = [new Float64Array(count), new Float64Array(count)];
  for (let at = 0; at < entries; at++) {
    const value = valueAt(at);
    if (Number.isNaN(value)) continue;
    totals[groupOf(at)] += value;
    sizes[groupOf(at)]++;
  }
  return totals.map((total, group) => total / (sizes[group] || 1));
}

const columnMeans = ({ data, cols }, valueAt) => groupMeans(data.length, cols, (at) => at % cols, valueAt);
const rowMeans = ({ data, rows, cols }, valueAt) =>
  groupMeans(data.length, rows, (at) => Math.floor(at / cols), valueAt);

export function columnDeviations(matrix) {
  const { data, cols } = matrix;
  const means = columnMeans(matrix, (at) => data[at]);
  return columnMeans(matrix, (at) => (data[at] - means[at % cols]) ** 2).map(Math.sqrt);
}

/**
 * `error` is the root mean square of `lowRank` minus the original over the shifted and the hidden entries, in column
 * standard deviations. `f` is the F-measure of `outliers` against the shifted entries.
 */
export function scoreRepair(original, damaged, { lowRank, outliers }) {
  const deviations = columnDeviations(original);
  let [squares, repaired, shifted, flagged, hits] = [0, 0, 0, 0, 0];
  original.data.forEach((value, at) => {
    flagged += outliers.data[at];
    if (Number.isNaN(value) || damaged.data[at] === value) return;
    squares += ((lowRank.data[at] - value) / deviations[at % original.cols]) ** 2;
    repaired++;
    if (Number.isNaN(damaged.data[at])) return;
    shifted++;
    hits += outliers.data[at];
  });
  return { error: Math.sqrt(squares / repaired), f: (2 * hits) / (shifted + flagged) };
}

/** The root mean square of `filled` minus the original, over the entries that only `gappy` lacks. */
export function gapError(original, gappy, filled) {
  let [squares, gaps] = [0, 0];
  original.data.forEach((value, at) => {
    if (Number.isNaN(value) || !Number.isNaN(gappy.data[at])) return;
    squares += (filled.data[at] - value) ** 2;
    gaps++;
  });
  return Math.sqrt(squares / gaps);
}

const MEANS_SWEEPS = 50;

/** The least-squares fit of a row's effect plus a column's: the fill that a decomposition has to beat. */
export function rowPlusColumnMeans(matrix) {
  const { data, rows, cols } = matrix;
  const rowOf = (at) => Math.floor(at / cols);
  let [ofRow, ofColumn] = [new Float64Array(rows)];
  for (let sweep = 0; sweep < MEANS_SWEEPS; sweep++) {
    ofColumn = columnMeans(matrix, (at) => data[at] - ofRow[rowOf(at)]);
    ofRow = rowMeans(matrix, (at) => data[at] - ofColumn[at % cols]);
  }
  return { data: Float64Array.from(data, (_, at) => ofRow[rowOf(at)] + ofColumn[at % cols]), rows, cols };
}

/** The share of the spikes that is flagged, and the share of the other entries. */
export function scoreSpikes(spikes, outliers) {
  let [count, hits, falseAlarms] = [0, 0, 0];
  spikes.data.forEach((spike, at) => {
    count += spike;
    if (spike) hits += outliers.data[at];
    else falseAlarms += outliers.data[at];
  });
  return { found: hits / count, falseAlarms: falseAlarms / (spikes.data.length - count) };
}

/** The indices of the rows with a flagged entry. */
export function flaggedRows({ data, rows, cols }) {
  return [...Array(rows).keys()].filter((row) => data.subarray(row * cols, (row + 1) * cols).includes(1));
}
