// A scan of a sepia photograph, before and after its damage.
import { normalFrom, seededRandom } from '../../core/random.js';
import { fractal, mix, smoothStep, valueNoise } from '../noise.js';
import type { Colour, Picture } from '../picture.js';
import { Layer } from './layer.js';
import { mountainLake } from './mountain-lake.js';
import { wear } from './wear.js';

const [BLACK, SEPIA, PAPER]: Colour[] = [
  [30, 22, 18],
  [142, 119, 92],
  [244, 236, 216],
];
// A share of the height.
const BORDER = 0.04;
// A standard deviation, where black is 0 and white is 1.
const GRAIN = 0.02;
// The toning did not reach the paper under the emulsion, so a mark is whiter than any highlight.
const BARE_PAPER: Colour = [250, 249, 244];
const DIRT: Colour = [26, 24, 22];

function toned({ values, width, height }: Layer): Picture {
  const data = new Uint8ClampedArray(3 * values.length);
  values.forEach((value, pixel) => {
    for (let c = 0; c < 3; c++)
      data[3 * pixel + c] = mix(SEPIA[c], (value < 0.5 ? BLACK : PAPER)[c], Math.abs(2 * value - 1));
  });
  return { data: new Uint8Array(data.buffer), width, height, channels: 3 };
}

export function oldPrint(width: number, height: number): Record<'clean' | 'damaged', Picture> {
  const print = mountainLake(width, height);
  const stains = fractal(valueNoise(1), 3);
  print.update((value, x, y) => {
    const vignette = 1 - 0.45 * ((x / width - 0.5) ** 2 + (y / height - 0.5) ** 2);
    const inside = Math.min(x, y, width - 1 - x, height - 1 - y) - BORDER * height;
    const yellowing = 0.07 * stains((5 * x) / height, (5 * y) / height);
    return mix(0.97, 0.03 + value * vignette, smoothStep(inside / 1.5)) * (1 - yellowing);
  });
  print.blur(0.25);

  const random = seededRandom(0);
  const grain = new Layer(width, height);
  grain.update(() => GRAIN * normalFrom(random));
  grain.blur(0.15);
  print.update((value, x, y) => value + grain.values[y * width + x] * (1.3 - value));
  const clean = toned(print);

  const { light, dark } = wear(width, height);
  const data = clean.data.map((value, at) => {
    const [pixel, c] = [Math.floor(at / 3), at % 3];
    return Math.round(mix(mix(value, BARE_PAPER[c], light.values[pixel]), DIRT[c], dark.values[pixel]));
  });
  return { clean, damaged: { ...clean, data } };
}
