// A batch on real data, beside a loop of lmrob.fit: each of NCI-60's genes, regressed on the gene KRT19.
import { fitBatch } from 'capfit';
import { readRealTable } from '../data-scripts/real-tables.js';
import { figure, mean, median, printTable, timed } from './harness.js';
import { runLmrob } from './lmrob.js';
import { readGenes } from './nci60-genes.js';

// R takes minutes over all the genes, so every method is scored on one in so many.
const GENE_STEP = 6;
const isHeldOut = (line) => line % 5 === 4;

/** The intercept and slope of each problem, and the fits a second on one thread. */
async function fitAll(problems, options) {
  const { coefficients, seconds } = await timed(() => fitBatch(problems, { ...options, threads: 1 }));
  const fits = problems.map((_, problem) => coefficients.data.subarray(2 * problem, 2 * problem + 2));
  return { fits, rate: problems.length / seconds };
}

export async function benchBatchReal(scratch) {
  const genes = (await readGenes(scratch))?.filter((gene) => !gene.some(Number.isNaN));
  if (!genes) return;
  const { x, names } = readRealTable('nci60-krt19', 'regression');
  const predictor = x.map((row) => row[names.indexOf('KRT19')]);
  const known = (values) => [...values].filter((_, line) => !isHeldOut(line));
  const design = known(predictor).map((value) => [value]);
  const problems = genes.map((gene) => ({ x: design, y: known(gene) }));
  const heldOut = [...predictor.keys()].filter(isHeldOut);
  const errorOf = (gene, [intercept, slope]) =>
    median(heldOut.map((line) => Math.abs(gene[line] - intercept - slope * predictor[line])));

  const scored = (all) => all.filter((_, gene) => gene % GENE_STEP === 0);
  const row = (name, fits, rate) => [
    name,
    figure(fits && mean(scored(genes).map((gene, index) => errorOf(gene, fits[index]))), 3),
    figure(rate, 0),
  ];
  const [own, plain] = [await fitAll(problems), await fitAll(problems, { method: 'ols' })];
  const peer = await runLmrob(scratch, scored(problems), 'lmrob.fit');
  printTable(
    `${genes.length} genes in ${design.length} cell lines, of which ${scored(genes).length} genes are scored`,
    ['Method', 'Error on held-out lines', 'Fits a second'],
    [
      row('capfit', scored(own.fits), own.rate),
      row('a loop of `lmrob.fit`', peer?.coefficients, peer && 1 / mean(peer.seconds)),
      row('least squares', scored(plain.fits), plain.rate),
    ],
  );
}
