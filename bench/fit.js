import { fit } from 'capfit';
import { makeProblems } from '../data-scripts/batch.js';
import { inlierResponses, squaredError, TRUTH } from '../data-scripts/regression.js';
import { medianError } from '../data-scripts/scenarios.js';
import { benchTables } from './fit-tables.js';
import { compare, measure, median, printFindings, printTable } from './harness.js';
import { runLmrob } from './lmrob.js';

const PROBLEMS = 500;
const COVERAGE_PROBLEMS = 2000;
const CASES = [
  { share: 0 },
  ...[0.1, 0.2, 0.3, 0.4].map((share) => ({ share })),
  ...[0.1, 0.2, 0.3].map((share) => ({ share, inX: true })),
];

const nameOf = ({ share, inX }) => (share === 0 ? 'clean' : `${100 * share}% in ${inX ? 'x and y' : 'y'}`);

async function benchAccuracy(scratch) {
  const table = [];
  for (const shape of CASES) {
    const cells = [nameOf(shape)];
    for (const rows of [50, 500]) {
      const problems = makeProblems({ ...shape, rows, problems: PROBLEMS });
      const oracle = await medianError(problems, { method: 'ols' }, inlierResponses);
      const peer = await runLmrob(scratch, problems, 'lmrob.fit');
      cells.push(
        ((await medianError(problems, {})) / oracle).toFixed(2),
        peer ? (median(peer.coefficients.map(squaredError)) / oracle).toFixed(2) : '',
      );
    }
    table.push(cells);
  }
  printTable(
    'error over that of least squares on the true inliers',
    ['Outliers', 'capfit, n = 50', 'lmrob, n = 50', 'capfit, n = 500', 'lmrob, n = 500'],
    table,
  );
}

/** With the truth taken from y, an interval covers it exactly when the p-value is above 0.05. */
async function coverageOf(shape) {
  let covered = 0;
  for (const { x, y } of makeProblems({ ...shape, problems: COVERAGE_PROBLEMS })) {
    const truthAt = (row) =>
      TRUTH.reduce((total, value, term) => total + value * (term ? x.data[row * x.cols + term - 1] : 1), 0);
    const { pValues } = await fit(
      x,
      y.map((value, row) => value - truthAt(row)),
    );
    covered += pValues.filter((value) => value > 0.05).length;
  }
  return (100 * covered) / (COVERAGE_PROBLEMS * TRUTH.length);
}

async function benchCoverage(findings) {
  for (const rows of [50, 500]) {
    const shares = [await coverageOf({ rows }), await coverageOf({ rows, share: 0.1 })];
    findings.push([
      `n = ${rows}: coverage of 95% intervals`,
      `${shares[0].toFixed(1)}% clean, ${shares[1].toFixed(1)}% with outliers`,
    ]);
  }
}

async function benchSpeed(scratch) {
  const table = [];
  const milliseconds = (seconds) => (seconds === undefined ? '' : (1000 * seconds).toPrecision(3));
  for (const [rows, warmUps, count] of [
    [500, 50, 200],
    [100_000, 3, 9],
  ]) {
    const shape = { rows, share: 0.1 };
    const { seconds } = await measure('measure-fit.js', { shape, warmUps, count });
    const tensor = await measure('measure-fit.js', { shape, warmUps: 2, count: 9, backend: 'tensor' });
    const peers = [];
    for (const entry of ['lmrob', 'lmrob.fit']) {
      const peer = await runLmrob(scratch, makeProblems({ ...shape, problems: count }), entry);
      peers.push(peer && median(peer.seconds));
    }
    table.push([rows, ...[seconds, tensor.seconds, ...peers].map(milliseconds)]);
  }
  printTable('milliseconds per fit', ['Rows', 'capfit', 'capfit, tensor', 'lmrob', 'lmrob.fit'], table);
}

async function benchSize(findings) {
  const run = (rows) => () =>
    measure('measure-fit.js', { shape: { rows, cols: 20, share: 0.1 }, warmUps: 0, count: 1 });
  const [tenth, whole] = await compare([run(100_000), run(1_000_000)], 3);
  const both = (key, digits) => `${tenth[key].toFixed(digits)} and ${whole[key].toFixed(digits)}`;
  findings.push(['100,000 and 1,000,000 rows × 20', `${both('seconds', 2)} s; ${both('megabytes', 0)} MB`]);
}

export async function benchFit(scratch) {
  const findings = [];
  await benchSpeed(scratch);
  await benchSize(findings);
  await benchTables(findings);
  await benchAccuracy(scratch);
  await benchCoverage(findings);
  printFindings('fit: size, exact answers and coverage', findings);
}
