// What the translated program needs beyond WebAssembly's own operations, on two float64 lanes. AssemblyScript's
// logarithm and exponential keep tables in static memory, which these kernels do not have.

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function greatest(pair: v128): f64 {
  return max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** a + b x + c x² + rest x³ */
function cubic(x: v128, a: f64, b: f64, c: f64, rest: v128): v128 {
  return addProduct(f64x2.splat(a), x, addProduct(f64x2.splat(b), x, addProduct(f64x2.splat(c), x, rest)));
}

// An integer below this, put into the low bits of it as a float, is added to it.
const TWO_TO_52: f64 = 4503599627370496;

/** Of a positive number, by the series of artanh on its mantissa, to 1e-9. */
export function logarithm(x: v128): v128 {
  const exponent = i64x2.shr_u(f64x2.mul(x, f64x2.splat(Math.SQRT2)), 52);
  const mantissa = i64x2.sub(x, i64x2.shl(i64x2.sub(exponent, i64x2.splat(1023)), 52));
  const ratio = f64x2.div(f64x2.sub(mantissa, f64x2.splat(1)), f64x2.add(mantissa, f64x2.splat(1)));
  const square = f64x2.mul(ratio, ratio);
  const series = cubic(square, 2, 2.0 / 3, 2.0 / 5, addProduct(f64x2.splat(2.0 / 7), square, f64x2.splat(2.0 / 9)));
  const power = f64x2.sub(v128.or(exponent, f64x2.splat(TWO_TO_52)), f64x2.splat(TWO_TO_52 + 1023));
  return addProduct(f64x2.mul(ratio, series), power, f64x2.splat(Math.LN2));
}

/** A power of two times a short series, to 1e-9. The argument is limited to ± 700. */
export function exponential(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.splat(700), f64x2.pmax(f64x2.splat(-700), argument));
  const power = f64x2.nearest(f64x2.mul(x, f64x2.splat(Math.LOG2E)));
  const rest = addProduct(x, power, f64x2.splat(-Math.LN2));
  const high = addProduct(
    f64x2.splat(1.0 / 720),
    rest,
    addProduct(f64x2.splat(1.0 / 5040), rest, f64x2.splat(1.0 / 40320)),
  );
  const series = cubic(rest, 1, 1, 0.5, cubic(rest, 1.0 / 6, 1.0 / 24, 1.0 / 120, high));
  return f64x2.mul(series, i64x2.shl(f64x2.add(power, f64x2.splat(TWO_TO_52 + 1023)), 52));
}
