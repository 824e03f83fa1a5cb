// PSNR and SSIM as scikit-image has them by default, for intensities from 0 to 1. Alpha is left out.
import type { Run } from '../core/run.js';
import { fullScale, type Image } from './image.js';

export interface Quality {
  /** The peak signal-to-noise ratio, in decibels. Infinite for identical images. */
  psnr: number;
  /** The mean structural similarity, which is 1 for identical images. */
  ssim: number;
}

const WINDOW = 7;
// Wang, Bovik, Sheikh and Simoncelli's constants (2004).
const MEAN_FLOOR = 0.01 ** 2;
const VARIANCE_FLOOR = 0.03 ** 2;
const MOMENTS = 5;

/** Writes a row of one channel. A grey image has the same in all three. */
function readRow(image: Image, y: number, channel: number, out: Float64Array): void {
  const { data, width, channels } = image;
  const scale = fullScale(image);
  for (let x = 0, at = y * width * channels + (channels > 2 ? channel : 0); x < width; x++, at += channels)
    out[x] = data[at] / scale;
}

/** The mean squared error of one channel, and its mean SSIM over the windows that fit in the image. */
async function compareChannel(a: Image, b: Image, channel: number, run: Run): Promise<[number, number]> {
  const { width, height } = a;
  const side = Math.min(WINDOW, width, height);
  const count = side * side;
  const [first, second] = [new Float64Array(width), new Float64Array(width)];
  const columns = new Float64Array(MOMENTS * width);
  const window = new Float64Array(MOMENTS);
  const addRow = (y: number, sign: number): void => {
    readRow(a, y, channel, first);
    readRow(b, y, channel, second);
    for (let x = 0, at = 0; x < width; x++) {
      columns[at++] += sign * first[x];
      columns[at++] += sign * second[x];
      columns[at++] += sign * first[x] * first[x];
      columns[at++] += sign * second[x] * second[x];
      columns[at++] += sign * first[x] * second[x];
    }
  };

  let squares = 0;
  let similarity = 0;
  for (let y = 0; y < height; y++) {
    if (y >= side) addRow(y - side, -1);
    addRow(y, 1);
    for (let x = 0; x < width; x++) squares += (first[x] - second[x]) ** 2;
    window.fill(0);
    for (let x = 0; y >= side - 1 && x < width; x++) {
      for (let k = 0; k < MOMENTS; k++)
        window[k] += columns[MOMENTS * x + k] - (x >= side ? columns[MOMENTS * (x - side) + k] : 0);
      if (x < side - 1) continue;
      const product = (window[0] * window[1]) / count ** 2;
      const meanSquares = (window[0] ** 2 + window[1] ** 2) / count ** 2;
      const variances = (window[2] + window[3] - count * meanSquares) / Math.max(1, count - 1);
      const covariance = (window[4] - count * product) / Math.max(1, count - 1);
      similarity +=
        ((2 * product + MEAN_FLOOR) * (2 * covariance + VARIANCE_FLOOR)) /
        ((meanSquares + MEAN_FLOOR) * (variances + VARIANCE_FLOOR));
    }
    await run.checkpoint();
  }
  return [squares / (width * height), similarity / ((width - side + 1) * (height - side + 1))];
}

/** The images have one size. */
export async function qualityOf(a: Image, b: Image, run: Run): Promise<Quality> {
  const channels = Math.max(a.channels, b.channels) > 2 ? 3 : 1;
  let [error, ssim] = [0, 0];
  for (let channel = 0; channel < channels; channel++) {
    const [squares, similarity] = await compareChannel(a, b, channel, run);
    error += squares / channels;
    ssim += similarity / channels;
  }
  return { psnr: -10 * Math.log10(error), ssim: error === 0 ? 1 : ssim };
}
