// The real matrices under CAPFIT_DATA, through the command with its defaults.
import { join } from 'node:path';
import { lateStart, starRatings } from '../data-scripts/gappy-matrices.js';
import {
  ALCOHOL_ROWS,
  BEST_PEER_ERRORS,
  flaggedRows,
  gapError,
  geometricMean,
  readRealMatrix,
  rowPlusColumnMeans,
  scoreRepair,
  scoreSpikes,
} from '../data-scripts/matrix-scores.js';
import { readNpy } from '../dist/io/npy/read.js';
import { writeNpy } from '../dist/io/npy/write.js';
import {
  beside,
  CHECKOUTS,
  figure,
  hasData,
  measureCommand,
  percent,
  printFindings,
  printTable,
  timed,
} from './harness.js';

const hasMatrix = (name) => hasData('matrices', `${name}.npy`);

/** This build's result, then the baseline's if there is one. The seconds are the whole command's. */
async function decomposeWithEach(scratch, matrix, flags = []) {
  const [path, out] = ['real.npy', 'real-parts'].map((name) => join(scratch, name));
  await writeNpy(path, matrix);
  const results = [];
  for (const checkout of CHECKOUTS) {
    const summary = await timed(() => measureCommand(['decompose', path, '--out', out, ...flags], checkout));
    const [lowRank, outliers] = [await readNpy(join(out, 'low-rank.npy')), await readNpy(join(out, 'outliers.npy'))];
    results.push({ ...summary, lowRank, outliers });
  }
  return results;
}

async function benchDamaged(scratch) {
  const [rows, ratios] = [[], []];
  for (const [name, peer] of Object.entries(BEST_PEER_ERRORS)) {
    const [original, damaged] = [await readRealMatrix(name), await readRealMatrix(`${name}.damaged`)];
    const builds = (await decomposeWithEach(scratch, damaged)).map((result) => ({
      ...result,
      ...scoreRepair(original, damaged, result),
    }));
    const cell = (key, decimals) => beside(builds, (build) => figure(build[key], decimals));
    rows.push([name, cell('error', 3), figure(peer, 3), cell('f', 2), cell('rank', 0), cell('seconds', 2)]);
    ratios.push(builds.map(({ error }) => error / peer));
  }
  printTable('decompose: damaged matrices', ['Matrix', 'Error', "Best peer's error", 'F', 'Rank', 'Seconds'], rows);
  const means = CHECKOUTS.map((_, build) => geometricMean(ratios.map((own) => own[build])));
  console.log(`As a geometric mean, the error is ${beside(means, (ratio) => figure(ratio, 2))} of the best peer's.\n`);
}

// A case has a `name`, a `matrix`, perhaps `flags`, and a `score` that describes a result.

function gapCase(name, { original, gappy }, decimals) {
  const errorOf = (filled) => figure(gapError(original, gappy, filled), decimals);
  return {
    name: `${name}: the error, where row plus column means have ${errorOf(rowPlusColumnMeans(gappy))}`,
    matrix: gappy,
    score: ({ lowRank }) => errorOf(lowRank),
  };
}

async function cleanCase(name) {
  return {
    name: `${name}, undamaged: entries flagged`,
    matrix: await readRealMatrix(name),
    score: ({ outlierFraction }) => percent(outlierFraction),
  };
}

async function spikeCase(name) {
  const spikes = await readRealMatrix(`${name}.spikes`);
  return {
    name: `${name}: spikes flagged, and other entries`,
    matrix: await readRealMatrix(name),
    score: ({ outliers }) => {
      const { found, falseAlarms } = scoreSpikes(spikes, outliers);
      return `${percent(found)} and ${percent(falseAlarms, 2)}`;
    },
  };
}

function alcoholCase(octane, rank) {
  return {
    name: `octane, --cap row --rank ${rank}: of the ${ALCOHOL_ROWS.length} alcohol rows flagged, and others`,
    matrix: octane,
    flags: ['--cap', 'row', '--rank', rank],
    score: ({ outliers }) => {
      const flagged = flaggedRows(outliers);
      const hits = flagged.filter((row) => ALCOHOL_ROWS.includes(row)).length;
      return `${hits} and ${flagged.length - hits}`;
    },
  };
}

export async function benchDecomposeReal(scratch) {
  if (!Object.keys(BEST_PEER_ERRORS).every(hasMatrix)) return;
  await benchDamaged(scratch);

  const [elec, octane] = [await readRealMatrix('elec'), await readRealMatrix('octane')];
  const cases = [
    gapCase('elec.gaps, in MW', { original: elec, gappy: await readRealMatrix('elec.gaps') }, 0),
    gapCase('elec with columns that start late, in MW', lateStart(elec), 0),
    gapCase('ratings with 95% missing, in stars', starRatings(), 3),
    ...(hasMatrix('counts') ? [await cleanCase('counts')] : []),
    await cleanCase('digits'),
    ...(await Promise.all(['spectra-bright', 'spectra-dim'].filter(hasMatrix).map(spikeCase))),
    ...['auto', 1, 2, 3, 4].map((rank) => alcoholCase(octane, rank)),
  ];
  const findings = [];
  for (const { name, matrix, flags, score } of cases)
    findings.push([name, beside(await decomposeWithEach(scratch, matrix, flags), score)]);
  printFindings('decompose: gaps, counts, spikes and odd rows', findings);
}
