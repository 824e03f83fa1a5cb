// How often 95% intervals hold what they should, on generated problems and on the tables under CAPFIT_DATA.
import * as capfit from 'capfit';
import { COVERAGE_CASES, crossValidateCoverage, scoreCoverage } from '../data-scripts/coverage.js';
import { LONG_TABLES, readRealTable } from '../data-scripts/real-tables.js';
import { hasData, percent, printTable } from './harness.js';

const PROBLEMS = 400;
const ORDINARY = { method: 'ols' };

export async function benchIntervals() {
  const rows = [];
  for (const [name, problem] of Object.entries(COVERAGE_CASES)) {
    const { all, low, high, confidence } = await scoreCoverage(capfit, problem, PROBLEMS);
    const ordinary = await scoreCoverage(capfit, problem, PROBLEMS, ORDINARY);
    const halves = (...pair) => pair.map((share) => percent(share)).join(', ');
    // Under skewed noise the fit is of the typical response, and not of the mean.
    const ofMean = name.includes('lognormal') ? '' : percent(confidence);
    rows.push([
      name.replaceAll('|', '\\|'),
      percent(all),
      halves(low, high),
      halves(ordinary.low, ordinary.high),
      ofMean,
    ]);
  }
  printTable('Coverage', ['Case', 'Prediction', 'Its halves', "Least squares' halves", 'Confidence'], rows);

  if (hasData('tables')) {
    const found = [];
    for (const name of LONG_TABLES) found.push(await crossValidateCoverage(capfit, readRealTable(name)));
    const line = (title, kind) => [title, ...found.map((held) => percent(held[kind]))];
    printTable('Held-out rows', ['Rows', ...LONG_TABLES], [line('within their caps', 'sound'), line('all', 'all')]);
  }
}
