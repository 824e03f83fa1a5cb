// What a finished fit must remember to judge new rows and to give them intervals.
import { seededRandom, spreadIndices } from '../../core/random.js';
import type { Float64Fitter } from '../float64.js';
import type { Plan } from '../request.js';
import type { ProblemReader } from '../stack.js';
import { aliasesOf } from './aliases.js';
import { covarianceOf, type Covariance } from './covariance.js';
import { noiseOf, normalNoise, soundSizes, type Noise } from './noise.js';
import { matchSpread, type SpreadFunction, type SpreadInputs } from './spread-function.js';

/** A fit with no degrees of freedom has none of these, and one of constant spread has no `spread`. */
export interface Uncertainty {
  /** Of the coefficients, for confidence intervals. */
  covariance?: Covariance;
  /** The size of the noise, for prediction intervals. */
  noise?: Noise;
  /** How the noise varies from row to row. */
  spread?: SpreadFunction;
}

const NOISE_ROWS = 10_000;
const SPREAD_ROWS = 2000;
const SPREAD_ROWS_PER_TERM = 12;

function spreadOf(fitter: Float64Fitter, { rows, count }: ProblemReader, inputs: SpreadInputs): SpreadFunction {
  const [gains, rootWeights] = [fitter.view('gains'), fitter.view('rootWeights')];
  const inliers: number[] = [];
  let [least, most] = [Infinity, 0];
  for (let i = 0; i < count; i++) {
    if (fitter.record.isOutlier(i)) continue;
    inliers.push(i);
    least = Math.min(least, rootWeights[i] / gains[i]);
    most = Math.max(most, rootWeights[i] / gains[i]);
  }
  const size = Math.max(SPREAD_ROWS, SPREAD_ROWS_PER_TERM * fitter.terms);
  const sample = Array.from(spreadIndices(inliers.length, size, seededRandom(0)), (place) => inliers[place]);
  const first = fitter.terms - inputs.predictors.length;
  const matched = matchSpread(
    Float64Array.from(sample, (i) => Math.log(rootWeights[i] / gains[i])),
    sample.map((i) => rows[i]),
    inputs,
    {
      centres: fitter.view('centres').subarray(first),
      spreads: fitter.view('spreads').subarray(first),
      responseSpread: fitter.view('responseSpread')[0],
    },
  );
  return { ...matched, lowest: Math.log(least), highest: Math.log(most) };
}

function fittedNoise(fitter: Float64Fitter, { count }: ProblemReader, plan: Plan): Noise {
  const { scale, tau, freedom, outliers } = fitter.record;
  if (plan.uncapped) return normalNoise(scale, freedom);
  const [all, gains, [unit], [rank]] = (['residuals', 'gains', 'unit', 'rank'] as const).map((name) =>
    fitter.view(name),
  );
  const sample = spreadIndices(count, NOISE_ROWS, seededRandom(0));
  const residuals = new Float64Array(sample.length);
  for (let i = 0; i < sample.length; i++) residuals[i] = all[sample[i]] * gains[sample[i]] * unit;
  if (plan.method === 'acls' && plan.tau === 'auto') {
    const { scales } = noiseOf(residuals, { cap: tau, scale, freedom, inliers: count - outliers });
    // Each pattern of the spread makes a row's own noise as uncertain again as the scale does.
    return { degreesOfFreedom: freedom / (1 + fitter.view('spreadTerms')[0]), scales };
  }
  const sound = soundSizes(residuals, rank);
  return noiseOf(residuals, { ...sound, inliers: sound.freedom + rank });
}

/** It is the last to read the fitter, whose factor it replaces. */
export function uncertaintyOf(
  fitter: Float64Fitter,
  reader: ProblemReader,
  plan: Plan,
  inputs: SpreadInputs,
): Uncertainty {
  const spread = fitter.record.spreadVaries && { spread: spreadOf(fitter, reader, inputs) };
  const rows = reader.rows.subarray(0, reader.count);
  const aliases = aliasesOf(fitter, (term) =>
    Float64Array.from(rows, (row) => inputs.predictors[term - Number(plan.intercept)][row]),
  );
  const covariance = covarianceOf(fitter, plan);
  if (covariance && aliases.length > 0 && aliases.flat().every(Number.isFinite)) covariance.aliases = aliases;
  return { ...spread, ...(covariance && { covariance, noise: fittedNoise(fitter, reader, plan) }) };
}
