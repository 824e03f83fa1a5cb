// Whether p-values and errors can be trusted, on the tables under CAPFIT_DATA. CAPFIT_BASELINE's figures are in brackets.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bootstrapErrors } from '../data-scripts/null-effects.js';
import { makeRandom } from '../data-scripts/random.js';
import { flippedTerms, LONG_TABLES, readRealTable, warnsOfRival } from '../data-scripts/real-tables.js';
import { beside, forBuilds, hasData, measurePeer, median, printTable, verdict } from './harness.js';

const { CAPFIT_DATA } = process.env;
const RESAMPLES = 200;
// A fit of guns, with its 55 coefficients, takes as long as all the others together.
const WIDE_RESAMPLES = 40;
const SEEDS = 10;
const LABELLINGS = 3;
const ARMS = [0, 1, 0, 1, 0, 1];

const hundredths = (value) => value.toFixed(2);

async function benchBootstrap(targets) {
  const ratios = [];
  for (const table of LONG_TABLES.map(readRealTable)) {
    ratios.push(
      await forBuilds(async ({ fit }) => {
        const resampled = await bootstrapErrors(fit, table, table.names.length > 30 ? WIDE_RESAMPLES : RESAMPLES);
        return median((await fit(table.x, table.y)).standardErrors.map((error, term) => error / resampled[term]));
      }),
    );
  }
  printTable(
    "Printed errors over the bootstrap's",
    ['Table', 'Median over the coefficients'],
    LONG_TABLES.map((name, i) => [name, beside(ratios[i], hundredths)]),
  );
  const medians = ratios[0].map((_, build) => median(ratios.map((own) => own[build])));
  targets.push([
    "errors within 15% of the bootstrap's, as a median over the tables",
    beside(medians, hundredths),
    verdict(Math.abs(medians[0] - 1) <= 0.15),
  ]);
}

async function benchSeeds(name, targets) {
  const { x, y, names } = readRealTable(name);
  const runs = await forBuilds(async ({ fit }) => {
    const fits = [];
    for (let seed = 0; seed < SEEDS; seed++) fits.push(await fit(x, y, { names, seed }));
    return { flipped: flippedTerms(fits).length, warned: fits.filter(warnsOfRival).length };
  });
  targets.push([
    `${name}: none of ${SEEDS} seeds flips a significant sign silently`,
    `${beside(runs, ({ flipped }) => flipped)} flip; ${beside(runs, ({ warned }) => warned)} seeds warn`,
    verdict(runs[0].flipped === 0 || runs[0].warned === SEEDS),
  ]);
}

/** Benjamini and Hochberg's rule at 0.05. */
function countDiscoveries(pValues) {
  return pValues.toSorted((a, b) => a - b).findLastIndex((p, i) => p <= (0.05 * (i + 1)) / pValues.length) + 1;
}

async function benchRandomLabels(scratch, targets) {
  const path = join(scratch, 'genes.bin');
  const shape = await measurePeer('nci60-genes.R', [join(CAPFIT_DATA, 'regression/nci60.RData'), path], 1);
  if (!shape) return;
  const values = new Float64Array(new Uint8Array(await readFile(path)).buffer);
  const discoveries = async (fit, options) => {
    const random = makeRandom(0);
    const found = [];
    while (found.length < LABELLINGS) {
      const lines = new Set();
      while (lines.size < ARMS.length) lines.add(Math.floor(random.uniform() * shape.lines));
      const pValues = [];
      for (let gene = 0; gene < shape.genes; gene++) {
        const y = [...lines].map((line) => values[gene * shape.lines + line]);
        if (!y.some(Number.isNaN)) pValues.push((await fit(ARMS, y, options)).pValues[1] ?? 1);
      }
      found.push(countDiscoveries(pValues));
    }
    return found;
  };
  const counts = await forBuilds(({ fit }) => discoveries(fit));
  // A gene that is either on or off can fall in with the labels by chance, and least squares reports that too.
  const [ordinary] = await forBuilds(({ fit }) => discoveries(fit, { method: 'ols' }));
  targets.push([
    `NCI-60's genes, three against three at random, ${LABELLINGS} times: no q < 0.05`,
    `${beside(counts, (found) => found.join(', '))}; least squares ${ordinary.join(', ')}`,
    verdict(counts[0].every((count) => count === 0)),
  ]);
}

export async function benchInferenceReal(scratch) {
  if (!hasData('tables')) return;
  const targets = [];
  await benchBootstrap(targets);
  for (const name of ['guns', 'hitters']) await benchSeeds(name, targets);
  if (hasData('regression/nci60.RData')) await benchRandomLabels(scratch, targets);
  printTable('inference targets on real tables', ['Target', 'Measured', 'Verdict'], targets);
}
