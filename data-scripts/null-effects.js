// Regressions whose last coefficient is `effect`, under many patterns of noise and outliers. The other slopes are 1.
import { makeRandom } from './random.js';

const NOISES = {
  normal: (random) => random.normal(),
  t3: (random) => random.normal() / Math.sqrt((random.normal() ** 2 + random.normal() ** 2 + random.normal() ** 2) / 3),
  lognormal: (random) => Math.exp(random.normal()),
  Laplace: (random) => Math.log(1 - random.uniform()) - Math.log(1 - random.uniform()),
};

/** Arms of these sizes and deviations, with an indicator for each but the first. */
export const arms = (sizes, deviations) => (random, effect) => {
  const groups = sizes.flatMap((size, arm) => Array(size).fill(arm));
  const truth = groups.map((arm) => (arm === sizes.length - 1 ? effect : 0));
  return {
    x: groups.map((arm) => sizes.slice(1).map((_, other) => Number(arm === other + 1))),
    y: groups.map((arm, i) => deviations[arm] * random.normal() + truth[i]),
    truth,
  };
};

/** `spread` gets a row's predictors, the tested one first. `spoil` may change a row and returns its response. */
export const slopes =
  (rows, cols, { spread = () => 1, noise = 'normal', draw = (random) => random.normal(), spoil } = {}) =>
  (random, effect) => {
    const x = Array.from({ length: rows }, () => Array.from({ length: cols }, () => draw(random)));
    const truth = x.map((row) => row.reduce((total, value, col) => total + value * (col === cols - 1 ? effect : 1), 0));
    const y = x.map((row, i) => {
      const sound = truth[i] + spread(...row.toReversed()) * NOISES[noise](random);
      return spoil ? spoil(row, sound, i / rows, random) : sound;
    });
    return { x, y, truth };
  };

const fan = (x) => Math.exp(0.7 * x);
export const shifted = (share, shift) => (_, y, place) => (place < share ? y + shift : y);

/** A fifth of the rows lie together, far out along the tested predictor and off the fit. */
export const cluster = (distance, height) => (row, y, place, random) => {
  if (place >= 0.2) return y;
  row.forEach((_, col) => (row[col] = 0.1 * random.normal() + (col === row.length - 1 ? distance : 0)));
  return height + 0.1 * random.normal();
};

export const NULL_CASES = {
  'arms of 30, deviations 1 and 5': arms([30, 30], [1, 5]),
  'arms of 40 and 12, deviations 1 and 3': arms([40, 12], [1, 3]),
  'arms of 40 and 12, deviations 3 and 1': arms([40, 12], [3, 1]),
  'arms of 30, deviations 1 and 2': arms([30, 30], [1, 2]),
  'arms of 30, deviations 1 and 50': arms([30, 30], [1, 50]),
  'arms of 8, deviations 1 and 4': arms([8, 8], [1, 4]),
  'four arms of 20, deviations 1, 2, 1 and 6': arms([20, 20, 20, 20], [1, 2, 1, 6]),
  'n = 100, spread exp(0.7 x)': slopes(100, 4, { spread: fan }),
  'n = 40, spread exp(0.7 x)': slopes(40, 2, { spread: fan }),
  'n = 1000, spread exp(0.7 x)': slopes(1000, 4, { spread: fan }),
  'n = 100, spread exp(0.7 x), t3 noise': slopes(100, 4, { spread: fan, noise: 't3' }),
  'n = 100, spread exp(0.7 x), 10% outliers': slopes(100, 4, { spread: fan, spoil: shifted(0.1, 40) }),
  'n = 100, spread 0.3 + |x|': slopes(100, 4, { spread: (x) => 0.3 + Math.abs(x) }),
  'n = 100, spread 1 or 4 by the sign of x': slopes(100, 4, { spread: (x) => (x > 0 ? 4 : 1) }),
  'n = 100, spread exp(0.5 (x + z))': slopes(100, 4, { spread: (x, z) => Math.exp(0.5 * (x + z)) }),
  'n = 100, lognormal x, spread x': slopes(100, 2, { spread: (x) => x, draw: NOISES.lognormal }),
  'n = 100, t3 noise': slopes(100, 4, { noise: 't3' }),
  'n = 100, lognormal noise': slopes(100, 4, { noise: 'lognormal' }),
  'n = 100, Laplace noise': slopes(100, 4, { noise: 'Laplace' }),
  'n = 100, normal noise': slopes(100, 4),
  'n = 20, normal noise': slopes(20, 2),
  'arms of 3': arms([3, 3], [1, 1]),
};

export function drawProblems(make, count, effect = 0, seed = 0) {
  const random = makeRandom(seed);
  return Array.from({ length: count }, () => make(random, effect));
}

/** The share of p-values below 0.05, and the root mean square error, of the last coefficient in `fit`'s results. */
export async function scoreEffect(fit, problems, effect = 0, options = {}) {
  let [significant, squares] = [0, 0];
  for (const { x, y } of problems) {
    const { coefficients, pValues } = await fit(x, y, options);
    significant += Number((pValues.at(-1) ?? 1) < 0.05);
    squares += (coefficients.at(-1) - effect) ** 2;
  }
  return { significant: significant / problems.length, error: Math.sqrt(squares / problems.length) };
}

/** The standard deviation of each coefficient over fits to rows drawn with replacement. */
export async function bootstrapErrors(fit, { x, y }, count) {
  const random = makeRandom(0);
  const draws = [];
  while (draws.length < count) {
    const rows = y.map(() => Math.floor(random.uniform() * y.length));
    const { coefficients } = await fit(
      rows.map((row) => x[row]),
      rows.map((row) => y[row]),
    );
    draws.push(coefficients);
  }
  return draws[0].map((_, term) => {
    const values = draws.map((draw) => draw[term]).filter((value) => value !== null);
    const mean = values.reduce((total, value) => total + value) / values.length;
    return Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / (values.length - 1));
  });
}
