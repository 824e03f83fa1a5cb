// A generated landscape with what makes a photograph hard to repair: soft edges, stripes, texture and grain.
import { normalFrom, seededRandom } from '../core/random.js';
import { smoothStep, valueNoise, type Noise } from './noise.js';

export type Colour = [red: number, green: number, blue: number];

export interface Picture {
  data: Uint8Array;
  width: number;
  height: number;
  channels: 1 | 3;
}

// Edges are about as wide as a lens makes them, in pixels.
const EDGE = 2.2;
const GRAIN = 1.2;
const HILLS: { level: number; colour: Colour }[] = [
  { level: 0.5, colour: [112, 132, 168] },
  { level: 0.6, colour: [70, 110, 104] },
  { level: 0.72, colour: [126, 152, 66] },
];

/** Noise with two finer octaves. */
function cloudsOf(seed: number): Noise {
  const octave = valueNoise(seed);
  return (x, y) => (4 * octave(x, y) + 2 * octave(2.1 * x, 2.1 * y) + octave(4.3 * x, 4.3 * y)) / 7;
}

export function landscape(width: number, height: number, channels: 1 | 3 = 3, seed = 0): Picture {
  const clouds = cloudsOf(seed);
  const random = seededRandom(seed + 1);
  const data = new Uint8ClampedArray(width * height * channels);
  const colour: Colour = [0, 0, 0];
  const blend = (paint: Colour, share: number, shade = 1): void => {
    if (share > 0) for (let c = 0; c < 3; c++) colour[c] += share * (shade * paint[c] - colour[c]);
  };
  /** `inside` is the distance into a shape, in heights. */
  const cover = (inside: number): number => smoothStep(0.5 + (inside * height) / EDGE);

  for (let pixel = 0; pixel < width * height; pixel++) {
    const [column, row] = [pixel % width, Math.floor(pixel / width)];
    const [x, y] = [column / height, row / height];
    blend([84 + 230 * y, 138 + 130 * y, 208], 1);
    blend([246, 226, 160], cover(0.08 - Math.hypot(x - 0.25, y - 0.24)));
    blend([236, 234, 238], 0.8 * smoothStep(4 * clouds(3 * x, 9 * y) - 2.1));
    HILLS.forEach(({ level, colour: paint }, index) => {
      const share = cover(y - level + 0.2 * (clouds(2.5 * x, 20 + 7 * index) - 0.4));
      if (share > 0) blend(paint, share, 0.85 + 0.1 * (index + 1) * clouds(column / 14, row / 7));
    });
    const furrows = 0.85 + 0.15 * Math.sin((column + 2 * row) / 3);
    blend([184, 146, 78], cover(y - 0.86 + 0.06 * Math.sin(3 * x)), furrows);
    const aside = Math.abs(x - 0.68);
    blend([226, 214, 190], cover(Math.min(0.13 - aside, 0.1 - Math.abs(y - 0.72))));
    blend([168, 66, 50], cover(Math.min(0.63 - y, 0.8 * (y - 0.5 - 0.8 * aside))), 0.92 + 0.08 * Math.sin(row));
    blend([52, 66, 88], cover(Math.min(0.028 - Math.abs(aside - 0.06), 0.035 - Math.abs(y - 0.71))));

    const grain = GRAIN * normalFrom(random);
    if (channels === 1) data[pixel] = (colour[0] + 2 * colour[1] + colour[2]) / 4 + grain;
    else for (let c = 0; c < 3; c++) data[3 * pixel + c] = colour[c] + grain;
  }
  return { data: new Uint8Array(data.buffer), width, height, channels };
}
