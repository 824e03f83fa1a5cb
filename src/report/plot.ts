// Which rows a fit's charts draw, and how much of the plane they show.
import { seededRandom, spreadIndices } from '../core/random.js';
import { quantile } from '../core/statistics.js';
import type { Axis, Point } from './chart.js';
import { usedRows, type FitFacts } from './fit-facts.js';

/** The marks of the rows that are drawn, given each row's coordinates. */
export type Plot = (x: ArrayLike<number>, y: ArrayLike<number>) => Point[];
export type Marker = (row: number, x: number, y: number) => Point;

const [DRAWN_INLIERS, DRAWN_OUTLIERS] = [1500, 500];
// An axis follows outliers for so many times the range of the sound values, on either side.
const REACH = 1.5;

export function markerOf({ result, lines, labels }: FitFacts): Marker {
  const flagged = new Set(result.outliers);
  return (row, x, y) => ({
    x,
    y,
    kind: flagged.has(row) ? 'outlier' : 'inlier',
    title: `line ${lines[row]}${labels ? `: ${labels[row]}` : ''}`,
  });
}

/** A large table is thinned, the inliers and the outliers each on their own. The two extreme residuals always stay. */
export function plotterOf(facts: FitFacts, mark: Marker): { plot: Plot; thinning?: string } {
  const { outliers, residuals } = facts.result;
  const [flagged, used] = [new Set(outliers), usedRows(facts)];
  const kinds = [used.filter((row) => !flagged.has(row)), outliers];
  const sample = kinds.flatMap((rows, kind) =>
    Array.from(
      spreadIndices(rows.length, kind === 0 ? DRAWN_INLIERS : DRAWN_OUTLIERS, seededRandom(0)),
      (place) => rows[place],
    ),
  );
  const extremes = [1, -1].map((sign) =>
    used.reduce((best, row) => (sign * residuals[row] > sign * residuals[best] ? row : best)),
  );
  const drawn = [...new Set([...sample, ...extremes])];
  const plot: Plot = (x, y) =>
    drawn.filter((row) => Number.isFinite(x[row]) && Number.isFinite(y[row])).map((row) => mark(row, x[row], y[row]));
  if (drawn.length === used.length) return { plot };
  const rings = drawn.filter((row) => flagged.has(row)).length;
  const among = rings > 0 ? `, among them ${rings} of the ${outliers.length} outliers` : '';
  return { plot, thinning: `Of ${used.length} rows, ${drawn.length} are drawn${among}. The Q–Q plot ranks them all.` };
}

export const rangeOf = (values: number[]): [number, number] => [Math.min(...values), Math.max(...values)];

/** An axis that shows the inliers and `include`, and of the outliers those that would not squash them. */
export function viewOf(points: Point[], side: 'x' | 'y', include: number[] = []): Pick<Axis, 'include' | 'limits'> {
  const inliers = points.filter(({ kind }) => kind === 'inlier').map((point) => point[side]);
  // Under a cap that is too small the inliers are few, and the middle of all rows must stay in view.
  const all = 2 * inliers.length < points.length ? Float64Array.from(points, (point) => point[side]) : undefined;
  const middle = all ? [quantile(all, 0.1), quantile(all, 0.9)] : [];
  const [low, high] = rangeOf([...inliers, ...middle, ...include]);
  if (low < high) return { include, limits: [low - REACH * (high - low), high + REACH * (high - low)] };
  // Lines need some room around a single value.
  const room = Math.abs(low) / 10 || 1;
  return { include: low === high ? [low - room, low + room] : [] };
}
