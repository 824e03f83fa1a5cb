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
// The ratio of the ends of the two bands of sizes under the cap, from which the tail is continued beyond it.
const BAND = 1.5;
// A quantile's difference from the normal one counts half where its square is so many times what chance gives.
const SHRINKAGE = 2;
// Where the cap does not follow the noise, rows are sound within so many standard deviations.
const SOUND = 3.5;

export function normalNoise(scale: number, degreesOfFreedom: number): Noise {
  return { degreesOfFreedom, scales: [{ level: 0.95, scale }] };
}

/** A cap and a scale for residuals of a fit whose own cap was set in another way. */
export function soundSizes(sizes: Float64Array, terms: number): { cap: number; scale: number; freedom: number } {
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
 * The quantile function of the sound rows' sizes. A heavy tail goes on beyond the cap, so as many of the rows there are
 * sound as a power law leaves room for. Gross outliers, which no tail leads up to, widen nothing.
 */
function soundQuantiles(sorted: Float64Array, cap: number): (level: number) => number {
  const [inner, outer, within] = [BAND ** 2, BAND, 1].map(
    (ratio) => sorted.findLastIndex((size) => size <= cap / ratio) + 1,
  );
  const decay = Math.min(0.9, (within - outer) / Math.max(1, outer - inner));
  const tail = Math.min(sorted.length - within, ((within - outer) * decay) / (1 - decay));
  return (level) => {
    const sound = within + tail;
    const seen = sorted[Math.min(Math.ceil(sound), Math.ceil(level * (sound + 1))) - 1];
    const beyond = (1 - level) * sound;
    return Math.min(seen, beyond < tail ? cap * BAND ** (Math.log(beyond / tail) / Math.log(decay)) : cap);
  };
}

/** `sizes` are those of the residuals, each over its row's relative spread, and it sorts them. */
export function noiseOf(
  sizes: Float64Array,
  fit: { cap: number; scale: number; freedom: number; inliers: number },
): Noise {
  const { cap, scale, freedom, inliers } = fit;
  if (scale === 0) return normalNoise(0, freedom);
  const quantileOf = soundQuantiles(sizes.sort(), cap);
  // Residuals are smaller than the noise, by what the fit took up.
  const shrunk = scale * Math.sqrt(freedom / inliers);
  const count = Math.min(freedom, sizes.length);
  const scales = CUTOFFS.map(([level, cutoff]) => {
    const excess = Math.log(Math.max(quantileOf(level) / (cutoff * shrunk), 1e-3));
    // The variance of a quantile's logarithm under normal noise, less the part that it shares with the scale's.
    const density = Math.sqrt(2 / Math.PI) * Math.exp(-(cutoff ** 2) / 2);
    const chance = ((level * (1 - level)) / (density * cutoff) ** 2 - 0.5) / count;
    return { level, scale: scale * Math.exp(excess ** 3 / (excess ** 2 + SHRINKAGE * chance)) };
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
