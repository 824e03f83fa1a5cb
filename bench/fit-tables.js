// The tables under CAPFIT_DATA whose exact answers are known, through the command.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { correctDigits, OPTIMA } from '../data-scripts/regression-answers.js';
import { hasData, measureCommand } from './harness.js';

const { CAPFIT_DATA } = process.env;
const fitFile = (folder, name, ...flags) => measureCommand(['fit', join(CAPFIT_DATA, folder, `${name}.csv`), ...flags]);

async function benchOptimum(name, loss) {
  const found = await fitFile('regression', name, '--tau', 'paper');
  const proof = await fitFile('regression', name, '--tau', 'paper', '--solver', 'exact');
  return [
    `${name}, whose least loss is ${loss}`,
    `${found.loss.toFixed(6)}; the bound is ${proof.lowerBound.toFixed(6)}, ${proof.status} in ${proof.seconds.toFixed(2)} s`,
  ];
}

async function benchNist() {
  const digits = {};
  const answers = JSON.parse(await readFile(join(CAPFIT_DATA, 'nist/expected.json'), 'utf8'));
  for (const [name, { intercept, coefficients }] of Object.entries(answers)) {
    const found = await fitFile('nist', name, '--method', 'ols', ...(intercept ? [] : ['--no-intercept']));
    digits[name] = correctDigits(found.coefficients, coefficients);
  }
  const { filip, ...others } = digits;
  const least = Math.min(...Object.values(others));
  return ["NIST's certified digits", `${least.toFixed(1)} or more; Filip ${filip.toFixed(1)}`];
}

export async function benchTables(findings) {
  for (const [name, loss] of Object.entries(OPTIMA))
    if (hasData('regression', `${name}.csv`)) findings.push(await benchOptimum(name, loss));
  if (hasData('nist')) findings.push(await benchNist());
}
