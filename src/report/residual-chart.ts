// The charts of a fit's residuals with their caps: against the fitted values, and row by row.
import { median } from '../core/statistics.js';
import { drawChart, type Axis, type Curve, type Point } from './chart.js';
import { capRange, figure, usedRows, type FitFacts } from './fit-facts.js';
import type { Markup } from './markup.js';
import { viewOf, type Plot } from './plot.js';

// Even a logarithmic axis ends, at so many caps, or median residuals if those are larger.
const FARTHEST = 1e4;

/** Gross outliers would flatten the inliers onto the axis, so then it is linear only within `cap`. */
function residualAxis({ result }: FitFacts, points: Point[], cap: number, include: number[]): Axis {
  const isFar = (value: number): boolean => Math.abs(value) > 5 * cap;
  const stretched = result.status !== 'exact-fit' && (points.some(({ y }) => isFar(y)) || include.some(isFar));
  const end = FARTHEST * Math.max(cap, median(Float64Array.from(points, ({ y }) => Math.abs(y))));
  return {
    label: stretched ? `Residual (logarithmic beyond ±${figure(cap, 2)})` : 'Residual',
    include: [0, ...include],
    ...(stretched && { linearWithin: cap, limits: [-end, end] }),
  };
}

/** In the order of their caps, the rows lie in a funnel, and each can be held against its own. */
function ownCapsChart(facts: FitFacts, plot: Plot, [least, most]: [number, number]): Markup {
  const { caps, residuals } = facts.result;
  const ordered = usedRows(facts).sort((a, b) => caps[a] - caps[b]);
  const places = new Float64Array(caps.length);
  ordered.forEach((row, place) => (places[row] = place + 1));
  const points = plot(places, residuals);
  const steps = plot(places, caps).sort((a, b) => a.x - b.x);
  const curves = [1, -1].map((sign): Curve => ({
    kind: 'cap',
    points: steps.flatMap(({ x, y }) => [x - 0.5, x + 0.5].map((end) => ({ x: end, y: sign * y }))),
  }));
  return drawChart({
    id: 'residuals',
    title: `Residuals, with each row's own cap: ±${figure(least, 4)} to ±${figure(most, 4)}`,
    x: { label: 'Rows, from the narrowest cap to the widest', whole: true },
    y: residualAxis(facts, points, caps[ordered[ordered.length >> 1]], [most, -most].filter(Number.isFinite)),
    points,
    lines: [],
    curves,
    note: 'Quiet rows are on the left, and noisy ones on the right. A row outside the dotted funnel is an outlier.',
  });
}

export function rowResidualChart(facts: FitFacts, plot: Plot): Markup {
  const { result, lines } = facts;
  const [least, cap] = capRange(result.caps);
  if (least < cap) return ownCapsChart(facts, plot, [least, cap]);
  const caps = Number.isFinite(cap) ? [cap, -cap] : [];
  const points = plot(lines, result.residuals);
  return drawChart({
    id: 'residuals',
    title: caps.length > 0 ? `Residuals by line, with the cap at ±${figure(cap, 4)}` : 'Residuals by line',
    x: { label: 'Line of the file', whole: true },
    y: residualAxis(facts, points, cap, caps),
    points,
    lines: caps.map((level) => ({ kind: 'cap', at: () => level })),
    note: 'A drift, or a run of marks on one side, means that the order of the rows matters, as with time or batches.',
  });
}

export function fittedResidualChart({ result, response }: FitFacts, plot: Plot): Markup {
  const { fitted, residuals, caps, status } = result;
  const points = plot(fitted, residuals);
  const [least, most] = capRange(caps);
  const levels = least === most && most < Infinity ? [most, -most] : [];
  const dashes = least < most ? plot(fitted, caps).flatMap(({ x, y }) => [y, -y].map((end) => ({ x, y: end }))) : [];
  const capNote =
    dashes.length > 0 ? " Dashes are each row's cap." : levels.length > 0 ? ' Dotted lines are the cap.' : '';
  // A cap far above every residual is left out of view, and the rounding errors of an exact fit need no close look.
  const largest = Math.max(...points.map(({ y }) => Math.abs(y)));
  const shown = [...levels, ...dashes.map(({ y }) => y)].filter((cap) => Math.abs(cap) < 2 * largest);
  const view = viewOf(points, 'y', [0, ...shown]);
  return drawChart({
    id: 'fitted',
    title: 'Residuals against fitted values',
    x: { label: `Fitted ${response}`, ...viewOf(points, 'x') },
    y: { label: 'Residual', ...(status !== 'exact-fit' && view) },
    points,
    lines: [{ kind: 'fit', at: () => 0 }, ...levels.map((level) => ({ kind: 'cap' as const, at: () => level }))],
    dashes,
    note: `A good model leaves an even cloud around 0. A bend calls for another term or a transformation, a funnel is unequal spread, and a slanted streak is tied responses.${capNote}`,
  });
}
