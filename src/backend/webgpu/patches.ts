// Stages the work of `kernels/wgsl/patches`.
import { PATCH_CLASSES, PATCH_SIDE } from '../constants.js';
import { predictionsFrom, SUM_PLANES, type PatchJob, type PatchModel, type Predictions } from '../patches.js';
import type { Session } from './session.js';
import { unknowns } from './shaders.js';

const SIZE = PATCH_SIDE ** 2;

/** For each place along a side, the number of the corner there, or −1. */
function numbered(corners: Int32Array, length: number): Int32Array {
  const numbers = new Int32Array(length).fill(-1);
  corners.forEach((corner, index) => (numbers[corner] = index));
  return numbers;
}

/** Rows of patches go through in bands, whose sums overlap and are added here. */
export async function predict(session: Session, model: PatchModel, job: PatchJob): Promise<Predictions> {
  const { missing, width, lefts, everywhere } = job;
  const channels = job.planes.length;
  const sums = new Float32Array((SUM_PLANES + channels) * missing.length);
  const classes = new Int8Array(lefts.length * job.tops.length);
  const tables = { precisions: session.write(model.precisions), volumes: session.write(model.volumes) };
  const kernel = { files: ['patches/predict'], sizes: unknowns(SIZE, 'pixels in a patch') };
  const termsPerRow = (2 + channels) * SIZE * lefts.length;

  for (const [first, count] of session.blocks(
    job.tops.length,
    Math.max(termsPerRow, (SUM_PLANES + channels) * PATCH_SIDE * width),
  )) {
    const tops = job.tops.slice(first, first + count).map((top) => top - job.tops[first]);
    const [origin, height] = [job.tops[first] * width, tops[count - 1] + PATCH_SIDE];
    const [pixels, patches] = [height * width, count * lefts.length];
    const planes = new Float32Array((channels + 1) * pixels);
    job.planes.forEach((plane, c) => planes.set(plane.subarray(origin, origin + pixels), c * pixels));
    for (let at = 0; at < pixels; at++) planes[channels * pixels + at] = Math.min(1, missing[origin + at]);
    const own = {
      planes: session.write(planes),
      corners: session.write(
        Int32Array.from([...lefts, ...tops, ...numbered(lefts, width), ...numbered(tops, height)]),
      ),
      terms: session.allocate(count * termsPerRow),
      classes: session.allocate(patches),
      sums: session.allocate((SUM_PLANES + channels) * pixels),
    };
    const common = {
      buffers: { ...tables, ...own },
      params: { width, pixels, channels, lefts: lefts.length, tops: count, everywhere },
    };
    session.launch(
      { ...kernel, entry: 'predict' },
      { ...common, threads: patches, operationsPerThread: (PATCH_CLASSES + SIZE) * SIZE ** 2 },
    );
    session.launch({ ...kernel, entry: 'gather' }, { ...common, threads: pixels, operationsPerThread: 20 * SIZE });
    classes.set(await session.read(own.classes, new Float32Array(patches)), first * lefts.length);
    const band = await session.read(own.sums, new Float32Array((SUM_PLANES + channels) * pixels));
    for (let start = origin, at = 0; at < band.length; start += missing.length) {
      for (let pixel = start; pixel < start + pixels; pixel++) sums[pixel] += band[at++];
    }
    session.free(...Object.values(own));
  }
  session.free(...Object.values(tables));
  return predictionsFrom(sums, missing.length, classes);
}
