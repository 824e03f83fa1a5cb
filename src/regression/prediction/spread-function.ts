// A varying spread as a function that new rows can be put into. The estimator leaves only its value in each row, so those
// values are matched by a few shapes, chosen one at a time as in forward regression.
import { firstIndices } from '../../core/matrix.js';
import { dot, sum } from '../../core/statistics.js';

/** The stored format fixes these, whatever shapes the estimator tries. */
export const SHAPES = {
  slope: (u: number): number => u / (1 + Math.abs(u) / 8),
  distance: (u: number): number => Math.abs(SHAPES.slope(u)),
  step: (u: number): number => SHAPES.slope(u) / (SHAPES.distance(u) + 0.25),
  logarithm: (u: number): number => Math.log(Math.max(u, 0) + 0.5),
};

/** shape((input − centre) / width), where the input is a column of the design, the fitted value or the log of the weight. */
export interface Pattern {
  input: number | 'fitted' | 'logWeight';
  shape: keyof typeof SHAPES;
  centre: number;
  width: number;
}

/** The logarithm of a row's noise over a typical row's is `constant` plus each pattern times its coefficient. */
export interface SpreadFunction {
  constant: number;
  patterns: (Pattern & { coefficient: number })[];
  /** Its range among the inliers. */
  lowest: number;
  highest: number;
}

/** The columns of the design are counted without the intercept. */
export interface SpreadInputs {
  predictors: Float64Array[];
  fitted: Float64Array;
  weights?: Float64Array;
}

/** Where each column's shapes are centred, and how wide they are. */
interface Units {
  centres: ArrayLike<number>;
  spreads: ArrayLike<number>;
  responseSpread: number;
}

// The root mean square of what may be left of the logarithm.
const TOLERANCE = 0.002;
// A candidate needs this share of its sum of squares to be new, or its coefficient would be huge.
const LEAST_NEW = 1e-5;
const SPARE_PATTERNS = 12;
// On so wide a scale a slope is straight.
const STRAIGHT = 1e3;

function valuesOf({ input, shape, centre, width }: Pattern, inputs: SpreadInputs, rows?: number[]): Float64Array {
  const { predictors, fitted, weights } = inputs;
  const column =
    input === 'logWeight'
      ? (weights?.map(Math.log) ?? fitted.map(() => 0))
      : input === 'fitted'
        ? fitted
        : predictors[input];
  const [values, shaped] = [new Float64Array((rows ?? fitted).length), SHAPES[shape]];
  for (let i = 0; i < values.length; i++) values[i] = shaped((column[rows ? rows[i] : i] - centre) / width);
  return values;
}

/** They may leave the function's range. */
export function logSpreadsOf({ constant, patterns }: SpreadFunction, inputs: SpreadInputs): Float64Array {
  const sums = new Float64Array(inputs.fitted.length).fill(constant);
  for (const pattern of patterns)
    valuesOf(pattern, inputs).forEach((value, row) => (sums[row] += pattern.coefficient * value));
  return sums;
}

function candidatesOf({ predictors, fitted, weights }: SpreadInputs, rows: number[], units: Units): Pattern[] {
  const sorted = Float64Array.from(rows, (row) => fitted[row]).sort();
  const at = (share: number): number => sorted[Math.floor(share * (sorted.length - 1))];
  const ofFit = (shape: Pattern['shape'], centre: number, width: number): Pattern => ({
    input: 'fitted',
    shape,
    centre,
    width,
  });
  const ofColumn = (input: number): Pattern[] =>
    (['slope', 'distance', 'step'] as const)
      .slice(0, rows.every((row) => predictors[input][row] === 0 || predictors[input][row] === 1) ? 1 : 3)
      .map((shape) => ({ input, shape, centre: units.centres[input] + 0, width: units.spreads[input] }));
  const candidates: Pattern[] = [
    ...firstIndices(predictors.length).flatMap(ofColumn),
    ofFit('slope', at(0.5), units.responseSpread),
    ofFit('logarithm', at(0.02), at(0.2) - at(0.02)),
    ofFit('logarithm', at(0.98), at(0.8) - at(0.98)),
    ...[0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98].map((share) => ofFit('distance', at(share), units.responseSpread)),
  ];
  if (weights) candidates.push({ input: 'logWeight', shape: 'slope', centre: 0, width: STRAIGHT });
  return candidates.filter(({ width }) => width !== 0);
}

/** What the chosen patterns leave of some values, and the multiple of each that was taken away. */
class Remainder {
  readonly mean: number;
  readonly whole: number;
  readonly taken: number[] = [];
  left: number;

  constructor(readonly values: Float64Array) {
    this.mean = sum(values) / values.length;
    for (let i = 0; i < values.length; i++) values[i] -= this.mean;
    this.whole = this.left = dot(values, values);
  }

  remove(chosen: Remainder): void {
    const { values } = this;
    const share = dot(values, chosen.values) / chosen.left;
    for (let i = 0; i < values.length; i++) values[i] -= share * chosen.values[i];
    this.taken.push(share);
    this.left -= share * share * chosen.left;
  }
}

/** `logSpreads` has a value for each of the `rows`. */
export function matchSpread(
  logSpreads: Float64Array,
  rows: number[],
  inputs: SpreadInputs,
  units: Units,
): Pick<SpreadFunction, 'constant' | 'patterns'> {
  const target = new Remainder(logSpreads);
  let pool = candidatesOf(inputs, rows, units).map((pattern) => ({
    pattern,
    rest: new Remainder(valuesOf(pattern, inputs, rows)),
  }));
  const chosen: typeof pool = [];
  const most = Math.min(inputs.predictors.length + SPARE_PATTERNS, rows.length / 2);
  while (chosen.length < most && target.left > rows.length * TOLERANCE ** 2) {
    pool = pool.filter(({ rest }) => rest.left > LEAST_NEW * rest.whole);
    if (pool.length === 0) break;
    const gains = pool.map(({ rest }) => dot(rest.values, target.values) ** 2 / rest.left);
    const [best] = pool.splice(gains.indexOf(Math.max(...gains)), 1);
    for (const rest of [target, ...pool.map((candidate) => candidate.rest)]) rest.remove(best.rest);
    chosen.push(best);
  }
  const coefficients = target.taken;
  for (let j = chosen.length - 1; j > 0; j--)
    chosen[j].rest.taken.forEach((share, i) => (coefficients[i] -= share * coefficients[j]));
  return {
    constant: chosen.reduce((level, { rest }, j) => level - coefficients[j] * rest.mean, target.mean),
    patterns: chosen.map(({ pattern }, j) => ({ ...pattern, coefficient: coefficients[j] })),
  };
}
