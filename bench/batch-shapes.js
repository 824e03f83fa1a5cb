// Batches in the shapes that they come in: a stack of frames with time on either axis, and a wide table.
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { makeRandom } from '../data-scripts/random.js';
import { headerOf } from '../dist/io/npy/header.js';
import { measureCommand, printTable, timed } from './harness.js';

const [FRAMES, HEIGHT, WIDTH] = [500, 1000, 1000];
const SAMPLES = 200;
const GENES = [60_000, 600_000];

const random = makeRandom(1);
// A prime length, so that neighbours get different noise.
const NOISE = Float32Array.from({ length: 100_003 }, () => random.normal());
const valueAt = (problem, time) =>
  Math.round(200 + 0.25 * (problem % 5) * time + 10 * NOISE[(problem * 701 + time) % NOISE.length]);

/** The bytes of a uint16 file that has so many runs of one length. */
function* stackBytes(header, runs, length, at) {
  yield header;
  const perPiece = Math.ceil(2 ** 20 / length);
  for (let first = 0; first < runs; first += perPiece) {
    const piece = new Uint16Array(Math.min(perPiece, runs - first) * length);
    for (let i = 0; i < piece.length; i++) piece[i] = at(first + Math.floor(i / length), i % length);
    yield new Uint8Array(piece.buffer);
  }
}

function* tableText(genes, samples) {
  yield `gene,${samples}\n`;
  for (let gene = 0; gene < genes; gene++) yield `g${gene},${samples.map((_, sample) => valueAt(gene, sample))}\n`;
}

function cases() {
  const pixels = HEIGHT * WIDTH;
  const samples = Array.from({ length: SAMPLES }, (_, sample) => `s${sample}`);
  const sheet = `sample,dose\n${samples.map((name, dose) => `${name},${dose}\n`).join('')}`;
  const times = [headerOf('<f8', FRAMES), new Uint8Array(Float64Array.from({ length: FRAMES }, (_, t) => t).buffer)];
  const stack = { design: ['times.npy', times], file: 'stack.npy' };
  const lastHeader = headerOf('<u2', HEIGHT, WIDTH, FRAMES);
  const fortranHeader = Buffer.from(lastHeader.toString('latin1').replace('False', 'True '), 'latin1');
  const byFrame = (header) => stackBytes(header, FRAMES, pixels, (time, pixel) => valueAt(pixel, time));
  return [
    { ...stack, name: 'a stack, time last', content: stackBytes(lastHeader, pixels, FRAMES, valueAt) },
    { ...stack, name: 'a stack, time first', content: byFrame(headerOf('<u2', FRAMES, HEIGHT, WIDTH)), axis: 0 },
    { ...stack, name: "a stack, time last, in Fortran's order", content: byFrame(fortranHeader) },
    ...GENES.map((genes) => ({
      name: `a table of ${genes.toLocaleString('en')} × ${SAMPLES}`,
      design: ['samples.csv', sheet],
      file: 'counts.csv',
      content: tableText(genes, samples),
    })),
  ];
}

/** Least squares is the quickest fit, so the cost of reading shows most beside it. */
export async function benchBatchShapes(scratch) {
  const rows = [];
  for (const { name, design, file, content, axis = -1 } of cases()) {
    const [x, y, out] = [design[0], file, 'results.npy'].map((base) => join(scratch, base));
    await writeFile(x, design[1]);
    await writeFile(y, content);
    const args = ['batch', '--design', x, '--responses', y, '--axis', axis, '--method', 'ols', '--threads', 1];
    const { seconds, megabytes } = await timed(() => measureCommand([...args, '--out', out]));
    rows.push([name, seconds.toFixed(1), megabytes.toFixed(0)]);
    await rm(y);
  }
  printTable('Stacks and wide tables, by least squares on one thread', ['Responses', 'Seconds', 'Peak MB'], rows);
}
