// capfit beside lmrob and least squares on the real tables under CAPFIT_DATA: known outliers, and held-out predictions.
import { fit } from 'capfit';
import { makeRandom } from '../data-scripts/random.js';
import { LONG_TABLES, readRealTable } from '../data-scripts/real-tables.js';
import { CLASSIC_SETS } from '../data-scripts/regression-answers.js';
import { geometricMean } from '../data-scripts/matrix-scores.js';
import { figure, hasData, median, printTable } from './harness.js';
import { runLmrob } from './lmrob.js';

/** Rousseeuw and Leroy's rule, for the peers: an outlier's residual is over this many scales. */
const OUTLIER_SCALES = 2.5;
const FOLDS = 5;
const MISTYPED_SHARE = 0.1;

const residualsOf = ({ x, y }, [intercept, ...slopes]) =>
  y.map((value, row) => x[row].reduce((left, entry, col) => left - entry * slopes[col], value - intercept));

function rowsBeyond(residuals, scale) {
  return [...residuals.keys()].filter((row) => Math.abs(residuals[row]) > OUTLIER_SCALES * scale);
}

/** The rows that capfit, lmrob and least squares each flag. */
async function flaggedRows(scratch, table) {
  const peer = await runLmrob(scratch, [table], 'lmrob');
  const plain = residualsOf(table, (await fit(table.x, table.y, { method: 'ols' })).coefficients);
  const deviation = Math.hypot(...plain) / Math.sqrt(plain.length - table.names.length - 1);
  return [
    (await fit(table.x, table.y)).outliers,
    peer && rowsBeyond(residualsOf(table, peer.coefficients[0]), peer.scales[0]),
    rowsBeyond(plain, deviation),
  ];
}

async function benchKnownOutliers(scratch) {
  const rows = [];
  for (const [name, { must, may }] of Object.entries(CLASSIC_SETS)) {
    const counts = (flagged) => {
      const found = flagged.filter((row) => must.includes(row)).length;
      return `${found}, ${flagged.filter((row) => !may.includes(row)).length - found}`;
    };
    const all = await flaggedRows(scratch, readRealTable(name, 'classic'));
    rows.push([name, must.length, ...all.map((flagged) => (flagged ? counts(flagged) : 'missing'))]);
  }
  printTable(
    'known outliers found, and sound rows flagged',
    ['Table', 'Known', 'capfit', 'lmrob', 'Least squares'],
    rows,
  );
}

/** Each fold's rows to fit, with a `share` of their responses made ten times too large, and its held-out rows. */
function foldsOf({ x, y }, share) {
  const { uniform } = makeRandom(0);
  // `runLmrob` takes problems of one size, so up to four rows go unused.
  const order = y
    .map((_, row) => ({ row, key: uniform() }))
    .sort((a, b) => a.key - b.key)
    .slice(y.length % FOLDS);
  const part = (keeps, response) => {
    const rows = order.filter((_, place) => keeps(place % FOLDS)).map(({ row }) => row);
    return { x: rows.map((row) => x[row]), y: rows.map((row) => response(y[row])) };
  };
  const mistype = (value) => (uniform() < share ? 10 * value : value);
  return Array.from({ length: FOLDS }, (_, fold) => ({
    known: part((other) => other !== fold, mistype),
    heldOut: part((other) => other === fold, Number),
  }));
}

/** The median absolute error on held-out rows, of capfit, lmrob and least squares. */
async function heldOutErrors(scratch, folds) {
  const problems = folds.map(({ known }) => known);
  const fitAll = async (options) => {
    const coefficients = [];
    for (const { x, y } of problems) coefficients.push((await fit(x, y, options)).coefficients);
    return coefficients;
  };
  const peer = await runLmrob(scratch, problems, 'lmrob');
  return [await fitAll(), peer?.coefficients, await fitAll({ method: 'ols' })].map(
    (fits) => fits && median(folds.flatMap(({ heldOut }, fold) => residualsOf(heldOut, fits[fold]).map(Math.abs))),
  );
}

async function benchPredictions(scratch) {
  const [rows, ratios] = [[], [[], []]];
  for (const name of LONG_TABLES) {
    const cells = [name];
    for (const [index, share] of [0, MISTYPED_SHARE].entries()) {
      const errors = await heldOutErrors(scratch, foldsOf(readRealTable(name), share));
      cells.push(...errors.map((error) => figure(error, 1)));
      ratios[index].push(errors[0] / errors[1]);
    }
    rows.push(cells);
  }
  const methods = ['capfit', 'lmrob', 'Least squares'];
  const header = ['Table', ...methods, ...methods.map((method) => `Mistyped: ${method}`)];
  printTable('median absolute error on held-out rows', header, rows);
  const [plain, mistyped] = ratios.map((own) => figure(geometricMean(own), 2));
  console.log(`As a geometric mean, capfit's error is ${plain} times lmrob's, and ${mistyped} when mistyped.\n`);
}

export async function benchFitReal(scratch) {
  if (hasData('classic')) await benchKnownOutliers(scratch);
  if (hasData('tables')) await benchPredictions(scratch);
}
