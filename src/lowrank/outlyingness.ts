// The outlyingness of Stahel and Donoho, with which ROBPCA starts: the most robust standard deviations that a row lies
// from the median in any direction. ROBPCA tries the lines through pairs of rows. Those miss a group that stands out
// only where the others barely vary, so here the scores are whitened, and each direction is refined toward a group.
import { spreadIndices, type Random } from '../core/random.js';
import { dot, quantile, SIGMA_PER_MEDIAN } from '../core/statistics.js';
import { whiteningOf } from './row-limits.js';

const DIRECTIONS = 100;
const SAMPLE_ROWS = 1000;
const REFINEMENTS = 4;

function project(points: number[][], direction: number[]): Float64Array {
  const places = new Float64Array(points.length);
  for (let row = 0; row < points.length; row++) places[row] = dot(points[row], direction);
  return places;
}

/** Splits centred, whitened points in two along a direction, as k-means would. Returns Fisher's discriminant of the parts. */
function refine(points: number[][], direction: number[]): number[] {
  const places = project(points, direction);
  const sorted = places.slice().sort();
  let [best, cut, total] = [0, Infinity, 0];
  for (let count = 1; 2 * count <= sorted.length; count++) {
    total += sorted[sorted.length - count];
    const between = (total * total) / (count * (sorted.length - count));
    if (between > best) [best, cut] = [between, sorted[sorted.length - count]];
  }
  const refined = direction.map(() => 0);
  points.forEach((point, row) => {
    if (places[row] >= cut) for (let k = 0; k < refined.length; k++) refined[k] += point[k];
  });
  return refined;
}

/** Each row's outlyingness. A row's weights begin with the mean's, which is 1. */
export function outlyingness(weights: number[][], random: Random): Float64Array {
  const pick = <Item>(items: Item[], count: number): Item[] =>
    Array.from(spreadIndices(items.length, count, random), (index) => items[index]);
  const whitening = whiteningOf(weights);
  const points = weights.map((row) => whitening.map((axis) => dot(axis, row)));
  const sample = pick(points, SAMPLE_ROWS);

  const most = new Float64Array(points.length);
  for (let direction of pick(points, DIRECTIONS)) {
    for (let step = 0; step < REFINEMENTS; step++) direction = refine(sample, direction);
    const places = project(points, direction);
    const middle = quantile(places, 0.5);
    const scale = SIGMA_PER_MEDIAN * quantile(places, 0.5, (place) => Math.abs(place - middle));
    places.forEach((place, row) => (most[row] = Math.max(most[row], Math.abs(place - middle) / scale || 0)));
  }
  return most;
}
