// New components are the singular vectors of the standardised residuals that noise could not have produced. Outliers are
// clipped there, and not left out: a pattern that several rows share is structure, however far from the model it lies.
import type { Backend, DeviceMatrix } from '../../backend/backend.js';
import { OUTLIER_PULL } from '../../backend/factor-constants.js';
import type { Classification, Tally } from '../../backend/factors.js';
import type { Matrix, Shape } from '../../core/matrix.js';
import type { Run } from '../../core/run.js';
import { sum } from '../../core/statistics.js';
import { FactorModel } from '../factor-model.js';
import { residualSpectrum } from '../missing-components.js';

// Components much weaker than the first wait for the next round, as the first distorts them.
const STRONG_SHARE = 0.3;
// Each line's energy is raised by this share of the mean, so that a line with few entries is not blown up.
const POOLED_ENERGY = 0.1;
// `project` drops what exceeds a line's scale, and nothing should be dropped here.
const HEADROOM = 1000;
// Where gaps leave lines short, the edge of the noise is blurred, by about this over their length to the power 2/3 (Johnstone, 2001).
// Components within the blur are added, and the priors remove those that are noise.
const EDGE_BLUR = 0.7;
// In a very oblong matrix the edge is so sharp that any unevenness of the noise would pass it. This is over a long line's length.
const LEAST_EDGE = 1.2;
// One round adds at most this many weights for each inlier, so that a tiny matrix is not simply matched.
const WEIGHTS_PER_INLIER = 0.5;

/** Scales that give all lines about the same energy, so that no single line can make a component. */
function evenScales({ inliers, outliers, freedom, squares }: Tally, pullOf: (line: number) => number): Float32Array {
  const energies = squares.map((total, line) => {
    const energy = Math.max(total, freedom[line] / 4) + (OUTLIER_PULL * pullOf(line)) ** 2 * outliers[line];
    return (energy * (inliers[line] + outliers[line])) / Math.max(1, freedom[line] + outliers[line]);
  });
  const mean = sum(energies) / energies.length || 1;
  return energies.map((energy) => Math.sqrt(energy / mean + POOLED_ENERGY));
}

/** The length of a line of noise. Lines with little energy, such as empty ones, hardly count. */
function typicalLength(squares: Float32Array): number {
  return Math.sqrt(squares.reduce((total, value) => total + value * value, 0) / sum(squares));
}

/** Each value is held against the edge of the noise that would remain without it and those before it. */
function countAbove(values: number[], edge: number, energy: number, { rows, cols }: Shape): number {
  let [remaining, count] = [energy, 0];
  values.slice(0, Math.max(1, Math.min(rows, cols) - 1)).forEach((value, k) => {
    remaining -= value * value;
    const noiseShare = (Math.max(0, remaining / energy) * rows * cols) / Math.max(1, (rows - k - 1) * (cols - k - 1));
    if (value > edge * Math.sqrt(Math.min(1, noiseShare))) count = k + 1;
  });
  return count;
}

export interface Search {
  /** cols × rows, from `classify`. */
  scores: DeviceMatrix;
  classification: Classification;
  /** The rows' pulls in that classification. */
  pulls: Float32Array;
  rank: number;
  most: number;
  /** Whether to take the leading vectors even if they are noise. */
  forced: boolean;
}

/** The weights of at most `most` new components, as a matrix with a row for each, of mean square 1. */
export async function findComponents(backend: Backend, search: Search, run: Run): Promise<Matrix<Float32Array>> {
  const { scores, classification, pulls, rank, most, forced } = search;
  const { variables, observations } = classification;
  const residuals = new FactorModel(backend, { byRow: backend.transpose(scores), byColumn: scores });
  const rowScales = evenScales(observations, (row) => pulls[row]);
  const meanPull =
    Math.sqrt(sum(pulls.map((pull, row) => pull ** 2 * observations.outliers[row])) / sum(observations.outliers)) || 0;
  const columnScales = evenScales(variables, () => meanPull).map((scale) => HEADROOM * scale);
  const spectrum = await residualSpectrum(residuals, { cap: 1, rowScales, columnScales, probes: rank }, run);
  const vectors = await backend.download(spectrum.vectors);
  backend.release(spectrum.vectors, residuals.observations.byRow);
  residuals.release();

  // The fit has squeezed the noise into a share of the dimensions.
  const [inliers, outliers] = [sum(variables.inliers), sum(variables.outliers)];
  const freeShare = (sum(variables.freedom) + outliers) / (inliers + outliers);
  const lengths = [spectrum.rowSquares, spectrum.columnSquares].map(typicalLength);
  const edge = Math.max(lengths[0] + lengths[1], LEAST_EDGE * Math.max(...lengths)) / Math.sqrt(freeShare);
  const energy = sum(spectrum.rowSquares);
  // Lines that are empty or constant hold no noise, and so no dimension of it.
  const [liveRows, liveColumns] = [spectrum.rowSquares, spectrum.columnSquares].map((squares, side) =>
    Math.round(sum(squares) / lengths[side] ** 2),
  );
  const shape = { rows: liveRows - 1 - rank, cols: liveColumns - rank };
  const strong = spectrum.values.filter((value) => value > STRONG_SHARE * spectrum.values[0]);
  const missing = 1 - (inliers + outliers) / rowScales.length / columnScales.length;
  const blur =
    (EDGE_BLUR * missing ** 2) / Math.max(1, inliers / Math.max(rowScales.length, columnScales.length)) ** (2 / 3);
  const supported = Math.max(1, Math.floor((WEIGHTS_PER_INLIER * inliers) / (rowScales.length + columnScales.length)));
  const count = Math.min(
    most,
    forced ? strong.length : Math.min(supported, countAbove(strong, (1 - blur) * edge, energy, shape)),
  );

  const rows = rowScales.length;
  const data = vectors.slice(0, count * rows).map((value, at) => value / rowScales[at % rows]);
  for (let k = 0; k < count; k++) {
    const weights = data.subarray(k * rows, (k + 1) * rows);
    const size = Math.sqrt(weights.reduce((total, value) => total + value * value, 0) / rows);
    for (let row = 0; row < rows; row++) weights[row] /= size;
  }
  return { data, rows: count, cols: rows };
}
