// The page of `capfit demo`. Its pictures and clips lie beside it.
import { percent } from '../core/figures.js';
import { drawChart, type Point, type StraightLine } from './chart.js';
import { documentOf, tableOf } from './document.js';
import { counted, figure, type Fit } from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import { viewOf } from './plot.js';

export const DEMO_TITLE = 'capfit demo';

/** A cell of the table. `value` is NaN in a gap, and `slip` is the cause of a wrong one. */
interface Cell extends Record<'value' | 'truth' | 'expected', number> {
  label: string;
  column: string;
  slip?: string;
  isFlagged: boolean;
}

type Warned<Facts> = Facts & { warnings: string[] };

export interface DemoContent {
  print: Warned<Record<'width' | 'height' | 'damagedFraction' | 'psnrBefore' | 'psnrAfter' | 'seconds', number>> & {
    /** The share of the pixels that the damage touches. `damagedFraction` is the share that capfit repaired. */
    trueFraction: number;
  };
  street: Warned<Record<'frames' | 'width' | 'height' | 'seconds', number>> & {
    events: Record<'start' | 'end', number>[];
    /** Over all frames: those of vehicles and people, those of capfit's masks, and those of both. */
    pixels: Record<'moving' | 'marked' | 'both', number>;
  };
  table: Warned<{ cells: Cell[][] }>;
  line: {
    points: { label: string; x: number; y: number; isFlagged: boolean }[];
    robust: Warned<Fit> & { backend: string };
    leastSquares: Fit;
    /** Least squares on the true values. */
    withoutSlips: Fit;
  };
}

interface Section {
  id: string;
  title: string;
  body: Markup;
  /** The arguments that repeat the job. */
  command: string;
  /** What to try on one's own files. */
  advice: Markup;
}

const SHOWN_ROWS = 4;

const STYLE = markup`
h1 { font-size: 2rem } h2 { font-size: 1.3rem; margin: 2.5rem 0 0; padding-top: 1.5rem; border-top: 1px solid #e2e6ec }
p { max-width: 50rem } .lead { font-size: 1.15rem } a { color: #0b5cad } th, td { white-space: nowrap }
.panels { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); gap: 1rem; margin: 1rem 0 }
img, video { display: block; width: 100%; height: auto } .wide { max-width: none; margin: 1rem 0 }
.halves { display: grid; grid-template-columns: 1fr 1fr } figure { min-width: 0 } .wide :is(th, td) { font-size: .85rem; padding: .2rem .5rem }
pre, code { background: #f3f5f8; font-size: .85rem } code { display: inline-block; padding: 0 .25rem }
.notice { border-left: 4px solid #0b5cad; padding-left: .8rem } mark { background: #fed7aa; font-weight: 600; padding: 0 .2rem }
pre { padding: .6rem .8rem; margin: 0; overflow-x: auto } p:has(+ pre) { margin-bottom: .3rem }`;

const captioned = (caption: string, content: Markup, kind = ''): Markup =>
  markup`<figure class="${kind}"><figcaption>${caption}</figcaption>${content}</figure>`;
const picture = (file: string, caption: string, { width, height }: Record<'width' | 'height', number>): Markup =>
  captioned(
    caption,
    markup`<a href="${file}"><img src="${file}" width="${width}" height="${height}" alt="${caption}"></a>`,
  );

function printSection(print: DemoContent['print']): Section {
  const { damagedFraction, trueFraction, psnrBefore, psnrAfter, seconds } = print;
  const body = markup`<p>Nobody marked the dust, hairs, scratches and creases on this print. capfit looked for them and repaired what it found, in
${seconds.toFixed(1)} s.</p>
<div class="panels">${[
    picture('damaged.png', `Damaged: PSNR ${psnrBefore.toFixed(1)} dB`, print),
    picture('repaired.png', `Repaired: PSNR ${psnrAfter.toFixed(1)} dB`, print),
    picture('found.png', 'In white, what capfit took for damage', print),
    picture('clean.png', 'Undamaged, and used only for the score', print),
  ]}</div>
<p>PSNR says how close a picture is to the undamaged one, and higher is closer. This rise means that
<b>${percent(1 - 10 ** ((psnrBefore - psnrAfter) / 10))} of the squared error is gone</b>. The damage touches ${percent(trueFraction)} of the pixels.
capfit repaired ${percent(damagedFraction)}, and the others keep their exact values. Look closely for its mistakes: a dark speck can stay, and
bright detail such as the snow can be taken for damage.</p>`;
  return {
    id: 'picture',
    title: 'Repair a scratched print',
    body,
    command: 'inpaint damaged.png --out mine.png --reference clean.png',
    advice: markup`Give it a scan, and add <code>--overlay-out check.png</code> to see what it changed. If it misses damage, try
<code>--sensitivity 0.8</code>. To correct a repair by hand, use <code>npx capfit retouch</code>.`,
  };
}

function streetSection(street: DemoContent['street']): Section {
  const { frames, width, height, seconds, events, pixels } = street;
  const rows = events.map(({ start, end }, index) => [
    String(index + 1),
    ...[start, end].map((time) => `${time.toFixed(1)} s`),
  ]);
  const body = markup`<p>A fixed camera sees a car, then two people, then a van and a car. Meanwhile leaves stir and a cloud dims the light.
capfit learnt the empty street from the clip itself, and marked in white what does not belong to it. The ${frames} frames of ${width} × ${height} pixels took ${seconds.toFixed(1)} s.</p>
<figure class="wide"><figcaption class="halves"><span>The clip</span><span>capfit's mask</span></figcaption>
<video src="clip-and-mask.mp4" width="${2 * width}" height="${height}" autoplay muted loop playsinline controls></video></figure>
<div class="panels">${[
    picture('background.png', 'The empty street that it learnt', street),
    captioned(
      `It lists ${counted(events.length, 'event')}, when something moves`,
      tableOf([['Event', 'From', 'To'], ...rows]),
    ),
  ]}</div>
<p>The masks cover <b>${percent(pixels.both / pixels.moving)} of the pixels of the vehicles and people</b>. Of all that they mark,
${percent(1 - pixels.both / pixels.marked)} is something else, such as a shadow. The <a href="clip.mp4">clip</a>, the <a href="mask.mp4">mask</a> and the
<a href="background.mp4">background in its changing light</a> are also files of their own.</p>`;
  return {
    id: 'video',
    title: 'Find what moves in a street',
    body,
    command: 'background clip.mp4 --out results',
    advice: markup`Give it a recording from a camera that does not pan or zoom, or a folder of them. Add <code>--write report</code> for a page
of the events, each with its clip.`,
  };
}

/** The rows from just above the first flagged cell. */
function excerptOf(rows: Cell[][]): Markup {
  const first = Math.max(0, rows.findIndex((row) => row.some(({ isFlagged }) => isFlagged)) - 1);
  const cellOf = ({ value, isFlagged }: Cell): Markup =>
    markup`<td>${isFlagged ? markup`<mark>${value}</mark>` : Number.isNaN(value) ? '' : value}</td>`;
  return markup`<div class="scroll"><table><tr><th>car</th>${rows[0].map(({ column }) => markup`<th>${column}</th>`)}</tr>
${rows.slice(first, first + SHOWN_ROWS).map((row) => markup`<tr><td>${row[0].label}</td>${row.map(cellOf)}</tr>`)}</table></div>`;
}

function tableSection({ cells: rows }: DemoContent['table']): Section {
  const cells = rows.flat();
  const [slips, gaps] = [cells.filter(({ slip }) => slip), cells.filter(({ value }) => Number.isNaN(value))];
  const falseAlarms = cells.filter(({ slip, isFlagged }) => isFlagged && !slip);
  const gapError = gaps.reduce((total, { expected, truth }) => total + Math.abs(expected / truth - 1), 0) / gaps.length;
  const [found, missed] = [true, false].map((flag) => slips.filter(({ isFlagged }) => isFlagged === flag));
  const findings = [...found, ...missed, ...falseAlarms].map(
    ({ label, column, value, expected, truth, slip, isFlagged }) => [
      label,
      column,
      String(value),
      isFlagged ? figure(expected, 3) : 'not flagged',
      String(truth),
      slip ?? 'none: a false alarm',
    ],
  );
  const body = markup`<p>This table has ${rows.length} cars, with each column in its own unit. It has ${slips.length} slips of the kind that people make, and
${gaps.length} empty cells. capfit learnt how the columns go together, and flagged the cells that do not suit the rest of their row.</p>
${captioned('A few of the rows, with the flagged cells marked', excerptOf(rows), 'wide')}
${captioned('The wrong cells, and what capfit expected there', tableOf([['Car', 'Column', 'Typed', 'Expected', 'True', 'The slip'], ...findings], [1, 5]), 'wide')}
<p>It found <b>${found.length} of the ${slips.length} slips</b>, and raised ${counted(falseAlarms.length, 'false alarm')} in the
${cells.length - slips.length - gaps.length} correct cells. It also filled the empty cells, and was ${percent(gapError)} off on average.</p>`;
  return {
    id: 'table',
    title: 'Find the wrong cells in a table',
    body,
    command: 'decompose cars.csv --row-labels --out parts',
    advice: markup`Give it a CSV, Excel or Parquet file whose columns of numbers are related. <code>--row-labels</code> says that the first column
holds names. Add <code>--report parts.html</code> for a page with a map of the outliers.`,
  };
}

function lineSection({ points: cars, robust, leastSquares, withoutSlips }: DemoContent['line']): Section {
  const litresPerTonne = ({ coefficients }: Fit): string => (1000 * Number(coefficients[1])).toFixed(2);
  const lineOf = ({ coefficients }: Fit, kind: StraightLine['kind']): StraightLine => ({
    kind,
    at: (value) => Number(coefficients[0]) + Number(coefficients[1]) * value,
  });
  const points = cars.map(({ label, x, y, isFlagged }): Point => ({
    x,
    y,
    kind: isFlagged ? 'outlier' : 'inlier',
    title: label,
  }));
  const chart = drawChart({
    id: 'fit',
    title: 'capfit (solid) and least squares (dashed)',
    x: { label: 'Weight, kg' },
    y: { label: 'Fuel use, litres per 100 km', ...viewOf(points, 'y') },
    points,
    lines: [lineOf(leastSquares, 'rival'), lineOf(robust, 'fit')],
    note: 'Orange marks are the cars that capfit set aside.',
  });
  const body = markup`<p>How much more fuel does a car use if it is a tonne heavier? On the same table the usual method, least squares,
is misled by the slips, and finds ${litresPerTonne(leastSquares)} litres more per 100 km. Of the <a href="points.csv">${points.length} cars that have both figures</a>, capfit sets
${robust.outliers.length} aside, and finds <b>${litresPerTonne(robust)}</b>. Without the slips, least squares would find ${litresPerTonne(withoutSlips)}.</p>${chart}`;
  return {
    id: 'line',
    title: 'Fit a line in spite of wrong values',
    body,
    command: 'fit cars.csv --x weight_kg --y litres_per_100km --report fit.html',
    advice: markup`Name the column to explain with <code>--y</code>, and those that explain it with <code>--x</code>, with commas between. Most of
the rows must be correct. <code>npx capfit batch</code> fits thousands of such lines at once.`,
  };
}

/** `seed` is the one that the jobs were given, if any. */
export function demoPage({ print, street, table, line }: DemoContent, seed?: number): string {
  const sections = [printSection(print), streetSection(street), tableSection(table), lineSection(line)].map(
    ({ id, title, body, command, advice }) => markup`<section id="${id}"><h2>${title}</h2>
${body}
<p>To repeat this, in the folder of this page:</p><pre>npx capfit ${command}${seed ? ` --seed ${seed}` : ''}</pre>
<p><b>On your own files.</b> ${advice}</p></section>`,
  );
  const body = markup`<h1>capfit</h1>
<p class="lead">capfit learns what is usual in your data, and sets aside what is not: <a href="#picture">the scratches on a photograph</a>,
<a href="#video">the traffic in a street</a>, <a href="#table">the typing slips in a table</a>, <a href="#line">the stray points around a line</a>.</p>
<p>An ordinary fit counts each error by its square, so a few wild values can pull it anywhere. capfit puts a cap on what any one value can
count, and chooses that cap from the data. The values beyond it are the <i>outliers</i>. In a photograph, a small neural network helps to find them.
capfit is a command and a JavaScript library, and it runs on your own machine.</p>
<p class="notice"><b>The inputs below are generated</b>, so the right answers are known and each result has a score. The results and the figures
come from this run, with capfit's default settings. Real data is often harder: the README has the scores on that.</p>
${sections}`;
  return documentOf(DEMO_TITLE, body, STYLE);
}
