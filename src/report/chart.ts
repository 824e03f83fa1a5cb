// A scatter plot with lines, curves and bands, as inline SVG. The page's style sheet colours its classes.
import { scaleLinear, scaleLog, scaleSymlog, scaleUtc } from 'd3-scale';
import { MILLISECONDS_PER_DAY } from '../core/reading.js';
import { figure } from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import { drawNames } from './point-names.js';

export interface Point {
  x: number;
  y: number;
  kind: 'inlier' | 'outlier' | 'share';
  /** Shown on hover. */
  title: string;
  /** Written beside it if there is room, which earlier points get first. */
  name?: string;
}

export interface StraightLine {
  at(x: number): number;
  kind: 'fit' | 'rival' | 'cap';
}

export interface Curve {
  /** Straight lines join them, in their order. */
  points: Pick<Point, 'x' | 'y'>[];
  kind: StraightLine['kind'];
}

export interface Band {
  /** Its corners, in their order. */
  points: Curve['points'];
  kind: 'confidence' | 'prediction';
}

export interface Chart {
  /** Unique in the page. */
  id: string;
  title: string;
  x: Axis;
  y: Axis;
  points: Point[];
  lines: StraightLine[];
  curves?: Curve[];
  bands?: Band[];
  /** Caps that make no curve, each drawn as a short dash. */
  dashes?: Curve['points'];
  /** How to read the chart. */
  note?: string;
  /** Whether a line runs through the points, in their order. */
  joined?: boolean;
}

export interface Axis {
  label: string;
  /** Values to keep in view besides the points. */
  include?: number[];
  /** The axis goes no farther than these, and a point beyond them is an arrowhead at the edge. */
  limits?: [number, number];
  /** The axis is linear up to about ± this, and logarithmic beyond. */
  linearWithin?: number;
  /** For positive values that span several powers of ten. */
  logarithmic?: boolean;
  /** Whether only whole numbers get ticks. */
  whole?: boolean;
  /** Whether the values are days since 1970. */
  dated?: boolean;
}

const [WIDTH, HEIGHT] = [520, 380];
const [LEFT, RIGHT, TOP, BOTTOM] = [76, WIDTH - 24, 12, HEIGHT - 48];
const INSET = 10;
const TICKS = 5;
const TICK_GAP = 24;
// A browser drops a path with a corner that is too far away.
const FARTHEST = 1e6;

const clamp = (value: number, [low, high] = [-Infinity, Infinity]): number => Math.min(Math.max(value, low), high);

function makeScale(
  { include = [], linearWithin, logarithmic, whole, dated }: Axis,
  values: number[],
  range: number[],
): { place(value: number): number; ticks: number[] } {
  const all = [...values, ...include].filter(Number.isFinite);
  const domain = [Math.min(...all), Math.max(...all)];
  if (dated) {
    const times = domain.map((days) => days * MILLISECONDS_PER_DAY);
    const ticks = scaleUtc(times, range)
      .ticks(TICKS)
      .map((date) => Number(date) / MILLISECONDS_PER_DAY);
    // A date is too wide for more.
    return {
      place: scaleLinear(domain, range),
      ticks: ticks.filter((_, i) => i % Math.ceil(ticks.length / TICKS) === 0),
    };
  }
  if (logarithmic) {
    const place = scaleLog(domain, range).nice();
    // Powers of ten alone.
    const ticks = place.ticks(TICKS).filter((tick) => tick.toExponential(3).startsWith('1.000'));
    return { place, ticks };
  }
  if (!linearWithin) {
    const place = scaleLinear(domain, range);
    return { place, ticks: place.ticks(TICKS).filter((tick) => !whole || Number.isInteger(tick)) };
  }
  const place = scaleSymlog(domain, range).constant(linearWithin);
  const ticks = [0];
  for (let power = Math.floor(Math.log10(linearWithin)); 10 ** power <= Math.max(-domain[0], domain[1]); power++) {
    for (const size of [1, 2, 5].map((digit) => digit * 10 ** power)) {
      if (Math.abs(place(size) - place(Math.max(...ticks))) >= TICK_GAP) ticks.push(size, -size);
    }
  }
  return { place, ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]) };
}

/** The texts of an axis. Ticks that differ only in their last digits, as timestamps do, count from the first. */
function labelsOf({ label, dated }: Axis, ticks: number[]): { title: string; marks: string[] } {
  if (dated) {
    const stamps = ticks.map((days) => new Date(Math.round(days * MILLISECONDS_PER_DAY)).toISOString());
    if (ticks.every(Number.isInteger)) return { title: label, marks: stamps.map((stamp) => stamp.slice(0, 10)) };
    return { title: `${label}, from ${stamps[0].slice(0, 10)} on`, marks: stamps.map((stamp) => stamp.slice(11, 19)) };
  }
  const [first, last] = [ticks[0], ticks[ticks.length - 1]];
  const offset = first !== last && Math.abs(last - first) < 1e-4 * Math.abs(first) ? first : 0;
  const title = offset === 0 ? label : `${label} ${offset > 0 ? '−' : '+'} ${figure(Math.abs(offset), 15)}`;
  return { title, marks: ticks.map((tick) => figure(tick - offset, offset === 0 ? 7 : 2)) };
}

export function drawChart(chart: Chart): Markup {
  const { id, title, x, y, lines, curves = [], bands = [], dashes = [], joined, note } = chart;
  const points = chart.points.map((point) => {
    const shown = { ...point, x: clamp(point.x, x.limits), y: clamp(point.y, y.limits) };
    const isBeyond = shown.x !== point.x || shown.y !== point.y;
    const angle = Math.atan2(Math.sign(shown.y - point.y) || 0, Math.sign(point.x - shown.x) || 0);
    return { ...shown, heading: isBeyond ? Math.round((angle * 180) / Math.PI) : undefined };
  });
  const across = makeScale(
    x,
    points.map((point) => point.x),
    [LEFT + INSET, RIGHT - INSET],
  );
  const up = makeScale(
    y,
    points.map((point) => point.y),
    [BOTTOM - INSET, TOP + INSET],
  );
  const [px, py] = [across, up].map(
    ({ place }) =>
      (value: number): string =>
        clamp(place(value), [-FARTHEST, FARTHEST]).toFixed(1),
  );
  const pathOf = (corners: Curve['points']): string => `M${corners.map((at) => `${px(at.x)} ${py(at.y)}`).join('L')}`;
  const ends = [Math.min, Math.max].map((pick) => pick(...points.map((point) => point.x), ...(x.include ?? [])));
  const [xLabels, yLabels] = [labelsOf(x, across.ticks), labelsOf(y, up.ticks)];
  const spots = points.map(({ name, x, y }) => ({ name, x: across.place(x), y: up.place(y) }));
  const markOf = ({ kind, x, y, title, heading }: (typeof points)[number]): Markup =>
    heading === undefined
      ? markup`<circle class="${kind}" cx="${px(x)}" cy="${py(y)}" r="3.5"><title>${title}</title></circle>`
      : markup`<path class="${kind}" transform="translate(${px(x)} ${py(y)}) rotate(${heading})" d="M7 0L-2 4.5V-4.5Z"><title>${title}</title></path>`;
  const beyond = points.some(({ heading }) => heading !== undefined) ? ' Arrowheads are rows beyond the edge.' : '';
  return markup`<figure><figcaption>${title}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
<clipPath id="${id}"><rect x="${LEFT}" y="${TOP}" width="${RIGHT - LEFT}" height="${BOTTOM - TOP}"/></clipPath>
${across.ticks.map((tick, i) => markup`<path class="grid" d="M${px(tick)} ${TOP}V${BOTTOM}"/><text x="${px(tick)}" y="${BOTTOM + 16}" text-anchor="middle">${xLabels.marks[i]}</text>`)}
${up.ticks.map((tick, i) => markup`<path class="grid" d="M${LEFT} ${py(tick)}H${RIGHT}"/><text x="${LEFT - 6}" y="${py(tick)}" dy="4" text-anchor="end">${yLabels.marks[i]}</text>`)}
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 8}" text-anchor="middle">${xLabels.title}</text>
<text transform="translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">${yLabels.title}</text>
<g clip-path="url(#${id})">
${bands.map((band) => markup`<path class="${band.kind}" d="${pathOf(band.points)}Z"/>`)}${dashes.length > 0 ? markup`<path class="dashes" d="${dashes.map((at) => `M${px(at.x)} ${py(at.y)}m-3 0h6`).join('')}"/>` : ''}
${joined ? markup`<path class="fit" d="${pathOf(points)}"/>` : ''}
${points.map(markOf)}
${lines.map(({ at, kind }) => markup`<path class="${kind}" d="M${ends.map((end) => `${px(end)} ${py(at(end))}`).join('L')}"/>`)}
${curves.map((curve) => markup`<path class="${curve.kind}" d="${pathOf(curve.points)}"/>`)}
</g>${drawNames(spots, { left: LEFT, right: WIDTH, top: 0, bottom: BOTTOM })}</svg>${note ? markup`<p class="note">${note}${beyond}</p>` : ''}</figure>`;
}
