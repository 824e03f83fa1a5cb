// Whether p-values and errors can be trusted, on the tables under CAPFIT_DATA. CAPFIT_BASELINE's figures are in brackets.
import { bootstrapErrors } from '../data-scripts/null-effects.js';
import { makeRandom } from '../data-scripts/random.js';
import { flippedTerms, LONG_TABLES, readRealTable, warnsOfRival } from '../data-scripts/real-tables.js';
import { beside, forBuilds, hasData, median, printFindings, printTable } from './harness.js';
import { readGenes } from './nci60-genes.js';

const RESAMPLES = 200;
// A fit of guns, with its 55 coefficients, takes as long as all the others together.
const WIDE_RESAMPLES = 40;
const SEEDS = 10;
const LABELLINGS = 3;
const ARMS = [0, 1, 0, 1, 0, 1];

const hundredths = (value) => value.toFixed(2);

async function benchBootstrap() {
  const ratios = [];
  for (const table of LONG_TABLES.map((name) => readRealTable(name))) {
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
}

async function benchSeeds(name, findings) {
  const { x, y, names } = readRealTable(name);
  const runs = await forBuilds(async ({ fit }) => {
    const fits = [];
    for (let seed = 0; seed < SEEDS; seed++) fits.push(await fit(x, y, { names, seed }));
    return { flipped: flippedTerms(fits).length, warned: fits.filter(warnsOfRival).length };
  });
  findings.push([
    `${name}: significant coefficients whose sign differs among ${SEEDS} seeds`,
    `${beside(runs, ({ flipped }) => flipped)} flip; ${beside(runs, ({ warned }) => warned)} seeds warn`,
  ]);
}

/** Benjamini and Hochberg's rule at 0.05. */
function countDiscoveries(pValues) {
  return pValues.toSorted((a, b) => a - b).findLastIndex((p, i) => p <= (0.05 * (i + 1)) / pValues.length) + 1;
}

async function benchRandomLabels(scratch, findings) {
  const genes = await readGenes(scratch);
  if (!genes) return;
  const discoveries = async (fit, options) => {
    const random = makeRandom(0);
    const found = [];
    while (found.length < LABELLINGS) {
      const lines = new Set();
      while (lines.size < ARMS.length) lines.add(Math.floor(random.uniform() * genes[0].length));
      const pValues = [];
      for (const gene of genes) {
        const y = [...lines].map((line) => gene[line]);
        if (!y.some(Number.isNaN)) pValues.push((await fit(ARMS, y, options)).pValues[1] ?? 1);
      }
      found.push(countDiscoveries(pValues));
    }
    return found;
  };
  const counts = await forBuilds(({ fit }) => discoveries(fit));
  // A gene that is either on or off can fall in with the labels by chance, and least squares reports that too.
  const [ordinary] = await forBuilds(({ fit }) => discoveries(fit, { method: 'ols' }));
  findings.push([
    `NCI-60's genes, three against three at random, ${LABELLINGS} times: genes with q < 0.05`,
    `${beside(counts, (found) => found.join(', '))}; least squares ${ordinary.join(', ')}`,
  ]);
}

export async function benchInferenceReal(scratch) {
  if (!hasData('tables')) return;
  const findings = [];
  await benchBootstrap();
  for (const name of ['guns', 'hitters']) await benchSeeds(name, findings);
  await benchRandomLabels(scratch, findings);
  printFindings('seeds and random labels', findings);
}
