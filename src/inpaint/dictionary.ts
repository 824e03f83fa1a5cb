// The paper's dictionary: atoms on which a patch, less its mean, has a sparse code. It is learnt online, as by Mairal, Bach,
// Ponce and Sapiro (2009): codes for a batch of patches, and then a step on each atom.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import type { Matrix } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { dot } from '../core/statistics.js';
import { brightnessAt, WHITE, type Colours, type Size } from './image.js';

export interface Dictionary {
  /** A patch is `side` × `side` pixels. */
  side: number;
  /** A row for each atom, with its side² values. Each has length 1. */
  atoms: Matrix<Float32Array>;
}

export const MAX_ATOMS = 1024;
export const isPatchSide = (side: unknown): boolean =>
  Number.isInteger(side) && Number(side) >= 2 && Number(side) <= 32;

export const PAPER_SIDE = 15;
export const PAPER_ATOMS = 256;
/** λ, for intensities from 0 to 1. The paper does not give its own. */
export const PENALTY = 0.08;

const BATCHES = 40;
const BATCH_PATCHES = 1024;
// Earlier codes were made with worse atoms, and fade by this factor with each batch.
const FORGETTING_FACTOR = 0.7;
export const SAMPLED_PATCHES = 40_000;

/** Fills `out` with patches from random places, less their means, from 0 to 1. */
export function samplePatches(colours: Colours, out: Float32Array, run: Run): void {
  const size = PAPER_SIDE ** 2;
  for (let start = 0; start < out.length; start += size) {
    const [left, top] = [colours.width, colours.height].map((length) =>
      Math.floor(run.random() * (length - PAPER_SIDE + 1)),
    );
    let mean = 0;
    for (let i = 0; i < size; i++) {
      out[start + i] =
        brightnessAt(colours, (top + Math.floor(i / PAPER_SIDE)) * colours.width + left + (i % PAPER_SIDE)) / WHITE;
      mean += out[start + i] / size;
    }
    for (let i = start; i < start + size; i++) out[i] -= mean;
  }
}

/** About how many different patches of a picture's sample can teach anything: one shorter than the penalty has a code of 0. */
export function countUsefulPatches(sample: Float32Array, { width, height }: Size): number {
  const size = PAPER_SIDE ** 2;
  let useful = 0;
  for (let start = 0; start < sample.length; start += size) {
    const patch = sample.subarray(start, start + size);
    if (dot(patch, patch) > PENALTY ** 2) useful++;
  }
  const places = (width - PAPER_SIDE + 1) * (height - PAPER_SIDE + 1);
  return useful * Math.min(1, (places * size) / sample.length);
}

/** Codes the lines of `patches`, and returns them with their codes (atoms × lines). The caller releases both. */
export async function encode(
  backend: Backend,
  patches: Matrix<Float32Array>,
  basis: DeviceMatrix,
): Promise<[DeviceMatrix, DeviceMatrix]> {
  const data = backend.upload(patches);
  const weights = backend.upload({
    data: new Uint8Array(basis.rows * patches.rows),
    rows: basis.rows,
    cols: patches.rows,
  });
  await backend.lasso({ data, basis, weights }, PENALTY);
  return [data, weights];
}

function normalise(atom: Float32Array): void {
  const mean = atom.reduce((total, value) => total + value) / atom.length;
  const length = Math.sqrt(atom.reduce((total, value) => total + (value - mean) ** 2, 0));
  atom.forEach((value, i) => (atom[i] = (value - mean) / length));
}

/** `patches` is what `samplePatches` wrote. */
export async function fitDictionary(backend: Backend, patches: Float32Array, run: Run): Promise<Dictionary> {
  const [rank, size] = [PAPER_ATOMS, PAPER_SIDE ** 2];
  const atoms = { data: new Float32Array(rank * size), rows: rank, cols: size };
  const randomPatch = (): Float32Array => {
    const start = size * Math.floor((run.random() * patches.length) / size);
    return patches.subarray(start, start + size);
  };
  // The noise gives an atom a direction even where every patch is flat.
  const restart = (atom: Float32Array): void =>
    atom.set(randomPatch().map((value) => value + 0.02 * (run.random() - 0.5)));
  const products = { codes: new Float32Array(rank * rank), patches: new Float32Array(rank * size) };
  const batch = { data: new Float32Array(BATCH_PATCHES * size), rows: BATCH_PATCHES, cols: size };

  for (let done = 0; ; done++) {
    for (let k = 0; k < rank; k++) {
      const atom = atoms.data.subarray(k * size, (k + 1) * size);
      const use = products.codes[k * rank + k];
      if (use < 1e-6) restart(atom);
      else {
        const step = products.patches.slice(k * size, (k + 1) * size);
        for (let other = 0; other < rank; other++) {
          const shared = products.codes[k * rank + other];
          if (shared !== 0) for (let i = 0, at = other * size; i < size; i++, at++) step[i] -= shared * atoms.data[at];
        }
        for (let i = 0; i < size; i++) atom[i] += step[i] / use;
      }
      normalise(atom);
    }
    await run.checkpoint({ stage: 'learning', done, total: BATCHES });
    if (done === BATCHES) return { side: PAPER_SIDE, atoms };

    for (let line = 0; line < BATCH_PATCHES; line++) batch.data.set(randomPatch(), line * size);
    const basis = backend.upload(atoms);
    const [data, codes] = await encode(backend, batch, basis);
    const byPatch = backend.transpose(codes);
    for (const [name, other] of [
      ['codes', byPatch],
      ['patches', data],
    ] as const) {
      const product = backend.product(byPatch, other);
      (await backend.download(product)).forEach(
        (value, at) => (products[name][at] = FORGETTING_FACTOR * products[name][at] + value),
      );
      backend.release(product);
    }
    backend.release(basis, data, codes, byPatch);
  }
}
