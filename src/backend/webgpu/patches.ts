// Launches `kernels/wgsl/patches/predict.wgsl`.
import { PATCH_CLASSES, PATCH_SIDE } from '../patch-constants.js';
import { predictionsFrom, SUM_PLANES, type PatchJob, type PatchModel, type Predictions } from '../patches.js';
import type { Session, View } from './session.js';
import { unknowns } from './shaders.js';

export const SIZE = PATCH_SIDE ** 2;

/** A band on the device. `planes` has its channels, and then a plane that is 1 where missing. */
interface DeviceBand extends Omit<PatchJob, 'planes' | 'missing'> {
  planes: View;
  channels: number;
  pixels: number;
}

export type DeviceModel = Record<keyof PatchModel, View>;

export const writeModel = (session: Session, { precisions, volumes }: PatchModel): DeviceModel => ({
  precisions: session.write(precisions),
  volumes: session.write(volumes),
});

/** The lefts, the tops, and then for each column and each row the number of the corner there, or −1. */
function cornersOf({ lefts, tops, width, pixels }: DeviceBand): Int32Array {
  const corners = new Int32Array(lefts.length + tops.length + width + pixels / width).fill(-1);
  corners.set(lefts);
  corners.set(tops, lefts.length);
  const numbers = corners.subarray(lefts.length + tops.length);
  lefts.forEach((left, index) => (numbers[left] = index));
  tops.forEach((top, index) => (numbers[width + top] = index));
  return corners;
}

/** The caller frees the results. Rows of patches go through in blocks, as their terms are large. */
export function predictBand(
  session: Session,
  model: DeviceModel,
  band: DeviceBand,
): Record<'sums' | 'classes' | 'corners', View> {
  const { planes, channels, pixels, width, lefts, tops, everywhere } = band;
  const results = {
    sums: session.allocate((SUM_PLANES + channels) * pixels),
    classes: session.allocate(lefts.length * tops.length),
    corners: session.write(cornersOf(band)),
  };
  const kernel = { files: ['patches/predict'], sizes: unknowns(SIZE, 'pixels in a patch') };
  const termsPerRow = (2 + channels) * SIZE * lefts.length;
  const blocks = [...session.blocks(tops.length, termsPerRow)];
  const terms = session.allocate(blocks[0][1] * termsPerRow);
  for (const [first, count] of blocks) {
    const reach = { first_pixel: tops[first] * width, end_pixel: (tops[first + count - 1] + PATCH_SIDE) * width };
    const common = {
      buffers: { ...model, ...results, planes, terms },
      params: {
        ...{ width, pixels, channels, lefts: lefts.length, tops: tops.length, everywhere, ...reach },
        ...{ first_patch: first * lefts.length, patches: count * lefts.length },
      },
    };
    session.launch(
      { ...kernel, entry: 'predict' },
      { ...common, threads: count * lefts.length, operationsPerThread: (PATCH_CLASSES + SIZE) * SIZE ** 2 },
    );
    session.launch(
      { ...kernel, entry: 'gather' },
      { ...common, threads: reach.end_pixel - reach.first_pixel, operationsPerThread: 20 * SIZE },
    );
  }
  session.free(terms);
  return results;
}

export async function predict(session: Session, model: PatchModel, job: PatchJob): Promise<Predictions> {
  const [channels, pixels] = [job.planes.length, job.missing.length];
  const values = new Float32Array((channels + 1) * pixels);
  [...job.planes, job.missing.map((gap) => Math.min(1, gap))].forEach((plane, c) => values.set(plane, c * pixels));
  const [tables, planes] = [writeModel(session, model), session.write(values)];
  const { sums, classes, corners } = predictBand(session, tables, { ...job, planes, channels, pixels });
  session.free(...Object.values(tables), planes, corners);
  const [totals, chosen] = await Promise.all([
    session.take(sums, new Float32Array((SUM_PLANES + channels) * pixels)),
    session.take(classes, new Float32Array(job.lefts.length * job.tops.length)),
  ]);
  return predictionsFrom(totals, pixels, Int8Array.from(chosen));
}
