// Where a matrix's outliers lie, as inline SVG. Its axes are HTML, so that names keep their size at any width.
import { scaleLinear } from 'd3-scale';
import { firstIndices } from '../core/matrix.js';
import { columnName, percent, shortName, type DecompositionFacts } from './decomposition-facts.js';
import { counted, figure } from './fit-facts.js';
import { markup, type Markup } from './markup.js';

// These bound the page's size: a block takes up to 7 bytes.
const [MOST_DOWN, MOST_ACROSS] = [300, 240];
const MOST_NAMED = 60;
const NAME_LENGTH = 18;
/** In pixels. */
const [NAME_PITCH, LEAST_HEIGHT, MOST_HEIGHT] = [15, 60, 600];
const OPACITIES = [0.35, 0.5, 0.75, 1];
const SIGNS = ['above', 'below', 'both'] as const;
/** A block takes a sign that this share of its outliers have. */
const CLEAR_MAJORITY = 0.75;

export const MAP_STYLE = markup`
.map { max-width: none } .map figcaption { font-weight: 400 }
.plane { display: grid; grid-template-columns: auto 1fr; gap: 4px; width: fit-content; font-size: 12px; line-height: 15px; color: #4a5568 }
.plane svg { display: block; width: 100%; outline: 1px solid #c9d0da } .plane span { white-space: nowrap; unicode-bidi: isolate }
.across { grid-column: 2; display: grid; align-items: end } .down { display: grid; justify-items: end }
.across span, .down span { grid-area: 1 / 1; position: relative }
.across span { justify-self: start; transform: translateX(-50%) } .down span { align-self: start; transform: translateY(-50%) }
.across.names span { writing-mode: vertical-rl; transform: translateX(-50%) rotate(180deg) }
.above { stroke: #c2410c; background: #c2410c } .below { stroke: #0b5cad; background: #0b5cad } .both { stroke: #6b5b7b; background: #6b5b7b }
.key { white-space: nowrap; margin-right: 1em } .key i { display: inline-block; width: .8em; height: .8em; margin-right: .3em }`;

interface Blocks {
  /** A block's size in cells, and the number of blocks. The last in each direction may be smaller. */
  height: number;
  width: number;
  down: number;
  across: number;
  /** For each block: its outliers above the model and below it, and its strength. */
  above: Int32Array;
  below: Int32Array;
  /** A single cell's distance in units of noise, or the outliers' share of a larger block. */
  strengths: Float64Array;
}

function blocksOf({ result: { sparse, scales, rowOutliers } }: DecompositionFacts): Blocks {
  const { data, rows, cols } = sparse;
  const [height, width] = [Math.ceil(rows / MOST_DOWN), Math.ceil(cols / MOST_ACROSS)];
  const [down, across] = [Math.ceil(rows / height), Math.ceil(cols / width)];
  const [above, below] = [new Int32Array(down * across), new Int32Array(down * across)];
  const blockOfColumn = Int32Array.from(firstIndices(cols), (col) => col / width);
  for (let row = 0; row < rows; row++) {
    if (rowOutliers[row] === 0) continue;
    const first = Math.floor(row / height) * across;
    for (let col = 0; col < cols; col++) {
      const value = data[row * cols + col];
      if (value !== 0) (value > 0 ? above : below)[first + blockOfColumn[col]]++;
    }
  }
  const strengths = Float64Array.from(above, (count, at) => {
    if (count + below[at] === 0) return 0;
    if (height * width === 1) return Math.abs(data[at]) / scales[at % cols];
    const [top, left] = [Math.floor(at / across) * height, (at % across) * width];
    return (count + below[at]) / (Math.min(height, rows - top) * Math.min(width, cols - left));
  });
  return { height, width, down, across, above, below, strengths };
}

/** The strength that gets the full colour. A few gross outliers must not make all the others pale. */
function fullStrength({ strengths, height, width }: Blocks): number {
  const sorted = strengths.filter((strength) => strength > 0 && strength < Infinity).sort();
  const high = sorted[Math.floor(0.95 * sorted.length)] ?? 1;
  // Evenly scattered outliers stay pale, so that a dense patch shows among them.
  return height * width === 1 ? high : Math.min(1, 2 * high);
}

/** A path for each sign and shade, in which a run of blocks is one stroke. */
function pathsOf({ down, across, above, below, strengths }: Blocks, full: number): Markup[] {
  const shades = OPACITIES.length;
  const penOf = (at: number): number => {
    const count = above[at] + below[at];
    if (count === 0) return -1;
    const sign = above[at] >= CLEAR_MAJORITY * count ? 0 : below[at] >= CLEAR_MAJORITY * count ? 1 : 2;
    return sign * shades + Math.min(shades - 1, Math.floor((shades * strengths[at]) / full));
  };
  const pens = SIGNS.flatMap((sign) => OPACITIES.map((opacity) => ({ sign, opacity, x: 0, y: 0, path: '' })));
  for (let y = 0; y < down; y++) {
    for (let x = 0, end = 1; x < across; x = end++) {
      const index = penOf(y * across + x);
      while (end < across && penOf(y * across + end) === index) end++;
      const pen = pens[index];
      if (!pen) continue;
      pen.path += `m${x - pen.x} ${y - pen.y}h${end - x}`;
      [pen.x, pen.y] = [end, y];
    }
  }
  return pens
    .filter(({ path }) => path !== '')
    .map(({ sign, opacity, path }) => markup`<path class="${sign}" opacity="${opacity}" d="M0 .5${path}"/>`);
}

/** Every line where all their names fit, and else a few. */
function axisOf(count: number, all: boolean, side: 'left' | 'top', nameOf: (line: number) => string): Markup[] {
  const lines = all ? firstIndices(count) : scaleLinear([0, count - 1], [0, 1]).ticks(5);
  return [...new Set(lines.filter(Number.isInteger))].map(
    (line) => markup`<span style="${side}:${((100 * (line + 0.5)) / count).toFixed(2)}%">${nameOf(line)}</span>`,
  );
}

function legendOf({ height, width }: Blocks, full: number): Markup {
  const key = (sign: string, text: string): Markup => markup`<span class="key"><i class="${sign}"></i>${text}</span>`;
  const signs = [key('above', 'above the model'), key('below', 'below it')];
  return height * width === 1
    ? markup`${signs} Darker cells are farther off, in units of their column's noise; the scale ends at ${figure(full, 2)}.`
    : markup`${[...signs, key('both', 'both')]} A mark covers ${counted(height, 'row')} by ${counted(width, 'column')}. Darker marks hold more outliers; the scale ends at ${percent(full, 2)} of their cells.`;
}

export function drawOutlierMap(facts: DecompositionFacts): Markup {
  const { rowNames, columnNames } = facts;
  const { rows, cols } = facts.result.sparse;
  const blocks = blocksOf(facts);
  const full = fullStrength(blocks);
  const [allRows, allColumns] = [rows <= MOST_NAMED, cols <= MOST_NAMED && columnNames !== undefined];
  const down = axisOf(rows, allRows, 'top', (row) =>
    shortName((allRows && rowNames?.[row]) || String(row), NAME_LENGTH),
  );
  const across = axisOf(cols, allColumns, 'left', (col) => columnName(facts, col, NAME_LENGTH));
  // Whole pixels for each block, as uneven ones would show as stripes.
  const pitch = allRows ? Math.max(NAME_PITCH, LEAST_HEIGHT / rows) : Math.floor(MOST_HEIGHT / blocks.down);
  const [viewWidth, viewHeight] = [cols / blocks.width, rows / blocks.height];
  const widths = `width:min(100% - 1rem, ${160 + 48 * cols}px);min-width:${allColumns ? 130 + NAME_PITCH * cols : 0}px`;
  return markup`<figure class="map"><figcaption class="note">${legendOf(blocks, full)}</figcaption>
<div class="scroll"><div class="plane" style="${widths};margin:.5rem 0">
<div class="across${columnNames ? ' names' : ''}">${across}</div><div class="down">${down}</div>
<svg viewBox="0 0 ${viewWidth} ${viewHeight}" height="${(pitch * viewHeight).toFixed(1)}" preserveAspectRatio="none" shape-rendering="${blocks.across > MOST_NAMED ? 'auto' : 'crispEdges'}" role="img" aria-label="Map of the outlying cells, with rows down and columns across">
${pathsOf(blocks, full)}
</svg></div></div></figure>`;
}
