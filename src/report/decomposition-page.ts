// A decomposition as one HTML page, with no script and nothing to fetch.
import { firstIndices } from '../core/matrix.js';
import { seededRandom, spreadIndices } from '../core/random.js';
import { drawChart, type Point } from './chart.js';
import { cellListing, countOutliers, countOutlyingRows, percent, rowListing, rowName } from './decomposition-facts.js';
import type { DecompositionFacts } from './decomposition-facts.js';
import { documentOf, tableOf } from './document.js';
import { counted, figure } from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import { drawOutlierMap, MAP_STYLE } from './outlier-map.js';
import { worstRows } from './worst.js';

const DRAWN_INLIERS = 1500;
/** Under the entry cap most rows may hold an outlier, and rings on all of them would say nothing. */
const MOST_RINGS = { entry: 25, row: 500 };
const NAMED_ROWS = 6;
const NAME_LENGTH = 22;
const LISTED = 25;
/** Beyond this ratio of the first share to the last, a linear axis would flatten the later ones. */
const WIDE_RANGE = 100;

const STYLE = markup`${MAP_STYLE}
li, .note { overflow-wrap: anywhere } td, th { white-space: nowrap }`;

/** A last component with a share of 0 is the centre's direction, along which the rows do not vary. */
function sharesOf({ result: { explained } }: DecompositionFacts): number[] {
  return explained.at(-1) === 0 ? explained.slice(0, -1) : explained;
}

function findingsOf(facts: DecompositionFacts): string[] {
  const { sparse, rank, scale, tau, outlierFraction, status, iterations } = facts.result;
  const shares = sharesOf(facts);
  const whole = shares.reduce((total, share) => total + share, 0);
  const explains = `; ${counted(shares.length, 'component')} explain${shares.length === 1 ? 's' : ''} ${percent(whole)} of the variation`;
  const outlying = countOutlyingRows(facts);
  return [
    `${counted(sparse.rows, 'row')} and ${counted(sparse.cols, 'column')}`,
    `Rank ${rank}${facts.cap === 'row' ? ' about a mean row' : ''}${shares.length > 0 ? explains : ''}`,
    facts.cap === 'row'
      ? `${counted(outlying, 'outlying row')} (${percent(outlying / sparse.rows)})`
      : `${counted(countOutliers(facts), 'outlying cell')} (${percent(outlierFraction)}) in ${counted(outlying, 'row')}`,
    `Typical noise: ${figure(scale, 4)}; ${tau === Infinity ? 'no cap' : `cap (tau): ${figure(tau, 4)}`}`,
    `Status: ${status} after ${counted(iterations, 'sweep')}`,
  ];
}

function screePlot(shares: number[]): Markup {
  let total = 0;
  const points = shares.map((share, index): Point => {
    total += share;
    const title = `Component ${index + 1}: ${percent(share)}, and ${percent(total)} with those before it`;
    return { x: index + 1, y: 100 * share, kind: 'share', title };
  });
  const logarithmic = shares.every((share) => share > 0) && shares[0] > WIDE_RANGE * shares[shares.length - 1];
  return drawChart({
    id: 'scree',
    title: 'Scree plot',
    x: { label: 'Component', whole: true },
    y: logarithmic
      ? { label: '% explained (logarithmic)', logarithmic }
      : { label: '% explained', include: shares.length === 1 ? [0, 100] : [0] },
    points,
    lines: [],
    joined: true,
  });
}

function scorePlot(facts: DecompositionFacts, shares: number[]): { chart: Markup; note: string } {
  const { scores, rowDistances } = facts.result;
  const outlying = countOutlyingRows(facts);
  const worst = worstRows(facts.result, MOST_RINGS[facts.cap]);
  const ringed = new Set(worst);
  // An outlying row beyond the limit is not drawn as a sound one under the row cap.
  const others = firstIndices(scores.rows).filter(
    (row) =>
      !ringed.has(row) && !Number.isNaN(rowDistances[row]) && (facts.cap === 'entry' || !facts.result.rowOutliers[row]),
  );
  const drawn = Array.from(spreadIndices(others.length, DRAWN_INLIERS, seededRandom(0)), (place) => others[place]);
  const pointOf = (row: number, kind: Point['kind']): Point => {
    const [first, second] = scores.data.subarray(row * scores.cols, (row + 1) * scores.cols);
    return {
      ...(shares.length > 1 ? { x: first, y: second } : { x: row, y: first }),
      kind,
      title: rowName(facts, row),
    };
  };
  const points = [
    ...drawn.map((row) => pointOf(row, 'inlier')),
    ...worst.map((row, place) => ({
      ...pointOf(row, 'outlier'),
      name: place < NAMED_ROWS ? rowName(facts, row, NAME_LENGTH) : undefined,
    })),
  ].filter(({ x, y }) => Number.isFinite(x + y));
  const [first, second] = shares.map((share, index) => ({ label: `Component ${index + 1} (${percent(share)})` }));
  const axes = second ? { x: first, y: second } : { x: { label: 'Row', whole: true }, y: first };

  const kind = facts.cap === 'row' ? 'outlying rows' : 'rows with an outlying cell';
  const note = [
    ...(worst.length === 0
      ? []
      : [`Rings are ${worst.length < outlying ? `the ${worst.length} farthest ` : ''}${kind}.`]),
    'Point at a mark for its name.',
    ...(others.length > drawn.length ? [`Of the other rows, ${drawn.length} are drawn.`] : []),
  ].join(' ');
  return { chart: drawChart({ id: 'scores', title: 'Scores', ...axes, points, lines: [] }), note };
}

function componentsSection(facts: DecompositionFacts): Markup {
  const shares = sharesOf(facts);
  if (shares.length === 0) return markup`<p>No component varies from row to row, so there are no scores to draw.</p>`;
  const { chart, note } = scorePlot(facts, shares);
  return markup`<p class="note">${note}</p><div class="charts">${screePlot(shares)}${chart}</div>`;
}

function outliersSection(facts: DecompositionFacts): Markup {
  if (countOutliers(facts) === 0) return markup`<h2>Outliers</h2><p>Nothing lies beyond the cap.</p>`;
  const [rows, cells] = [rowListing(facts, LISTED), cellListing(facts, LISTED)];
  return markup`<h2>Map of the outlying cells</h2>
${drawOutlierMap(facts)}
<h2>Worst rows</h2>
<p class="note">By distance from the model. Rows count from 0, and rows.csv lists them all.</p>
${tableOf(rows.rows, rows.left)}
<h2>Worst cells</h2>
<p class="note">By distance from what the model expected, in standard deviations (σ) of the column's noise.</p>
${tableOf(cells.rows, cells.left)}`;
}

export function decompositionPage(facts: DecompositionFacts, warnings: string[]): string {
  const { source, modelSource, cap } = facts;
  const findings = [...findingsOf(facts), ...warnings.map((warning) => `Warning: ${warning}`)];
  const body = markup`<h1>${source}</h1>
<p class="note">Low rank plus outlying ${cap === 'row' ? 'rows' : 'cells'}${modelSource ? `, by the model in ${modelSource}` : ''}</p>
<ul>${findings.map((finding) => markup`<li>${finding}</li>`)}</ul>
<h2>Components</h2>
${componentsSection(facts)}
${outliersSection(facts)}`;
  return documentOf(`capfit: ${source}`, body, STYLE);
}
