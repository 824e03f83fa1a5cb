// The network knows marks up to a dozen pixels wide. In a large scan they are wider, so it searches smaller copies too.
import type { Backend } from '../../backend/backend.js';
import type { Run } from '../../core/run.js';
import type { Colours, Size } from '../image.js';
import { detect, type Detection } from './detect.js';
import type { Detector } from './model.js';
import { applyPrior, type Context } from './prior.js';
import { DETECTION } from './settings.js';

function halved(colours: Colours): Colours {
  const { step, count, data: fine } = colours;
  const [width, height] = [colours.width >> 1, colours.height >> 1];
  const data = new Float32Array(count * width * height);
  const pitch = colours.width * step;
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let c = 0, at = 2 * (y * pitch + x * step); c < count; c++, at++)
        data[to++] = (fine[at] + fine[at + step] + fine[at + pitch] + fine[at + pitch + step]) / 4;
    }
  }
  return { ...colours, data, width, height, step: count };
}

/** Each fine pixel takes the coarse answer, interpolated, where that is the surer of damage. */
function merge(fine: Detection, size: Size, coarse: Detection, { width, height, count }: Colours): void {
  const nearAndFar = (at: number, length: number): [number, number] => [
    Math.min(length - 1, at >> 1),
    Math.min(length - 1, Math.max(0, (at >> 1) + (at & 1 ? 1 : -1))),
  ];
  const columns = Array.from({ length: size.width }, (_, x) => nearAndFar(x, width));
  let [a, b, c, d] = [0, 0, 0, 0];
  const between = (plane: Int16Array | Uint8Array, step: number, at: number): number =>
    (9 * plane[a * step + at] + 3 * (plane[b * step + at] + plane[c * step + at]) + plane[d * step + at]) / 16;
  for (let y = 0, pixel = 0; y < size.height; y++) {
    const [near, far] = nearAndFar(y, height).map((row) => row * width);
    for (let x = 0; x < size.width; x++, pixel++) {
      a = near + columns[x][0];
      b = near + columns[x][1];
      c = far + columns[x][0];
      d = far + columns[x][1];
      const logOdds = between(coarse.logOdds, 1, 0);
      if (logOdds <= fine.logOdds[pixel]) continue;
      fine.logOdds[pixel] = logOdds;
      fine.kinds[pixel] = coarse.kinds[a];
      fine.opacities[pixel] = between(coarse.opacities, 1, 0);
      for (let colour = 0; colour < count; colour++)
        fine.values[pixel * count + colour] = between(coarse.values, count, colour);
    }
  }
}

/** Adds to a detection, in place, the prior for each kind, and what is found at smaller sizes. */
export async function completeDetection(
  backend: Backend,
  detector: Detector,
  colours: Colours,
  detection: Detection,
  context: Context,
  run: Run,
): Promise<void> {
  applyPrior(detection, colours, detector.kinds, context);
  if ((colours.width >> 1) * (colours.height >> 1) < DETECTION.leastCoarsePixels) return;
  const small = halved(colours);
  const { width, height } = small;
  const { region } = context;
  const smallRegion =
    region &&
    new Uint8Array(width * height).map((_, at) => region[2 * (Math.floor(at / width) * colours.width + (at % width))]);
  const coarse = await detect(backend, detector, small, run);
  await completeDetection(backend, detector, small, coarse, { ...context, region: smallRegion }, run);
  merge(detection, colours, coarse, small);
}
