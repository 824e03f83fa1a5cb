// The factor kernels in plain float64, written from their definitions. Entries are arrays of rows, and a factor is a list
// of lines, each with a `mean` and a full `covariance`.
import { inverse, Matrix } from 'ml-matrix';
import { HISTOGRAM_BINS, LEAST_CUT, LEAST_KEEP, OUTLIER_PULL, TAIL_CUT } from '../../src/backend/factor-constants.js';
import { DAMPING } from '../../src/backend/line-constants.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => sum(a.map((value, at) => value * b[at]));
const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
const quadratic = (matrix, vector) => dot(vector, times(matrix, vector));

export const table = (rows, cols, value) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => value(i, j)));
export const packed = (matrix) => matrix.flatMap((row, i) => row.slice(0, i + 1));

function lineEquations({ values, precisions }, basis, line, { prior, gains, withOutliers }) {
  const normal = prior.map((row) => row.map((value) => gains[line] * value));
  const side = prior.map(() => 0);
  basis.forEach(({ mean, covariance }, entry) => {
    const signed = precisions[entry][line];
    const weight = withOutliers ? Math.abs(signed) : Math.max(0, signed);
    for (let i = 0; i < mean.length && weight > 0; i++) {
      side[i] += weight * values[entry][line] * mean[i];
      for (let j = 0; j < mean.length; j++) normal[i][j] += weight * (mean[i] * mean[j] + covariance[i][j]);
    }
  });
  return { normal, side };
}

/** The new factor and the summary. No pivot is raised, so the prior must be positive definite. */
export function posterior(entries, basis, own, rule) {
  const { prior, gains, frozen } = rule;
  const terms = prior.length;
  const lines = own.map(({ mean: present }, line) => {
    const { normal, side } = lineEquations(entries, basis, line, rule);
    for (let i = 0; i < terms; i++) {
      side[i] += DAMPING * normal[i][i] * present[i];
      normal[i][i] *= 1 + DAMPING;
    }
    const held = present.slice(0, frozen);
    const rest = side.map((value, i) => value - dot(held, normal[i])).slice(frozen);
    const block = normal.slice(frozen).map((row) => row.slice(frozen));
    const free = frozen < terms ? inverse(new Matrix(block)).to2DArray() : [];
    return {
      mean: [...held, ...times(free, rest)],
      covariance: table(terms, terms, (i, j) => free[i - frozen]?.[j - frozen] ?? 0),
    };
  });
  return {
    lines,
    covariance: table(terms, terms, (i, j) => sum(lines.map(({ covariance }, line) => gains[line] * covariance[i][j]))),
    energies: lines.map(({ mean, covariance }) => quadratic(prior, mean) + dot(prior.flat(), covariance.flat())),
  };
}

function classifyEntry(value, present, variable, observation, cut) {
  if (Number.isNaN(value)) return { precision: 0, score: 0, inliers: 0, outliers: 0, freedom: 0, squares: 0 };
  const r = value - dot(variable.mean, observation.mean);
  const v = variable.noise * observation.noise + observation.rounding * variable.size;
  const [q1, q2] = [
    quadratic(variable.covariance, observation.mean),
    quadratic(observation.covariance, variable.mean),
  ].map((q) => Math.max(0, q));
  const [k1, k2] = [q1, q2].map((q) => Math.max(LEAST_KEEP, 1 - Math.max(0, present) * q));
  const variance = v + q1 / k1 + q2 / k2 + variable.slack;
  const z = Math.abs(r) / (k1 * k2 * Math.sqrt(variance));
  const limit = Math.min(cut, Math.max(LEAST_CUT, TAIL_CUT * (variable.size / variance) ** 0.25));
  const inlier = Math.abs(r) <= variable.leastCap || (Math.abs(r) <= variable.mostCap && z <= limit);
  const share = inlier ? 1 : (observation.pull * OUTLIER_PULL) / Math.max(z, OUTLIER_PULL);
  const place = 4 * Math.log2(z) + HISTOGRAM_BINS / 2;
  return {
    precision: inlier ? 1 / v : -share / variance,
    score: (share * r) / Math.sqrt(inlier ? v : variance),
    inliers: Number(inlier),
    outliers: Number(!inlier),
    freedom: inlier ? k1 * k2 : 0,
    squares: inlier ? (r * r) / v : 0,
    bin: Math.min(HISTOGRAM_BINS - 1, Math.max(0, Math.floor(place))),
    borderline: Math.abs(z / limit - 1) < 1e-3 || Math.abs(place - Math.round(place)) < 5e-3,
  };
}

function tally(lines) {
  const total = (field) => lines.map((line) => sum(line.map((entry) => entry[field])));
  return Object.fromEntries(['inliers', 'outliers', 'freedom', 'squares'].map((field) => [field, total(field)]));
}

/** Each line carries its own fields of the rule. An entry is `borderline` if rounding could change its side or its bin. */
export function classify({ values, precisions }, variables, observations, cut) {
  const entries = table(variables.length, observations.length, (i, j) =>
    classifyEntry(values[i][j], precisions[i][j], variables[i], observations[j], cut),
  );
  const histogram = new Array(HISTOGRAM_BINS).fill(0);
  for (const { bin } of entries.flat()) if (bin !== undefined) histogram[bin]++;
  return {
    entries,
    variables: tally(entries),
    observations: tally(observations.map((_, j) => entries.map((row) => row[j]))),
    histogram,
  };
}
