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
import { CHECKOUTS, figure, hasData, mean, measureCommand, percent, printTable, timed, verdict } from './harness.js';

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
  const [rows, scores] = [[], [[], []]];
  for (const [name, peer] of Object.entries(BEST_PEER_ERRORS)) {
    const [original, damaged] = [await readRealMatrix(name), await readRealMatrix(`${name}.damaged`)];
    const [own, baseline] = (await decomposeWithEach(scratch, damaged)).map((result, build) => {
      const { error, f } = scoreRepair(original, damaged, result);
      scores[build].push({ ratio: error / peer, f });
      return [figure(error, 3), figure(f, 2), result.rank, figure(result.seconds, 2)];
    });
    rows.push([name, figure(peer, 3), ...own, ...(baseline ?? Array(own.length).fill('missing'))]);
  }
  const columns = ['F', 'Rank', 'Seconds'];
  const header = ['Matrix', "Best peer's error", 'Error', ...columns, "Baseline's error", ...columns];
  printTable('decompose: damaged matrices', header, rows);

  const target = (name, summarise, holds) => {
    const [own, baseline] = scores.map((build) => (build.length > 0 ? summarise(build) : undefined));
    return [name, figure(own, 2), figure(baseline, 2), verdict(holds(own))];
  };
  const ratios = (build) => build.map(({ ratio }) => ratio);
  printTable(
    'decompose: damaged matrices, targets',
    ['Target', 'Measured', 'Baseline', 'Verdict'],
    [
      target(
        "error ≤ 0.88 of the best peer's, as a geometric mean",
        (build) => geometricMean(ratios(build)),
        (ratio) => ratio <= 0.88,
      ),
      target(
        "error ≤ 1.10 of the best peer's on each",
        (build) => Math.max(...ratios(build)),
        (ratio) => ratio <= 1.1,
      ),
      target(
        'mean F ≥ 0.90',
        (build) => mean(build.map(({ f }) => f)),
        (f) => f >= 0.9,
      ),
    ],
  );
}

// A case has a `name`, a `matrix`, perhaps `flags`, and a `score` that says what was `found` and whether that `holds`.

function gapCase(name, { original, gappy }, decimals, limit) {
  const means = gapError(original, gappy, rowPlusColumnMeans(gappy));
  return {
    name: `${name}: error ${limit ? `≤ ${limit}` : 'below that of the means'} (row plus column means: ${figure(means, decimals)})`,
    matrix: gappy,
    score: ({ lowRank }) => {
      const error = gapError(original, gappy, lowRank);
      return { found: figure(error, decimals), holds: limit ? error <= limit : error < means };
    },
  };
}

async function cleanCase(name, limit) {
  return {
    name: `${name}, undamaged: under ${percent(limit, 0)} flagged`,
    matrix: await readRealMatrix(name),
    score: ({ outlierFraction }) => ({ found: percent(outlierFraction), holds: outlierFraction < limit }),
  };
}

async function spikeCase(name) {
  const spikes = await readRealMatrix(`${name}.spikes`);
  return {
    name: `${name}: ≥ 95% of the spikes, ≤ 0.2% of the rest`,
    matrix: await readRealMatrix(name),
    score: ({ outliers }) => {
      const { found, falseAlarms } = scoreSpikes(spikes, outliers);
      return {
        found: `${percent(found)} and ${percent(falseAlarms, 2)}`,
        holds: found >= 0.95 && falseAlarms <= 0.002,
      };
    },
  };
}

function alcoholCase(octane, rank) {
  return {
    name: `octane, --cap row --rank ${rank}: the 6 alcohol rows, and at most 2 more`,
    matrix: octane,
    flags: ['--cap', 'row', '--rank', rank],
    score: ({ outliers }) => {
      const flagged = flaggedRows(outliers);
      const hits = flagged.filter((row) => ALCOHOL_ROWS.includes(row)).length;
      const others = flagged.length - hits;
      return { found: `${hits} and ${others}`, holds: hits === ALCOHOL_ROWS.length && others <= 2 };
    },
  };
}

export async function benchDecomposeReal(scratch) {
  if (!Object.keys(BEST_PEER_ERRORS).every(hasMatrix)) return;
  await benchDamaged(scratch);

  const [elec, octane] = [await readRealMatrix('elec'), await readRealMatrix('octane')];
  const cases = [
    gapCase('elec.gaps, in MW', { original: elec, gappy: await readRealMatrix('elec.gaps') }, 0, 250),
    gapCase('elec with columns that start late, in MW', lateStart(elec), 0),
    gapCase('ratings with 95% missing, in stars', starRatings(), 3),
    ...(hasMatrix('counts') ? [await cleanCase('counts', 0.02)] : []),
    await cleanCase('digits', 0.05),
    ...(await Promise.all(['spectra-bright', 'spectra-dim'].filter(hasMatrix).map(spikeCase))),
    ...['auto', 1, 2, 3, 4].map((rank) => alcoholCase(octane, rank)),
  ];
  const rows = [];
  for (const { name, matrix, flags, score } of cases) {
    const [own, baseline] = await decomposeWithEach(scratch, matrix, flags);
    const cells = (result) => [result ? score(result).found : 'missing', figure(result?.seconds, 2)];
    rows.push([name, ...cells(own), ...cells(baseline), verdict(score(own).holds)]);
  }
  printTable(
    'decompose: gaps, counts, spikes and odd rows',
    ['Target', 'Measured', 'Seconds', 'Baseline', 'Seconds', 'Verdict'],
    rows,
  );
}
