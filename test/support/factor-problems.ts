// Inputs for the factor kernels, in the form that factor-reference.ts takes, and their way through a back end.
import { makeRandom } from '../../data-scripts/random.js';
import { OBSERVATION_FIELDS, VARIABLE_FIELDS } from '../../src/backend/factors.js';
import { classify, packed, table } from './factor-reference.js';
import { transpose } from './reference.js';

/** Positive definite, with a diagonal of about `size`. */
function randomCovariance(random, terms, size) {
  const lean = Array.from({ length: terms }, random.normal);
  return table(terms, terms, (i, j) => Math.fround((size * (lean[i] * lean[j] + Number(i === j))) / 2));
}

/** On a coarse grid, fitted values are exact in float32, so even the smallest residuals are. */
function randomFactor(random, terms, lines, variance) {
  return Array.from({ length: lines }, () => ({
    mean: Array.from({ length: terms }, () => Math.round(random.normal() * 16) / 16 + 0),
    covariance: randomCovariance(random, terms, variance * 10 ** (-2 * random.uniform())),
  }));
}

/** The factors' product with noise of about this variance, with gaps, and with outliers of 1e14 and of a few deviations. */
function randomEntries(random, down, across, variance) {
  const cells = table(down.length, across.length, (i, j) => {
    const fitted = down[i].mean.reduce((total, value, k) => total + value * across[j].mean[k], 0);
    const [kind, noise] = [random.uniform(), random.normal() * Math.sqrt(variance)];
    const precision = (0.25 + 0.75 * random.uniform()) / variance;
    if (i + j === 0 || kind > 0.3) return [fitted + noise, precision];
    if (kind > 0.1) return [fitted + 8 * noise, kind > 0.15 ? -precision / 4 : precision];
    return kind > 0.05 ? [NaN, 0] : [Math.sign(noise) * 1e14, -2e-14 * Math.sqrt(precision)];
  });
  const [values, precisions] = [0, 1].map((at) => cells.map((row) => row.map((cell) => Math.fround(cell[at]))));
  return { values, precisions };
}

export function posteriorProblem(length, lines, terms, { variance = 0.25, frozen = 0, withOutliers = false } = {}) {
  const random = makeRandom(7);
  const [basis, truth, own] = [length, lines, lines].map((count) => randomFactor(random, terms, count, variance));
  const prior = randomCovariance(random, terms, 1);
  // A prior as strong as a few entries keeps lines with fewer entries than terms well conditioned.
  const gains = own.map(() => Math.fround((0.5 + random.uniform()) / variance));
  const entries = randomEntries(random, basis, truth, variance);
  return { entries, basis, own, rule: { prior, gains, frozen, withOutliers } };
}

/** `fields` gives each variable's departures from the usual rule. Entries that rounding could decide are made missing. */
export function classifyProblem(rows, cols, terms, { variance = 0.25, cut = 5, fields = () => ({}), level = 1 } = {}) {
  const random = makeRandom(7);
  const near = (value) => Math.fround(value * (0.5 + random.uniform()));
  const variables = randomFactor(random, terms, rows, variance / terms).map((line, i) => ({
    ...line,
    noise: near(variance),
    // These put the tail's cut below its floor, between its bounds, and above `cut`.
    size: near(variance * [0.3, 4, 1000][i % 3]),
    slack: near(variance * (i % 2)),
    leastCap: 0,
    mostCap: Infinity,
    ...fields(i),
  }));
  const observations = randomFactor(random, terms, cols, variance / terms).map((line) => ({
    ...line,
    noise: near(level),
    rounding: near(1e-3),
    pull: near(0.5),
  }));
  const entries = randomEntries(random, variables, observations, variance);
  classify(entries, variables, observations, cut).entries.forEach((row, i) =>
    row.forEach(({ borderline }, j) => {
      if (borderline) [entries.values[i][j], entries.precisions[i][j]] = [NaN, 0];
    }),
  );
  return { entries, variables, observations, cut };
}

const upload = (backend, rows) =>
  backend.upload({ data: Float32Array.from(rows.flat()), rows: rows.length, cols: rows[0].length });

const uploadEntries = (backend, { values, precisions }) => ({
  values: upload(backend, values),
  precisions: upload(backend, precisions),
});

const uploadFactor = (backend, lines) => ({
  means: upload(backend, transpose(lines.map(({ mean }) => mean))),
  covariances: upload(backend, transpose(lines.map(({ covariance }) => packed(covariance)))),
});

const columns = (lines, fields) =>
  Object.fromEntries(fields.map((field) => [field, Float32Array.from(lines, (line) => line[field])]));

/** Uploads the problem, and returns the arguments of `Backend.posterior`. */
export const posteriorArguments = (backend, { entries, basis, own, rule }) => [
  uploadEntries(backend, entries),
  uploadFactor(backend, basis),
  uploadFactor(backend, own),
  { ...rule, prior: Float32Array.from(packed(rule.prior)), gains: Float32Array.from(rule.gains) },
];

/** The same for `Backend.classify`. The scores start as rubbish, which must be overwritten. */
export const classifyArguments = (backend, { entries, variables, observations, cut }) => [
  uploadEntries(backend, entries),
  uploadFactor(backend, variables),
  uploadFactor(backend, observations),
  { variables: columns(variables, VARIABLE_FIELDS), observations: columns(observations, OBSERVATION_FIELDS), cut },
  upload(backend, entries.values),
];

export async function runPosterior(backend, problem) {
  const [entries, basis, own, rule] = posteriorArguments(backend, problem);
  const summary = await backend.posterior(entries, basis, own, rule);
  return { ...summary, means: await backend.download(own.means), covariances: await backend.download(own.covariances) };
}

export async function runClassify(backend, problem, withScores = true) {
  const [entries, variables, observations, rule, scores] = classifyArguments(backend, problem);
  const classification = await backend.classify(
    entries,
    variables,
    observations,
    rule,
    withScores ? scores : undefined,
  );
  return {
    ...classification,
    precisions: await backend.download(entries.precisions),
    ...(withScores && { scores: await backend.download(scores) }),
  };
}
