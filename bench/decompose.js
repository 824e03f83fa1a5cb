import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { lowRankMatrix, relativeError } from '../data-scripts/low-rank-matrix.js';
import { readNpy } from '../dist/io/npy/read.js';
import { writeNpy } from '../dist/io/npy/write.js';
import { BASELINE, compare, figure, measure, measureCommand, measurePeer, printTable, timed } from './harness.js';

const COLS = 1000;

async function prepare(scratch, rows, outliers, rank = 10) {
  const { matrix, truth } = lowRankMatrix({ rows, cols: COLS, rank, outliers, seed: 1 });
  const [matrixPath, truthPath] = ['matrix', 'truth'].map((name) =>
    join(scratch, `${name}-${rows}-${outliers}-${rank}.npy`),
  );
  await writeNpy(matrixPath, matrix);
  await writeNpy(truthPath, { ...matrix, data: truth });
  return { name: `${rows} × ${COLS}, ${100 * outliers}%${rank === 10 ? '' : `, rank ${rank}`}`, matrixPath, truthPath };
}

const ours = (problem, options) => () => measure('measure-decompose.js', { ...problem, ...options });

function row(problem, method, threads, { seconds, warmSeconds, megabytes, rank, error }) {
  const warm = warmSeconds?.toFixed(3) ?? '';
  return [
    problem.name,
    method,
    threads,
    seconds.toFixed(3),
    warm,
    megabytes.toFixed(0),
    rank,
    error?.toExponential(1) ?? '',
  ];
}

async function benchRecovery(problem, rows) {
  const [one, two] = await compare([1, 2].map((threads) => ours(problem, { threads })));
  rows.push(row(problem, 'capfit', 1, one), row(problem, 'capfit', 2, two));
}

async function benchPeers(problem, rows, svds = ['full', 'partial']) {
  for (const svd of svds) {
    const peer = await measurePeer('pcp.py', [problem.matrixPath, problem.truthPath, svd], 1);
    if (!peer) return;
    if (svd === 'partial') console.log(`NumPy runs on ${peer.blas}.\n`);
    rows.push(row(problem, `pursuit, ${svd} SVD`, 1, peer));
  }
}

function printResults(title, rows) {
  const header = ['Matrix, outliers', 'Method', 'Threads', 'Seconds', 'Second call', 'Peak MB', 'Rank', 'Error'];
  printTable(title, header, rows);
}

export async function benchDecompose(scratch) {
  const rows = [];
  const square = await prepare(scratch, 1000, 0.1);
  await benchRecovery(square, rows);
  const [tensor] = await compare([ours(square, { threads: 1, backend: 'tensor' })], 3);
  rows.push(row(square, 'capfit, tensor', 1, tensor));
  await benchPeers(square, rows);
  for (const outliers of [0.3, 0.4]) {
    const problem = await prepare(scratch, 1000, outliers);
    await benchRecovery(problem, rows);
    await benchPeers(problem, rows, ['full']);
  }
  printResults('decompose', rows);
}

export async function benchDecomposeTall(scratch) {
  const rows = [];
  const tall = await prepare(scratch, 10_000, 0.1);
  await benchRecovery(tall, rows);

  for (const Type of [Float32Array, Float64Array]) {
    const matrix = await readNpy(tall.matrixPath);
    const path = join(scratch, 'command.npy');
    await writeNpy(path, { ...matrix, data: Type.from(matrix.data) });
    const command = (threads) => () =>
      measureCommand(['decompose', path, '--out', join(scratch, 'parts'), '--threads', threads]);
    const method = `the command, float${8 * Type.BYTES_PER_ELEMENT}`;
    const [one, two] = await compare([command(1), command(2)]);
    rows.push(row(tall, method, 1, one), row(tall, method, 2, two));
  }
  const heavy = await prepare(scratch, 10_000, 0.1, 50);
  const [one, two] = await compare(
    [1, 2].map((threads) => ours(heavy, { threads })),
    3,
  );
  rows.push(row(heavy, 'capfit', 1, one), row(heavy, 'capfit', 2, two));
  printResults('decompose, tall', rows);
}

/** Whole jobs on one thread: each process starts, reads the matrix, fits it and writes the three parts. */
async function benchWholeJobs(scratch, noise, rows) {
  const { matrix, truth } = lowRankMatrix({ rows: 5000, cols: 5000, rank: 10, outliers: 0.1, noise, seed: 1 });
  const path = join(scratch, 'large.npy');
  await writeNpy(path, matrix);
  const largest = truth.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const command = (checkout) => (out) => measureCommand(['decompose', path, '--out', out, '--threads', 1], checkout);
  const jobs = Object.entries({
    capfit: command(),
    ...(BASELINE && { baseline: command(BASELINE) }),
    // IRCUR's threshold falls to zero, so it has no answer for noise.
    ...(noise === 0 && { IRCUR: (out) => measurePeer('ircur.py', [path, 10, largest, out], 1) }),
  });
  const folderOf = (name) => join(scratch, `parts-${name}`);
  const variants = jobs.map(([name, job]) => async () => {
    await rm(folderOf(name), { recursive: true, force: true });
    return timed(() => job(folderOf(name)));
  });

  for (const [index, result] of (await compare(variants, noise ? 3 : 5)).entries()) {
    const [name] = jobs[index];
    if (Number.isNaN(result.seconds)) continue;
    const error = relativeError((await readNpy(join(folderOf(name), 'low-rank.npy'))).data, truth);
    const { seconds, fitSeconds, megabytes, rank } = result;
    rows.push([
      noise,
      name,
      figure(seconds, 2),
      fitSeconds?.toFixed(2) ?? '',
      figure(megabytes, 0),
      rank,
      error.toExponential(1),
    ]);
  }
}

export async function benchDecomposeLarge(scratch) {
  const rows = [];
  for (const noise of [0, 0.1]) await benchWholeJobs(scratch, noise, rows);
  printTable(
    'decompose: 5000 × 5000, rank 10, 10% outliers, the whole command on one thread',
    ['Noise', 'Method', 'Seconds', 'The fit alone', 'Peak MB', 'Rank', 'Error'],
    rows,
  );
}
