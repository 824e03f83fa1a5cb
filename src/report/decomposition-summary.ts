// A decomposition as a few lines of text.
import { cellListing, countOutliers, countOutlyingRows, percent, rowListing } from './decomposition-facts.js';
import type { DecompositionFacts } from './decomposition-facts.js';
import { counted, figure } from './fit-facts.js';
import { aligned } from './text-table.js';

const LISTED_CELLS = 5;
const LISTED_ROWS = 10;

function worstLines(facts: DecompositionFacts): string[] {
  const [total, noun, { rows, left }] =
    facts.cap === 'row'
      ? [countOutlyingRows(facts), 'outlying row', rowListing(facts, LISTED_ROWS)]
      : [countOutliers(facts), 'outlying cell', cellListing(facts, LISTED_CELLS)];
  const shown = rows.length - 1;
  if (shown === 0) return [];
  const title = `${shown < total ? `the worst ${shown} of ` : ''}${counted(total, noun)} (counting from 0):`;
  return ['', title, ...aligned(rows, left).map((line) => `  ${line}`), ''];
}

export function decompositionSummary(facts: DecompositionFacts): string[] {
  const { sparse, rank, outlierFraction, scale, tau, status, iterations, seconds, backend } = facts.result;
  const cap = tau === Infinity ? tau : figure(tau, 4);
  return [
    `${sparse.rows} × ${sparse.cols}: rank ${rank}${facts.cap === 'row' ? ' about a mean row' : ''}, ${percent(outlierFraction, 4)} outliers`,
    `noise ${figure(scale, 4)}, cap ${cap}; ${status} after ${counted(iterations, 'sweep')}, ${seconds.toFixed(2)} s on ${backend}`,
    ...worstLines(facts),
  ];
}
