// How often prediction intervals hold new sound rows, under many patterns of noise and outliers.
import { arms, drawProblems, shifted, slopes } from './null-effects.js';

const fan = (x) => Math.exp(0.7 * x);
const uniform = (random) => 10 * random.uniform();
const eitherSide = (share, shift) => (_, y, place, random) =>
  place < share ? y + shift * (1 + random.uniform()) * Math.sign(random.normal()) : y;

/** `sound` draws the new rows. The noise grows with the last predictor, where it varies. */
const withSlopes = (rows, cols, settings = {}) => ({
  fitted: slopes(rows, cols, settings),
  sound: slopes(600, cols, { ...settings, spoil: undefined }),
});
const withArms = (sizes, deviations) => ({
  fitted: arms(sizes, deviations),
  sound: arms(
    sizes.map((size) => 10 * size),
    deviations,
  ),
});

export const COVERAGE_CASES = {
  'n = 15, normal noise': withSlopes(15, 1),
  'n = 100, normal noise': withSlopes(100, 4),
  'n = 100, 20 slopes': withSlopes(100, 20),
  'n = 100, 20% shifted by 8σ': withSlopes(100, 4, { spoil: shifted(0.2, 8) }),
  'n = 1000, 20% shifted by 6σ': withSlopes(1000, 4, { spoil: shifted(0.2, 6) }),
  'n = 40, 10% off by 4σ to 8σ': withSlopes(40, 2, { spoil: eitherSide(0.1, 4) }),
  'n = 300, 15% with ten times the noise': withSlopes(300, 2, {
    spoil: (_, y, place, random) => y + (place < 0.15 ? 10 * random.normal() : 0),
  }),
  'n = 100, t3 noise': withSlopes(100, 4, { noise: 't3' }),
  'n = 1000, t3 noise': withSlopes(1000, 4, { noise: 't3' }),
  'n = 300, Laplace noise': withSlopes(300, 4, { noise: 'Laplace' }),
  'n = 300, lognormal noise': withSlopes(300, 4, { noise: 'lognormal' }),
  'arms of 30, deviations 1 and 5': withArms([30, 30], [1, 5]),
  'arms of 40 and 12, deviations 1 and 3': withArms([40, 12], [1, 3]),
  'four arms of 50, deviations 1, 2, 1 and 6': withArms([50, 50, 50, 50], [1, 2, 1, 6]),
  'six arms of 7, the last with 6 times the noise': withArms(Array(6).fill(7), [1, 1, 1, 1, 1, 6]),
  'n = 12, spread 0.1 + x': withSlopes(12, 1, { spread: (x) => 0.1 + x, draw: uniform }),
  'n = 40, spread exp(0.7 x)': withSlopes(40, 2, { spread: fan }),
  'n = 100, spread exp(0.7 x)': withSlopes(100, 4, { spread: fan }),
  'n = 1000, spread exp(0.7 x)': withSlopes(1000, 4, { spread: fan }),
  'n = 300, spread exp(0.7 x), 10% outliers': withSlopes(300, 4, { spread: fan, spoil: shifted(0.1, 40) }),
  'n = 300, spread 0.1 + x': withSlopes(300, 1, { spread: (x) => 0.1 + x, draw: uniform }),
  'n = 2000, spread 0.1 + x': withSlopes(2000, 1, { spread: (x) => 0.1 + x, draw: uniform }),
  'n = 300, spread 1 + x, 10% outliers on both sides': withSlopes(300, 2, {
    spread: (x) => 1 + x,
    draw: uniform,
    spoil: eitherSide(0.1, 80),
  }),
  'n = 300, spread 0.3 + |x|': withSlopes(300, 4, { spread: (x) => 0.3 + Math.abs(x) }),
  'n = 300, spread 1 or 4 by the sign of x': withSlopes(300, 4, { spread: (x) => (x > 0 ? 4 : 1) }),
  'n = 300, spread exp(0.5 (x + z))': withSlopes(300, 4, { spread: (x, z) => Math.exp(0.5 * (x + z)) }),
};

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

/**
 * The share of new responses within their prediction intervals: of all, and of the rows whose last predictor is below
 * and above its mean. `confidence` is the share of true means within theirs, which needs noise that is not skewed.
 */
export async function scoreCoverage({ fit, predict }, { fitted, sound }, count, { level, ...options } = {}) {
  const fresh = drawProblems(sound, count, 1, 1);
  const held = { all: [], low: [], high: [], confidence: [] };
  for (const [index, problem] of drawProblems(fitted, count, 1).entries()) {
    const { model } = await fit(problem.x, problem.y, options);
    const { x, y, truth } = fresh[index];
    const isWithin = async (interval, values) => {
      const { lower, upper } = await predict(model, x, { interval, level });
      return values.map((value, row) => Number(lower[row] <= value && value <= upper[row]));
    };
    const within = await isWithin('prediction', y);
    const middle = mean(x.map((row) => row.at(-1)));
    held.all.push(mean(within));
    held.low.push(mean(within.filter((_, row) => x[row].at(-1) < middle)));
    held.high.push(mean(within.filter((_, row) => x[row].at(-1) >= middle)));
    held.confidence.push(mean(await isWithin('confidence', truth)));
  }
  return Object.fromEntries(Object.entries(held).map(([name, shares]) => [name, mean(shares)]));
}

/** The share of a table's rows within the intervals of a fit without their tenth, and of those that the fit would not flag. */
export async function crossValidateCoverage({ fit, predict }, { x, y }, options) {
  const [all, sound] = [[], []];
  for (let fold = 0; fold < 10; fold++) {
    // The golden ratio keeps any period in the rows out of step with the folds.
    const part = (values, isHeldOut) =>
      values.filter((_, row) => (Math.floor(((row * 0.618034) % 1) * 10) === fold) === isHeldOut);
    const { model } = await fit(part(x, false), part(y, false), options);
    const columns = model.predictors.map(({ name }, col) => [name, part(x, true).map((row) => row[col])]);
    const observed = part(y, true);
    const { lower, upper, outliers } = await predict(
      model,
      { ...Object.fromEntries(columns), y: observed },
      { interval: 'prediction' },
    );
    observed.forEach((value, row) => {
      all.push(Number(lower[row] <= value && value <= upper[row]));
      if (!outliers.includes(row)) sound.push(all.at(-1));
    });
  }
  return { all: mean(all), sound: mean(sound) };
}
