// What the network sees of a picture. `features` in training/network.py is the definition.
import type { FeatureMap } from '../../backend/network.js';
import { DETECTOR } from '../../backend/restoration.js';
import { WHITE, type Box, type Colours } from '../image.js';
import { boxMean } from '../planes.js';

const CHANNELS = 8;
const { DETAIL_RADIUS, ACTIVITY_RADIUS } = DETECTOR;
export const FEATURE_REACH = DETAIL_RADIUS + ACTIVITY_RADIUS;

/** A box may reach past the right and the bottom, where the last pixels are repeated. */
export function featuresOf(colours: Colours, { left, top, width, height }: Box): FeatureMap {
  const { data: samples, step, count } = colours;
  const [unit, next] = [colours.unit / WHITE, count > 1 ? 1 : 0];
  const planes = [0, 1, 2].map(() => new Float32Array(width * height));
  const [brightness, warmth, green] = planes;
  for (let y = 0, pixel = 0; y < height; y++) {
    const row = Math.min(top + y, colours.height - 1) * colours.width;
    for (let x = 0; x < width; x++, pixel++) {
      const at = (row + Math.min(left + x, colours.width - 1)) * step;
      const r = samples[at] * unit;
      const g = samples[at + next] * unit;
      const b = samples[at + 2 * next] * unit;
      brightness[pixel] = (r + g + b) / 3;
      warmth[pixel] = (r - b) / 2;
      green[pixel] = g / 2 - (r + b) / 4;
    }
  }
  const means = planes.map((plane) => boxMean(plane, width, DETAIL_RADIUS));
  const magnitudes = new Float32Array(brightness.length);
  for (let pixel = 0; pixel < magnitudes.length; pixel++)
    magnitudes[pixel] = Math.abs(brightness[pixel] - means[0][pixel]);
  const activity = boxMean(magnitudes, width, ACTIVITY_RADIUS);

  const data = new Float32Array(CHANNELS * width * height);
  for (let pixel = 0, at = 0; at < data.length; pixel++, at += CHANNELS) {
    const detail = brightness[pixel] - means[0][pixel];
    const busy = activity[pixel] + 0.004;
    data[at] = (brightness[pixel] - 0.5) * 3;
    data[at + 1] = warmth[pixel] * 5;
    data[at + 2] = green[pixel] * 5;
    data[at + 3] = detail * 10;
    data[at + 4] = (warmth[pixel] - means[1][pixel]) * 20;
    data[at + 5] = (green[pixel] - means[2][pixel]) * 20;
    data[at + 6] = (detail / busy) * 0.6;
    data[at + 7] = Math.log(busy * 40) * 0.8;
  }
  return { data, width, height };
}
