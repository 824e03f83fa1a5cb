// Whether p-values and errors can be trusted, on generated problems. CAPFIT_BASELINE's figures are in brackets.
import * as capfit from 'capfit';
import { makeProblems } from '../data-scripts/batch.js';
import { cluster, drawProblems, NULL_CASES, scoreEffect, shifted, slopes } from '../data-scripts/null-effects.js';
import { inlierResponses, squaredError } from '../data-scripts/regression.js';
import { medianError } from '../data-scripts/scenarios.js';
import { beside, forBuilds, median, percent, printTable, verdict } from './harness.js';
import { runLmrob } from './lmrob.js';

const PROBLEMS = 2000;
const POWER_PROBLEMS = 500;
// Power is measured at an effect of so many of least squares' standard errors.
const EFFECT = 2.8;
const OLS = { method: 'ols' };
const ARMS = 'arms of 30, deviations 1 and 5';
const MOST_SIGNIFICANT = {
  [ARMS]: 0.08,
  'arms of 40 and 12, deviations 1 and 3': 0.1,
  'n = 100, spread exp(0.7 x)': 0.09,
  'n = 100, t3 noise': 0.08,
  'n = 100, lognormal noise': 0.08,
  'n = 100, Laplace noise': 0.08,
  'n = 100, normal noise': 0.07,
  'arms of 3': 0.07,
};

const hundredths = (value) => value.toFixed(2);

async function benchNullEffects(targets) {
  const table = [];
  for (const [name, make] of Object.entries(NULL_CASES)) {
    const problems = drawProblems(make, PROBLEMS);
    const plain = await scoreEffect(capfit.fit, problems, 0, OLS);
    const nulls = await forBuilds(({ fit }) => scoreEffect(fit, problems));
    const effect = EFFECT * plain.error;
    const real = drawProblems(make, POWER_PROBLEMS, effect, 1);
    const powers = await forBuilds(({ fit }) => scoreEffect(fit, real, effect));
    const ratios = nulls.map(({ error }) => error / plain.error);
    const most = MOST_SIGNIFICANT[name];
    table.push([
      name.replaceAll('|', '\\|'),
      beside(nulls, ({ significant }) => percent(significant)),
      percent(plain.significant),
      beside(ratios, hundredths),
      beside(powers, ({ significant }) => percent(significant)),
      most ? `≤ ${percent(most, 0)}, ${verdict(nulls[0].significant <= most)}` : '',
    ]);
    if (name === ARMS)
      targets.push([
        `${name}: error ≤ 1.15 times least squares'`,
        beside(ratios, hundredths),
        verdict(ratios[0] <= 1.15),
      ]);
  }
  printTable(
    'A coefficient that is truly 0',
    ['Case', 'p < 0.05', 'Least squares: p < 0.05', "Error over least squares'", `Power at ${EFFECT} errors`, 'Target'],
    table,
  );
}

async function benchLeverage(scratch, targets) {
  const problems = drawProblems(slopes(100, 4, { spoil: cluster(10, 25) }), PROBLEMS / 2);
  // Through the cluster the last slope is 2.5, and without it 0.
  const captured = (fits) => fits.filter((coefficients) => coefficients.at(-1) > 1).length / fits.length;
  const shares = await forBuilds(async ({ fit }) => captured(await coefficientsOf(fit, problems)));
  const peer = await runLmrob(scratch, problems, 'lmrob.fit');
  const limit = peer && captured(peer.coefficients);
  targets.push([
    'a leverage cluster of 20% captures no more fits than for lmrob',
    `${beside(shares, percent)}; lmrob ${peer ? percent(limit) : 'missing'}`,
    peer ? verdict(shares[0] <= limit) : '',
  ]);
}

async function coefficientsOf(fit, problems) {
  const all = [];
  for (const { x, y } of problems) all.push((await fit(x, y)).coefficients);
  return all;
}

async function benchEightRows(targets) {
  const shareWhere = (shift, test) =>
    forBuilds(async ({ fit }) => {
      let count = 0;
      for (const { x, y } of drawProblems(slopes(8, 2, { spoil: shifted(1 / 8, shift) }), PROBLEMS, 1))
        count += Number(test((await fit(x, y)).outliers));
      return count / PROBLEMS;
    });
  const found = await shareWhere(10, (outliers) => outliers.includes(0));
  const alarms = await shareWhere(0, (outliers) => outliers.length > 0);
  targets.push([
    'eight rows: one that is 10σ off is found no less often',
    `${beside(found, percent)}; false alarms ${beside(alarms, percent)}`,
    found.length > 1 ? verdict(found[0] >= found[1]) : '',
  ]);
}

async function benchNearOutliers(targets) {
  const problems = makeProblems({ problems: PROBLEMS, rows: 50, share: 0.2, shift: 5 });
  const oracle = await medianError(problems, OLS, inlierResponses);
  const runs = await forBuilds(async ({ fit, fitBatch }) => {
    const alone = (await coefficientsOf(fit, problems)).map(squaredError);
    const { data, cols } = (await fitBatch(problems)).coefficients;
    const together = problems.map((_, i) => squaredError(data.subarray(i * cols, (i + 1) * cols)));
    const differing = alone.filter((error, i) => Math.abs(error / together[i] - 1) > 1e-6).length / PROBLEMS;
    return { alone: median(alone) / oracle, together: median(together) / oracle, differing };
  });
  const [ours, before] = runs;
  targets.push(
    [
      '20% of 50 rows shifted by 5σ: `fit` and a batch differ on no problem',
      beside(runs, ({ differing }) => percent(differing)),
      verdict(ours.differing === 0),
    ],
    [
      'the same: error over that on the true inliers is no higher',
      `\`fit\` ${beside(runs, ({ alone }) => hundredths(alone))}; a batch ${beside(runs, ({ together }) => hundredths(together))}`,
      before ? verdict(ours.alone <= before.alone) : '',
    ],
  );
}

export async function benchInference(scratch) {
  const targets = [];
  await benchNullEffects(targets);
  await benchLeverage(scratch, targets);
  await benchEightRows(targets);
  await benchNearOutliers(targets);
  printTable('inference targets', ['Target', 'Measured', 'Verdict'], targets);
}
