// The inpainting kernels in float64, by the textbook formulas.
import { inverse, Matrix } from 'ml-matrix';
import { LEAST_ENERGY, LEAST_FREEDOM, PATCH_SIDE, PATCH_SLACK } from '../../src/backend/patch-constants.js';

const SIZE = PATCH_SIDE ** 2;
const PLACES = [...Array(SIZE).keys()];

const energyOf = (precision, values) => Matrix.rowVector(values).mmul(precision).dot(values);

/** The values of least energy at the `free` places, of which the `tied` ones are held loosely where they are. */
function complete(precision, values, free, tied) {
  const slack = Matrix.diag(free.map((place) => (tied.includes(place) ? PATCH_SLACK : 0)));
  const covariance = inverse(precision.selection(free, free).add(slack));
  const moves = covariance.mmul(precision.selection(free, PLACES)).mmul(Matrix.columnVector(values));
  const completed = values.map((value, i) => value - (free.includes(i) ? moves.get(free.indexOf(i), 0) : 0));
  return { completed, covariance };
}

/** Solves for each pixel of each patch on its own, where the kernels share one factor. */
export function predictReference({ precisions, volumes }, { planes, missing, width, lefts, tops, everywhere }) {
  const shapes = [...volumes].map((_, k) =>
    Matrix.from1DArray(SIZE, SIZE, precisions.slice(k * SIZE ** 2, (k + 1) * SIZE ** 2)),
  );
  const [weights, counts, colourVariances, ...values] = Array.from(
    { length: 3 + planes.length },
    () => new Float64Array(missing.length),
  );
  const classes = [...tops].flatMap((top) =>
    [...lefts].map((left) => {
      const pixels = PLACES.map((i) => (top + Math.floor(i / PATCH_SIDE)) * width + left + (i % PATCH_SIDE));
      const gaps = PLACES.filter((i) => missing[pixels[i]]);
      if (!everywhere && gaps.length === 0) return -1;
      const means = planes.map((plane) => pixels.reduce((total, pixel) => total + plane[pixel], 0) / SIZE);
      const patches = planes.map((plane, c) => pixels.map((pixel) => plane[pixel] - means[c]));
      const costs = shapes.map((shape, k) => (energyOf(shape, patches[0]) + LEAST_ENERGY) * volumes[k]);
      const chosen = costs.indexOf(Math.min(...costs));
      pixels.forEach((pixel, i) => {
        const free = [...new Set([i, ...gaps])];
        const fits = patches.map((patch) => complete(shapes[chosen], patch, free, gaps));
        const variances = fits.map(
          ({ completed, covariance }) =>
            (covariance.get(0, 0) * (energyOf(shapes[chosen], completed) + LEAST_ENERGY)) /
            Math.max(SIZE - gaps.length, LEAST_FREEDOM),
        );
        weights[pixel] += 1 / variances[0];
        counts[pixel]++;
        if (planes.length > 1) colourVariances[pixel] += (variances[1] + variances[2]) / 2 / variances[0];
        fits.forEach(({ completed }, c) => (values[c][pixel] += (completed[i] + means[c]) / variances[0]));
      });
      return chosen;
    }),
  );
  return { weights, counts, colourVariances, values, classes };
}

export function lassoObjective(line, atoms, code, penalty) {
  const squares = line.map(
    (value, j) => (value - code.reduce((total, weight, k) => total + weight * atoms[k][j], 0)) ** 2 || 0,
  );
  return squares.reduce((a, b) => a + b) / 2 + penalty * code.reduce((total, weight) => total + Math.abs(weight), 0);
}

/** Cyclic coordinate descent, far beyond convergence. */
export function lassoReference(line, atoms, penalty) {
  const seen = [...line.keys()].filter((j) => !Number.isNaN(line[j]));
  const [code, residuals] = [atoms.map(() => 0), [...line]];
  for (let sweep = 0; sweep < 500; sweep++) {
    atoms.forEach((atom, k) => {
      const norm = seen.reduce((total, j) => total + atom[j] ** 2, 0);
      const pull = seen.reduce((total, j) => total + atom[j] * residuals[j], norm * code[k]);
      const next = norm && (Math.sign(pull) * Math.max(0, Math.abs(pull) - penalty)) / norm;
      for (const j of seen) residuals[j] -= (next - code[k]) * atom[j];
      code[k] = next;
    });
  }
  return code;
}
