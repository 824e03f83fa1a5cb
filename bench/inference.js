// Whether p-values and errors can be trusted, on generated problems. CAPFIT_BASELINE's figures are in brackets.
import * as capfit from 'capfit';
import { makeProblems } from '../data-scripts/batch.js';
import { cluster, drawProblems, NULL_CASES, scoreEffect, shifted, slopes } from '../data-scripts/null-effects.js';
import { inlierResponses, squaredError } from '../data-scripts/regression.js';
import { medianError } from '../data-scripts/scenarios.js';
import { beside, forBuilds, median, percent, printFindings, printTable } from './harness.js';
import { runLmrob } from './lmrob.js';

const PROBLEMS = 2000;
const POWER_PROBLEMS = 500;
// Power is measured at an effect of so many of least squares' standard errors.
const EFFECT = 2.8;
const OLS = { method: 'ols' };

const hundredths = (value) => value.toFixed(2);

async function benchNullEffects() {
  const table = [];
  for (const [name, make] of Object.entries(NULL_CASES)) {
    const problems = drawProblems(make, PROBLEMS);
    const plain = await scoreEffect(capfit.fit, problems, 0, OLS);
    const nulls = await forBuilds(({ fit }) => scoreEffect(fit, problems));
    const effect = EFFECT * plain.error;
    const real = drawProblems(make, POWER_PROBLEMS, effect, 1);
    const powers = await forBuilds(({ fit }) => scoreEffect(fit, real, effect));
    const ratios = nulls.map(({ error }) => error / plain.error);
    table.push([
      name.replaceAll('|', '\\|'),
      beside(nulls, ({ significant }) => percent(significant)),
      percent(plain.significant),
      beside(ratios, hundredths),
      beside(powers, ({ significant }) => percent(significant)),
    ]);
  }
  printTable(
    'A coefficient that is truly 0',
    ['Case', 'p < 0.05', 'Least squares: p < 0.05', "Error over least squares'", `Power at ${EFFECT} errors`],
    table,
  );
}

async function benchLeverage(scratch, findings) {
  const problems = drawProblems(slopes(100, 4, { spoil: cluster(10, 25) }), PROBLEMS / 2);
  // Through the cluster the last slope is 2.5, and without it 0.
  const captured = (fits) => fits.filter((coefficients) => coefficients.at(-1) > 1).length / fits.length;
  const shares = await forBuilds(async ({ fit }) => captured(await coefficientsOf(fit, problems)));
  const peer = await runLmrob(scratch, problems, 'lmrob.fit');
  findings.push([
    'a tight cluster of 20 rows in 100: fits captured',
    `${beside(shares, percent)}; lmrob ${peer ? percent(captured(peer.coefficients)) : 'missing'}`,
  ]);
}

async function coefficientsOf(fit, problems) {
  const all = [];
  for (const { x, y } of problems) all.push((await fit(x, y)).coefficients);
  return all;
}

async function benchEightRows(findings) {
  const shareWhere = (shift, test) =>
    forBuilds(async ({ fit }) => {
      let count = 0;
      for (const { x, y } of drawProblems(slopes(8, 2, { spoil: shifted(1 / 8, shift) }), PROBLEMS, 1))
        count += Number(test((await fit(x, y)).outliers));
      return count / PROBLEMS;
    });
  const found = await shareWhere(10, (outliers) => outliers.includes(0));
  const alarms = await shareWhere(0, (outliers) => outliers.length > 0);
  findings.push([
    'one row in eight is 10σ off: found',
    `${beside(found, percent)}; false alarms ${beside(alarms, percent)}`,
  ]);
}

async function benchNearOutliers(findings) {
  const problems = makeProblems({ problems: PROBLEMS, rows: 50, share: 0.2, shift: 5 });
  const oracle = await medianError(problems, OLS, inlierResponses);
  const errors = await forBuilds(async ({ fit }) => median((await coefficientsOf(fit, problems)).map(squaredError)));
  findings.push(['20% of 50 rows shifted by 5σ: error ratio', beside(errors, (error) => hundredths(error / oracle))]);
}

export async function benchInference(scratch) {
  const findings = [];
  await benchNullEffects();
  await benchLeverage(scratch, findings);
  await benchEightRows(findings);
  await benchNearOutliers(findings);
  printFindings('hard patterns of outliers', findings);
}
