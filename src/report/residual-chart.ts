// The chart of a fit's residuals against their caps.
import { drawChart, type Axis, type Curve, type Point } from './chart.js';
import { capRange, figure, usedRows, type FitFacts } from './fit-facts.js';
import type { Markup } from './markup.js';

/** The marks of the rows that are drawn, given each row's coordinates. */
export type Plot = (x: ArrayLike<number>, y: ArrayLike<number>) => Point[];

/** Gross outliers would flatten the inliers onto the axis, so then it is linear only within `cap`. */
function residualAxis({ result }: FitFacts, points: Point[], cap: number, include: number[]): Axis {
  const isFar = (value: number): boolean => Math.abs(value) > 5 * cap;
  const stretched = result.status !== 'exact-fit' && (points.some(({ y }) => isFar(y)) || include.some(isFar));
  return {
    label: stretched ? `Residual (logarithmic beyond ±${figure(cap, 2)})` : 'Residual',
    include: [0, ...include],
    linearWithin: stretched ? cap : undefined,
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
  });
}

export function residualChart(facts: FitFacts, plot: Plot): Markup {
  const { result, lines } = facts;
  const [least, cap] = capRange(result.caps);
  if (least < cap) return ownCapsChart(facts, plot, [least, cap]);
  const caps = Number.isFinite(cap) ? [cap, -cap] : [];
  const points = plot(lines, result.residuals);
  return drawChart({
    id: 'residuals',
    title: caps.length > 0 ? `Residuals, with the cap at ±${figure(cap, 4)}` : 'Residuals',
    x: { label: 'Line of the file' },
    y: residualAxis(facts, points, cap, caps),
    points,
    lines: caps.map((level) => ({ kind: 'cap', at: () => level })),
  });
}
