// The real tables under CAPFIT_DATA, through the command.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CLASSIC_SETS, correctDigits, OPTIMA } from '../data-scripts/regression-answers.js';
import { hasData, measureCommand, verdict } from './harness.js';

const { CAPFIT_DATA } = process.env;
const fitFile = (folder, name, ...flags) => measureCommand(['fit', join(CAPFIT_DATA, folder, `${name}.csv`), ...flags]);

async function optimumTarget(name, loss) {
  const found = await fitFile('regression', name, '--tau', 'paper');
  const proof = await fitFile('regression', name, '--tau', 'paper', '--solver', 'exact');
  const limit = name.startsWith('nci60') ? 60 : 1;
  const isOptimal = [found.loss, proof.lowerBound].every((value) => Math.abs(value - loss) < 1e-6);
  return [
    `${name}: loss ${loss}, proved within ${limit} s`,
    `${found.loss.toFixed(6)}; ${proof.status} in ${proof.seconds.toFixed(2)} s`,
    verdict(isOptimal && proof.status === 'optimal' && proof.seconds <= limit),
  ];
}

async function classicTarget() {
  const wrong = [];
  for (const [name, { must, may }] of Object.entries(CLASSIC_SETS)) {
    const { outliers } = await fitFile('classic', name);
    if (String(outliers.filter((row) => !may.includes(row))) !== String(must)) wrong.push(name);
  }
  const found = wrong.length > 0 ? `not in ${wrong.join(', ')}` : `in all ${Object.keys(CLASSIC_SETS).length}`;
  return ["the classic sets: the literature's outliers", found, verdict(wrong.length === 0)];
}

async function nistTarget() {
  const digits = {};
  const answers = JSON.parse(await readFile(join(CAPFIT_DATA, 'nist/expected.json'), 'utf8'));
  for (const [name, { intercept, coefficients }] of Object.entries(answers)) {
    const found = await fitFile('nist', name, '--method', 'ols', ...(intercept ? [] : ['--no-intercept']));
    digits[name] = correctDigits(found.coefficients, coefficients);
  }
  const { filip, ...others } = digits;
  const least = Math.min(...Object.values(others));
  return [
    'NIST: ≥ 9 digits, Filip ≥ 6',
    `${least.toFixed(1)} or more; Filip ${filip.toFixed(1)}`,
    verdict(least >= 9 && filip >= 6),
  ];
}

export async function benchTables(targets) {
  for (const [name, loss] of Object.entries(OPTIMA))
    if (hasData('regression', `${name}.csv`)) targets.push(await optimumTarget(name, loss));
  if (hasData('classic')) targets.push(await classicTarget());
  if (hasData('nist')) targets.push(await nistTarget());
}
