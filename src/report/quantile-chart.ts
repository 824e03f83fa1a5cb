// The normal Q–Q plot of a fit's residuals.
import { studentCutoff } from '../regression/student.js';
import { drawChart } from './chart.js';
import { usedRows, type FitFacts } from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import type { Marker } from './plot.js';

const TITLE = 'Normal Q–Q plot';
// With so many degrees of freedom, Student's quantiles are the normal ones to five digits.
const NORMAL_FREEDOM = 1e6;
// The axis ends at so many of the inliers' standard deviations.
const REACH = 8;
// A step between two drawn ranks is at most these shares of the rows, and of the way to the nearer end.
const [STEP, TAIL_STEP] = [1 / 600, 1 / 40];

/** From 0. They are evenly spaced in the middle and ever closer toward the ends, where every row is drawn. */
export function drawnRanks(count: number): number[] {
  const lower: number[] = [];
  for (let rank = 0; 2 * rank < count; rank += Math.max(1, Math.floor(Math.min(count * STEP, rank * TAIL_STEP))))
    lower.push(rank);
  return [...new Set([...lower, ...lower.map((rank) => count - 1 - rank).reverse()])];
}

/** Where normal noise would put a rank, at the plotting positions of R's `ppoints`. */
function normalScore(rank: number, count: number): number {
  const offset = count > 10 ? 1 / 2 : 3 / 8;
  const centred = (2 * (rank + 1 - offset)) / (count + 1 - 2 * offset) - 1;
  return Math.sign(centred) * studentCutoff(Math.abs(centred), NORMAL_FREEDOM);
}

/** Each residual over its own row's noise, which is in proportion to the row's cap. */
function standardResiduals({ result: { residuals, caps, tau, scale }, weights }: FitFacts): Float64Array {
  return residuals.map(
    (value, row) => (value / scale) * (tau === Infinity ? Math.sqrt(weights?.values[row] ?? 1) : tau / caps[row]),
  );
}

export function quantileChart(facts: FitFacts, mark: Marker): Markup {
  if (!(facts.result.scale > 0))
    return markup`<figure><figcaption>${TITLE}</figcaption><p class="note">There is none, as the fit leaves no noise to measure.</p></figure>`;
  const standard = standardResiduals(facts);
  const rows = usedRows(facts).sort((a, b) => standard[a] - standard[b]);
  const at = (rank: number): { x: number; y: number } => ({
    x: normalScore(rank, rows.length),
    y: standard[rows[rank]],
  });
  const points = drawnRanks(rows.length).map((rank) => ({ ...mark(rows[rank], 0, 0), ...at(rank) }));

  // As R's `qqline`, but through the quartiles of the inliers, so that many outliers on one side cannot tilt it.
  const { outliers, residuals } = facts.result;
  const [below, inliers] = [outliers.filter((row) => residuals[row] < 0).length, rows.length - outliers.length];
  const [first, third] = [0.25, 0.75].map((share) =>
    at(Math.min(rows.length - 1, below + Math.round(share * Math.max(0, inliers - 1)))),
  );
  const slope = (third.y - first.y) / (third.x - first.x);
  // Ties can make the quartiles equal. The line is then that of standard normal noise.
  const line = (x: number): number => (slope > 1e-9 && slope < Infinity ? first.y + slope * (x - first.x) : x);
  return drawChart({
    id: 'quantiles',
    title: TITLE,
    x: { label: 'Normal quantile' },
    y: { label: "Residual over its row's noise", limits: [line(-REACH), line(REACH)] },
    points,
    lines: [{ kind: 'fit', at: line }],
    note: 'The residuals in order, against what normal noise would give. Normal noise follows the line. Ends that turn steeper are heavy tails or outliers, and a bow is skew.',
  });
}
