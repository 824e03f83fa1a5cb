// Student's t distribution. A general library for it would be a quarter of what a page loads to fit a line.

// Beyond this, t is normal to the last digit.
const MOST_FREEDOM = 1e20;
// Up to this square the series is the faster, and beyond it the continued fraction.
const CENTRAL_SQUARE = 4;
const STIRLING_FROM = 30;

/** Γ(a + ½) / Γ(a), by Stirling's series. */
function gammaRatio(a: number): number {
  if (a < STIRLING_FROM) return (gammaRatio(a + 1) * a) / (a + 0.5);
  return Math.sqrt(a) * Math.exp(-1 / (8 * a) + 1 / (192 * a ** 3) - 1 / (640 * a ** 5) + 17 / (14336 * a ** 7));
}

/** ₂F₁(a + ½, 1; 3/2; y), for y up to ½. */
function centralSeries(a: number, y: number): number {
  let sum = 0;
  for (let n = 0, term = 1; term > Number.EPSILON * sum; n++) {
    sum += term;
    term *= ((a + 0.5 + n) * y) / (1.5 + n);
  }
  return sum;
}

/** ₂F₁(½, 1; a + 1; −z), by Gauss's continued fraction and Lentz's method. No term is negative, so nothing cancels. */
function tailFraction(a: number, z: number): number {
  let [value, above, below] = [1, 1, 0];
  for (let k = 1, step = 0; Math.abs(step - 1) > 4 * Number.EPSILON; k++) {
    const term = (z * (k / 2) * (a + (k - 1) / 2)) / ((a + k - 1) * (a + k));
    above = 1 + term / above;
    below = 1 / (1 + term * below);
    step = above * below;
    value *= step;
  }
  return 1 / value;
}

/** The chance of a value beyond ± `size`, which is an incomplete beta function (DLMF 8.17.8 and 8.17.9). */
export function studentTails(size: number, freedom: number): number {
  if (!(freedom > 0)) return NaN;
  const a = Math.min(freedom, MOST_FREEDOM) / 2;
  const z = (2 * a) / size ** 2;
  const y = 1 / (1 + z);
  const front = (Math.exp(-a * Math.log1p(1 / z)) * gammaRatio(a)) / Math.sqrt(Math.PI);
  return size ** 2 < Math.min(freedom, CENTRAL_SQUARE)
    ? 1 - 2 * front * Math.sqrt(y) * centralSeries(a, y)
    : (front * tailFraction(a, z)) / (a * Math.sqrt(y));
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
