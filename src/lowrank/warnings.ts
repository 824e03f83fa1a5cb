// What a user should know before trusting a decomposition.
import { percent } from '../core/figures.js';
import { firstIndices } from '../core/matrix.js';
import { columnLabel, listColumns, total, type Diagnostics } from './diagnostics.js';
import { SAME_COLUMNS } from './model-mismatch.js';
import { optionWarning } from './option-warnings.js';

const LITTLE_EXPLAINED = 0.25;
// Beyond this share of outliers they may as well be a second kind of sound value. A close fit can tell them up to a half.
const MANY_OUTLIERS = 0.25;
const MOST_OUTLIERS = 0.5;
const WELL_EXPLAINED = 0.95;
// A table has at least so many rows for each column. A squarer matrix may well be singular by nature.
const LONG_TABLE = 2;
// A column's centre, noise and weights leave nothing to judge its entries by unless it has so many more values than the rank.
const SPARE_VALUES = 4;

function emptyLines(kind: string, counts: Int32Array): string[] {
  const empty = counts.filter((count) => count === 0).length;
  if (empty === 0) return [];
  return [
    `${empty} ${kind}(s) have no value at all, the first being ${kind} ${counts.indexOf(0)} (counting from 0); their low-rank entries are not estimates`,
  ];
}

function weakFit({ explained, exact, applied, cap }: Diagnostics): string[] {
  const share = total(explained);
  if (exact || applied || share >= LITTLE_EXPLAINED) return [];
  const finding =
    share === 0
      ? "no component stands clear of the noise, so the low-rank part is each column's centre; give a rank to fit one anyway"
      : `the components explain only ${percent(share)} of the variation, so filled-in values are little better than each column's centre, and only gross outliers are found`;
  // Where most rows hold an outlying cell, the row cap takes those cells for noise.
  return [cap === 'row' ? `${finding}; if the outliers are single cells, use the entry cap` : finding];
}

function tooLittleData({ observed, explained, exact, applied, singular, cap }: Diagnostics): string[] {
  const [rows, cols] = [observed.rows.length, observed.columns.length];
  if (singular && cols > 1 && rows >= LONG_TABLE * cols && 2 * explained.length > cols) {
    return [
      'every column is an exact combination of the others, so the matrix is its own low-rank part; if a column holds totals, leave it out',
    ];
  }
  const rank = explained.filter((share) => share > 0).length;
  if (exact || applied || cap === 'row' || rows >= rank + SPARE_VALUES) return [];
  return [
    `${rows} rows are too few to tell outliers from each column's own centre and noise; if the columns share their units, transpose the matrix`,
  ];
}

function adviceOnOutliers({ applied, givenTau }: Diagnostics): string {
  if (applied) return SAME_COLUMNS;
  return givenTau === undefined
    ? 'the model may not suit them, so check the result'
    : `a tau of ${givenTau} may be too small for them, so raise it or leave it out`;
}

function manyOutliers(diagnostics: Diagnostics): string[] {
  const { observed, columnOutliers, columnNames, cap, explained } = diagnostics;
  const limit = total(explained) > WELL_EXPLAINED ? MOST_OUTLIERS : MANY_OUTLIERS;
  const share = total(columnOutliers) / observed.total;
  const advice = adviceOnOutliers(diagnostics);
  if (share > limit) {
    return [`${percent(share)} of the ${cap === 'row' ? 'rows' : 'entries'} are flagged as outliers; ${advice}`];
  }
  const affected = firstIndices(columnOutliers.length).filter((col) => {
    const own = columnOutliers[col] / observed.columns[col];
    // In a short column a few outliers are a large share by chance.
    return columnOutliers[col] > 2 && own > 2 * share && own > limit + 1 / Math.sqrt(observed.columns[col]);
  });
  if (affected.length === 0 || cap === 'row') return [];
  const named = listColumns(
    affected,
    (col) => `${percent(columnOutliers[col] / observed.columns[col])} of ${columnLabel(columnNames, col)}`,
  );
  return [`many entries are flagged as outliers: ${named}; ${advice}`];
}

/** `mismatch` is the warning on rows that do not suit their saved model. */
export function warningsOf(diagnostics: Diagnostics, mismatch?: string): string[] {
  const { observed, applied, converged, iterations, rankLimit } = diagnostics;
  const cause = mismatch ?? optionWarning(diagnostics);
  return [
    ...emptyLines('row', observed.rows),
    ...(applied ? [] : emptyLines('column', observed.columns)),
    ...(rankLimit
      ? [
          `the automatic rank stopped at ${rankLimit} components, the limit for a matrix of this size; give a rank to go higher`,
        ]
      : []),
    ...(converged
      ? []
      : [
          `the fit stopped after ${iterations} sweeps and was still changing; compare it with that of another seed, or give a rank`,
        ]),
    ...tooLittleData(diagnostics),
    // Where the cause is known, the warnings on its effects would only distract.
    ...(cause ? [cause] : [...weakFit(diagnostics), ...manyOutliers(diagnostics)]),
  ];
}
