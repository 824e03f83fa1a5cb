// Student's t distribution.
let cdf: (t: number, freedom: number) => number;

/** Call it before the others. It takes longer than most fits. */
export async function loadDistributions(): Promise<void> {
  cdf ??= (await import('@stdlib/stats-base-dists-t-cdf')).default;
}

/** The chance of a value beyond ± `size`. */
export function studentTails(size: number, freedom: number): number {
  return 2 * cdf(-size, freedom);
}

/** The size within which the share `level` of the values lie, by bisection on its logarithm. */
export function studentCutoff(level: number, freedom: number): number {
  if (!(freedom > 0)) return NaN;
  let [low, high] = [-64, 64];
  for (let middle = 0; high - low > 1e-13; middle = (low + high) / 2) {
    if (studentTails(Math.exp(middle), freedom) > 1 - level) low = middle;
    else high = middle;
  }
  return Math.exp((low + high) / 2);
}
