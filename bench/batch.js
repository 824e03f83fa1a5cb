import { spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fitBatch } from 'capfit';
import { makeProblems } from '../data-scripts/batch.js';
import { inlierResponses, squaredError } from '../data-scripts/regression.js';
import { hasRedis, printed, startRedis, stopProcess } from '../test/support/redis-server.js';
import { writeBatch } from '../test/support/batch-files.js';
import { beside, CHECKOUTS, compare, measure, measureCommand, median, percent, printTable, timed } from './harness.js';
import { runLmrob } from './lmrob.js';

const SHAPE = { rows: 50, cols: 5, share: 0.1 };
const PROBLEMS = 100_000;
const FEW_PROBLEMS = 2000;
const MILLION = 1_000_000;
// A loop of lmrob takes minutes over all of them.
const TIMED_PEER_PROBLEMS = 3000;
const SCORED_PEER_PROBLEMS = 10_000;
// A fit is broken if its squared error is so many times the median of least squares on the true inliers.
const BROKEN = 25;
const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

const whole = (value) => Math.round(value).toLocaleString('en');
const commandFor =
  (scratch, files, flags, out = 'results.npy', checkout) =>
  () =>
    measureCommand(['batch', ...files, '--out', join(scratch, out), ...flags], checkout);

async function benchSpeed(scratch) {
  const peerRate = async (entry) => {
    const run = await runLmrob(scratch, makeProblems({ ...SHAPE, problems: TIMED_PEER_PROBLEMS }), entry);
    return run && TIMED_PEER_PROBLEMS / run.seconds.reduce((total, seconds) => total + seconds);
  };
  const peers = [await peerRate('lmrob'), await peerRate('lmrob.fit')];
  const write = (name, problems, shared) => writeBatch(join(scratch, name), { ...SHAPE, problems, shared });
  const [own, shared] = [await write('own', PROBLEMS), await write('shared', PROBLEMS, true)];
  const few = await write('few', FEW_PROBLEMS);
  const cases = [
    { name: 'a design each' },
    { name: 'a design each, CSV out', out: 'results.csv' },
    { name: 'the same with `--stats`', flags: ['--stats'], out: 'results.csv' },
    { name: 'a shared design', files: shared },
    { name: '`--tau paper`', flags: ['--tau', 'paper'] },
    { name: '`--method ols`', flags: ['--method', 'ols'] },
    { name: '`--method huber`', flags: ['--method', 'huber'] },
    { name: '`--method lts`', flags: ['--method', 'lts'] },
    { name: `\`--backend tensor\`, ${whole(FEW_PROBLEMS)} problems`, flags: ['--backend', 'tensor'], files: few },
  ];
  const times = (rate) => peers.map((peer) => (peer ? (rate / peer).toFixed(rate < 10 * peer ? 1 : 0) : 'missing'));
  const table = ['lmrob', 'lmrob.fit'].flatMap((name, i) =>
    peers[i] ? [[`a loop of \`${name}\``, whole(peers[i]), '', '']] : [],
  );
  for (const { name, files = own, flags = [], out } of cases) {
    const command = (checkout) => async () => {
      const { problems, seconds } = await timed(commandFor(scratch, files, [...flags, '--threads', 1], out, checkout));
      return { rate: problems / seconds };
    };
    const rates = (await compare(CHECKOUTS.map(command), 3)).map((run) => run.rate);
    table.push([name, beside(rates, whole), ...times(rates[0])]);
  }
  printTable('Batches on one thread, as whole commands', ['Case', 'Fits a second', '× lmrob', '× lmrob.fit'], table);
}

async function errorsOf(problems, options) {
  const { data, cols } = (await fitBatch(problems, options)).coefficients;
  return problems.map((_, i) => squaredError(data.subarray(i * cols, (i + 1) * cols)));
}

export async function benchBatchAccuracy(scratch) {
  const rows = [];
  for (const [name, shape, peerProblems = TIMED_PEER_PROBLEMS] of [
    ['10% in y', {}, SCORED_PEER_PROBLEMS],
    ['30% in x and y', { share: 0.3, inX: true }, SCORED_PEER_PROBLEMS],
    ['30% in y, 10σ off', { share: 0.3, shift: 10 }],
    ['40% in y, 20σ off', { share: 0.4, shift: 20 }],
  ]) {
    const problems = makeProblems({ ...SHAPE, ...shape, problems: PROBLEMS });
    const oracle = await errorsOf(
      problems.map((problem) => ({ x: problem.x, y: inlierResponses(problem) })),
      { method: 'ols' },
    );
    const ours = await errorsOf(problems);
    const peer = (await runLmrob(scratch, problems.slice(0, peerProblems), 'lmrob.fit'))?.coefficients.map(
      squaredError,
    );
    const limit = BROKEN * median(oracle);
    const ratio = (errors) => median(errors) / median(oracle.slice(0, errors.length));
    const broken = (errors) => errors.filter((error) => !(error <= limit)).length;
    const figures = (errors) =>
      errors ? [ratio(errors).toFixed(3), `${broken(errors)} of ${whole(errors.length)}`] : ['missing', 'missing'];
    rows.push([name, ...figures(ours), ...figures(peer)]);
  }
  printTable('Accuracy of batches', ['Outliers', 'Error ratio', 'Broken', 'lmrob: error ratio', 'lmrob: broken'], rows);
}

/** Lends the URL of a Redis server with two one-thread workers to a job. */
async function withWorkers(job) {
  if (!hasRedis()) {
    console.log('redis-server is missing, so the queue is not measured: install it.\n');
    return job(undefined);
  }
  const redis = await startRedis();
  const workers = [0, 1].map(() => spawn(process.execPath, [CLI, 'worker', '--queue', redis.url, '--threads', '1']));
  try {
    await Promise.all(workers.map((worker) => printed(worker, 'stderr', 'serving')));
    return await job(redis.url);
  } finally {
    await Promise.all(workers.map((worker) => stopProcess(worker)));
    await redis.stop();
  }
}

export async function benchBatchScaling(scratch) {
  const own = await writeBatch(join(scratch, 'own'), { ...SHAPE, problems: PROBLEMS });
  const million = await writeBatch(join(scratch, 'million'), { ...SHAPE, problems: MILLION });
  await withWorkers(async (url) => {
    const executors = [
      ['one thread', ['--threads', 1]],
      ['two threads', ['--threads', 2]],
      ...(url ? [['two one-thread workers', ['--queue', url]]] : []),
    ];
    const [small, large] = [
      await compare(
        executors.map(([, flags]) => commandFor(scratch, own, flags)),
        5,
      ),
      await compare(
        executors.map(([, flags]) => commandFor(scratch, million, flags)),
        3,
      ),
    ];
    const figures = (runs, i) => [
      runs[i].seconds.toFixed(2),
      i > 0 ? (runs[0].seconds / runs[i].seconds).toFixed(2) : '',
    ];
    printTable(
      'More cores and more problems',
      ['On', '100,000: s', 'Speed-up', '1,000,000: s', 'Speed-up', 'Peak MB'],
      executors.map(([name], i) => [name, ...figures(small, i), ...figures(large, i), whole(large[i].megabytes)]),
    );
  });
  await rm(join(scratch, 'million'), { recursive: true });
}

async function benchStages() {
  const [run] = await compare([() => measure('measure-stages.js', SHAPE)], 3);
  const total = Object.values(run).reduce((sum, seconds) => sum + seconds);
  printTable(
    "The estimator's stages, warm",
    ['Stage', 'µs a fit', 'Share'],
    Object.entries(run).map(([name, seconds]) => [
      `\`${name}\``,
      (1e6 * seconds).toFixed(1),
      percent(seconds / total, 0),
    ]),
  );
}

export async function benchBatch(scratch) {
  await benchSpeed(scratch);
  await benchStages();
}
