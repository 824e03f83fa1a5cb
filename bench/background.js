import { execFileSync } from 'node:child_process';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writePng } from '../dist/io/png.js';
import { measure, measurePeer, printTable, verdict } from './harness.js';
import { peopleKept } from './lobby.js';

const THREADS = 2;
const FIRST_SCORED = { highway: 470, traffic: 900, canoe: 800, clouds: 57, board: 2, cavignal: 1, hall: 1 };
const PICTURES = 'out/bench';

function cell(result) {
  return result
    ? `${result.fMeasure.toFixed(3)}, ${result.seconds.toFixed(1)} s, ${result.megabytes.toFixed(0)} MB`
    : 'missing';
}

async function benchMasks(folder, targets) {
  const results = [];
  for (const [name, firstScored] of Object.entries(FIRST_SCORED)) {
    const [video, labels] = [`${name}.mp4`, `${name}.truth.mkv`].map((file) => join(folder, file));
    const own = await measure('measure-background.js', { video, labels, firstScored, options: { threads: THREADS } });
    const peer = (method) => measurePeer('subtractor.py', [video, labels, firstScored, method, THREADS], THREADS);
    results.push([name, own, await peer('MOG2'), await peer('KNN')]);
    if (name === 'highway')
      targets.push(['highway: F-measure ≥ 0.94', own.fMeasure.toFixed(3), verdict(own.fMeasure >= 0.94)]);
  }
  const mean = (column) =>
    results[0][column]
      ? (results.reduce((total, row) => total + row[column].fMeasure, 0) / results.length).toFixed(3)
      : '';
  const rows = results.map(([name, ...methods]) => [name, ...methods.map(cell)]);
  printTable(
    'masks: F-measure, time, peak memory',
    ['Clip', 'capfit', 'MOG2', 'KNN'],
    [...rows, ['mean', ...[1, 2, 3].map(mean)]],
  );
}

async function benchLobby(folder, targets) {
  const video = join(folder, 'lobby.mkv');
  const paper = await peopleKept(video, { cap: 'frame', tau: 'paper', rank: 10 });
  const pca = await peopleKept(video, { tau: Infinity, rank: 10 });
  await mkdir(PICTURES, { recursive: true });
  const stacked = Buffer.concat([paper.standing, paper.background, pca.background]);
  await writePng(join(PICTURES, 'lobby-1457.png'), stacked, { ...paper, height: 3 * paper.height });
  console.log(`${PICTURES}/lobby-1457.png shows the frame, the paper's model's background, and PCA's.\n`);
  const percent = ({ share }) => `${(100 * share).toFixed(0)}%`;
  targets.push(
    [
      "lobby, the paper's model: people absent",
      `${percent(paper)} kept; ${paper.flagged} frames flagged`,
      verdict(paper.share < 0.15),
    ],
    ['lobby, PCA: people kept', `${percent(pca)} kept`, verdict(pca.share > 0.5)],
  );
}

async function benchLength(scratch, targets) {
  const peaks = [];
  for (const frames of [300, 3000]) {
    const video = join(scratch, `street-${frames}.mp4`);
    execFileSync(process.execPath, [
      fileURLToPath(new URL('../data-scripts/make-clip.js', import.meta.url)),
      video,
      frames,
    ]);
    const options = { out: join(scratch, 'street'), threads: THREADS };
    peaks.push((await measure('measure-background.js', { video, options })).megabytes);
  }
  const found = peaks.map((peak) => `${peak.toFixed(0)} MB`).join(' and ');
  targets.push(['300 and 3000 frames: the same memory within 15%', found, verdict(peaks[1] <= 1.15 * peaks[0])]);
}

export async function benchBackground(scratch) {
  const targets = [];
  if (process.env.CAPFIT_DATA) {
    const folder = join(process.env.CAPFIT_DATA, 'video');
    await benchMasks(folder, targets);
    await benchLobby(folder, targets);
  } else console.log('The real clips were skipped: CAPFIT_DATA does not name their folder.\n');
  await benchLength(scratch, targets);
  printTable('background targets', ['Target', 'Measured', 'Verdict'], targets);
}
