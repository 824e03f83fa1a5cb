// The paper's repair (section 6.3): patches are coded on a dictionary by masked Lasso, in turn with the capped loss's choice of
// damaged pixels. It departs in two ways. It starts from the damage that the default repair found: the paper's start is a
// fixed point, and from no damage the atoms fit a scratch as well as any edge. And a pixel is judged once, by the mean of
// its patches, not once in each.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import { patchOffsets } from '../backend/patches.js';
import type { Run } from '../core/run.js';
import { cornersAlong } from './corners.js';
import { encode, type Dictionary } from './dictionary.js';
import { planeValues, startEstimate } from './estimate.js';
import { WHITE, type Colours } from './image.js';
import type { RepairedPlanes } from './repair.js';

const MOST_ROUNDS = 8;
const BLOCK_PATCHES = 2048;
// Up to this size every patch is taken, as in the paper. Beyond it, every third each way.
const DENSE_PIXELS = 300 * 300;
const SPARSE_STRIDE = 3;
/** The paper's cap for its picture, with intensities from 0 to 1. On a busy picture, the paper's rule for τ gives a cap that no damage reaches. */
export const PAPER_CAP = 0.3;

interface Coder {
  backend: Backend;
  basis: DeviceMatrix;
  /** From a patch's first pixel to each of its pixels. */
  offsets: Int32Array;
  run: Run;
}

/** Sets each pixel of `out` that the patches at `corners` hold to the mean of their fits. Damaged patches count for less. */
async function rebuild(
  { backend, basis, offsets, run }: Coder,
  plane: Float32Array,
  missing: Uint8Array,
  corners: number[],
  out: Float32Array,
): Promise<void> {
  const size = offsets.length;
  const totals = new Float32Array(plane.length);
  const buffer = new Float32Array(Math.min(BLOCK_PATCHES, corners.length) * size);
  for (let start = 0; start < corners.length; start += BLOCK_PATCHES) {
    const block = corners.slice(start, start + BLOCK_PATCHES);
    const data = buffer.subarray(0, block.length * size);
    const parts = block.map((first, line) => {
      let [mean, sound] = [0, 0];
      for (let i = 0; i < size; i++) {
        mean += plane[first + offsets[i]] / size;
        if (!missing[first + offsets[i]]) sound++;
      }
      for (let i = 0; i < size; i++)
        data[line * size + i] = missing[first + offsets[i]] ? NaN : (plane[first + offsets[i]] - mean) / WHITE;
      return { mean, weight: (sound / size) ** 2 + 1e-6 };
    });
    const [patches, codes] = await encode(backend, { data, rows: block.length, cols: size }, basis);
    const product = backend.product(codes, basis);
    await backend.download(product, data);
    backend.release(patches, codes, product);
    parts.forEach(({ mean, weight }, line) => {
      for (let i = 0; i < size; i++) {
        const at = block[line] + offsets[i];
        totals[at] += weight;
        out[at] += (weight / totals[at]) * (mean + WHITE * data[line * size + i] - out[at]);
      }
    });
    await run.checkpoint();
  }
}

/** With a `tau` in grey levels, `missing` is chosen afresh each round. Without one it stays as it is. */
export async function repairByLasso(
  backend: Backend,
  colours: Colours,
  { side, atoms }: Dictionary,
  missing: Uint8Array,
  tau: number | undefined,
  run: Run,
): Promise<Omit<RepairedPlanes, 'tau'>> {
  const { width, height, count } = colours;
  const stride = width * height <= DENSE_PIXELS ? 1 : Math.min(SPARSE_STRIDE, side);
  const offsets = patchOffsets(side, width);
  const coder = { backend, basis: backend.upload(atoms), offsets, run };
  const lefts = cornersAlong(width, side, stride);
  const everyCorner = [...cornersAlong(height, side, stride)].flatMap((top) =>
    Array.from(lefts, (left) => top * width + left),
  );
  const planes = startEstimate(colours, missing);
  const fits = planes.map((plane) => plane.slice());
  const observed = new Float32Array(3);

  const rounds = tau === undefined ? 2 : MOST_ROUNDS;
  for (let round = 0, changed = true; round < rounds && changed; round++) {
    // A patch with nothing missing has the code that it had in the first round, so only the others are coded again.
    const all = tau !== undefined && round === 0;
    const corners = all
      ? everyCorner
      : everyCorner.filter((first) => offsets.some((offset) => missing[first + offset]));
    const fresh = all ? fits : fits.map((fit) => fit.slice());
    for (const [c, plane] of planes.entries()) await rebuild(coder, plane, missing, corners, fresh[c]);
    changed = tau === undefined;
    for (let pixel = 0; pixel < missing.length; pixel++) {
      planeValues(colours, pixel, observed);
      let squares = 0;
      for (let c = 0; c < count; c++) squares += (observed[c] - fresh[c][pixel]) ** 2;
      const damaged = tau === undefined ? missing[pixel] : Number(squares > count * tau ** 2);
      changed ||= damaged !== missing[pixel];
      missing[pixel] = damaged;
      for (let c = 0; c < count; c++) planes[c][pixel] = damaged ? fresh[c][pixel] : observed[c];
    }
    await run.checkpoint({ stage: 'coding', done: round + 1, total: rounds });
  }
  backend.release(coder.basis);
  return { planes, missing };
}
