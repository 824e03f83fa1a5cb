// Solves a small symmetric system in float64 as L D Lᵀ, which needs no square roots.

/**
 * Overwrites `vector` with the solution of matrix × x = vector and returns vectorᵀ x. Reads and destroys the lower
 * triangle of `matrix`, whose rows are `pitch` bytes apart. An unknown with no positive pivot is left at zero.
 */
export function solveSymmetric(matrix: usize, pitch: usize, vector: usize, size: i32): f64 {
  const bytes = <usize>size * 8;
  let explained: f64 = 0;
  let row = matrix;
  for (let i: usize = 0; i < bytes; i += 8, row += pitch) {
    // The row holds L D while it is built, and L once its pivot is known. The diagonal holds 1 / D.
    let above = matrix;
    for (let j: usize = 0; j < i; j += 8, above += pitch) {
      let sum = load<f64>(row + j);
      for (let k: usize = 0; k < j; k += 8) sum -= load<f64>(row + k) * load<f64>(above + k);
      store<f64>(row + j, sum);
    }
    let pivot = load<f64>(row + i);
    let forward = load<f64>(vector + i);
    above = matrix;
    for (let j: usize = 0; j < i; j += 8, above += pitch) {
      const scaled = load<f64>(row + j);
      const factor = scaled * load<f64>(above + j);
      store<f64>(row + j, factor);
      pivot -= factor * scaled;
      forward -= factor * load<f64>(vector + j);
    }
    const inverse = pivot > 0 ? 1 / pivot : 0;
    store<f64>(row + i, inverse);
    store<f64>(vector + i, forward);
    explained += forward * forward * inverse;
  }
  for (let i = bytes; i > 0;) {
    i -= 8;
    row -= pitch;
    let sum = load<f64>(vector + i) * load<f64>(row + i);
    let below = row + pitch;
    for (let j = i + 8; j < bytes; j += 8, below += pitch) sum -= load<f64>(below + i) * load<f64>(vector + j);
    store<f64>(vector + i, sum);
  }
  return explained;
}
