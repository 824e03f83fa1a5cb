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

/** The size within which the share `level` of the values lie. On the log odds, which are nearly straight, secants find it fast. */
export function studentCutoff(level: number, freedom: number): number {
  if (!(freedom > 0)) return NaN;
  const excessAt = (logSize: number): number => {
    const tails = studentTails(Math.exp(logSize), freedom);
    return Math.log((1 - tails) / tails) - Math.log(level / (1 - level));
  };
  let [low, high] = [-64, 64];
  let [last, lastExcess, next] = [0.5, excessAt(0.5), 1];
  while (Math.abs(next - last) > 1e-13) {
    const excess = excessAt(next);
    if (excess < 0) low = next;
    else high = next;
    const secant = next - (excess * (next - last)) / (excess - lastExcess);
    [last, lastExcess] = [next, excess];
    if (excess !== 0) next = secant > low && secant < high ? secant : (low + high) / 2;
  }
  return Math.exp(next);
}
