// How far a sound row lies from the true fit: as normal noise does, unless the residuals show another shape.
import { median, SIGMA_PER_MEDIAN } from '../../core/statistics.js';

/** For a typical row of weight 1. */
export interface Noise {
  degreesOfFreedom: number;
  /** At each level, the standard deviation of the normal noise that has the same central interval. Levels rise. */
  scales: { level: number; scale: number }[];
}

/** Levels, and their cutoffs under normal noise. */
const CUTOFFS = [
  [0.5, 0.67449],
  [0.8, 1.28155],
  [0.9, 1.64485],
  [0.95, 1.95996],
  [0.99, 2.57583],
];
// Sizes beyond the cap are counted in bands whose ends have the ratio BAND. Each band of a tail has at most SLOWEST_DECAY
// times the rows of the one before.
const BAND = 1.5;
const SLOWEST_DECAY = 0.9;
// A quantile needs so many rows beyond it.
const LEAST_BEYOND = 4;
// A quantile's difference from the normal one counts half where its square is so many times what chance gives.
const SHRINKAGE = 2;
// Where the cap does not follow the noise, rows are sound within so many standard deviations.
const SOUND = 3.5;

export function normalNoise(scale: number, degreesOfFreedom: number): Noise {
  return { degreesOfFreedom, scales: [{ level: 0.95, scale }] };
}

/** A cap and a scale for residuals of a fit whose own cap was set in another way. */
export function soundSizes(residuals: Float64Array, terms: number): Record<'cap' | 'scale' | 'freedom', number> {
  const sizes = residuals.map(Math.abs);
  const cap = SOUND * SIGMA_PER_MEDIAN * median(sizes.slice());
  const within = sizes.filter((size) => size <= cap);
  const freedom = Math.max(1, within.length - terms);
  return {
    cap,
    freedom,
    scale: cap && cap * Math.sqrt(within.reduce((total, size) => total + (size / cap) ** 2, 0) / freedom),
  };
}

/**
 * The sizes beyond the cap that are the tail of the noise, from the rising `sizes` on one side of the fit. A tail thins
 * out steadily from the cap on. Outliers do not: they lie beyond a gap, or grow denser farther out.
 */
function tailOf(sizes: Float64Array, cap: number): number[] {
  const bandAt = (step: number): Float64Array =>
    sizes.subarray(...[step - 1, step].map((end) => sizes.findLastIndex((size) => size <= cap * BAND ** end) + 1));
  const tail: number[] = [];
  for (let step = 1, room = bandAt(0).length; room > 0; step++) {
    const band = bandAt(step);
    if (bandAt(step + 1).length + bandAt(step + 2).length > 2 * band.length) break;
    room = Math.min(band.length, room * SLOWEST_DECAY);
    tail.push(...band.subarray(0, Math.round(room)));
  }
  return tail;
}

/** `residuals` are each over its row's relative spread, and it sorts them. */
export function noiseOf(residuals: Float64Array, fit: Record<'cap' | 'scale' | 'freedom' | 'inliers', number>): Noise {
  const { cap, scale, freedom, inliers } = fit;
  if (scale === 0) return normalNoise(0, freedom);
  const sorted = residuals.sort();
  const [first, end] = [sorted.findIndex((value) => value >= -cap), sorted.findLastIndex((value) => value <= cap) + 1];
  const middle = sorted.findLastIndex((value) => value < 0) + 1;
  const tails = [sorted.slice(0, middle).map(Math.abs).reverse(), sorted.subarray(middle)].flatMap((sizes) =>
    tailOf(sizes, cap),
  );
  const sound = new Float64Array(end - first + tails.length);
  for (let i = first; i < end; i++) sound[i - first] = Math.abs(sorted[i]);
  sound.set(tails, end - first);
  sound.sort();
  // Residuals are smaller than the noise, by what the fit took up.
  const shrunk = scale * Math.sqrt(freedom / inliers);
  const count = Math.min(freedom, sound.length);
  let last = scale;
  const scales = CUTOFFS.map(([level, cutoff]) => {
    if ((1 - level) * sound.length < LEAST_BEYOND) return { level, scale: Math.max(scale, last) };
    const excess = Math.log(Math.max(sound[Math.ceil(level * (sound.length + 1)) - 1] / (cutoff * shrunk), 1e-3));
    // The variance of a quantile's logarithm under normal noise, less the part that it shares with the scale's.
    const density = Math.sqrt(2 / Math.PI) * Math.exp(-(cutoff ** 2) / 2);
    const chance = ((level * (1 - level)) / (density * cutoff) ** 2 - 0.5) / count;
    last = scale * Math.exp(excess ** 3 / (excess ** 2 + SHRINKAGE * chance));
    return { level, scale: last };
  });
  return { degreesOfFreedom: freedom, scales };
}

/** Between two levels it is interpolated on the logarithm of the tail. */
export function scaleAt({ scales }: Noise, level: number): number {
  const next = scales.findIndex((known) => known.level >= level);
  if (next <= 0) return (scales.at(next) as Noise['scales'][number]).scale;
  const [low, high] = [scales[next - 1], scales[next]];
  const share = Math.log((1 - level) / (1 - low.level)) / Math.log((1 - high.level) / (1 - low.level));
  return low.scale + share * (high.scale - low.scale);
}
