// Smooth seeded noise, from which the generated pictures get their clouds, rock and dirt.
import { seededRandom } from '../core/random.js';

/** A value from 0 to 1 at each point of the plane, with features about one unit wide. */
export type Noise = (x: number, y: number) => number;

// A power of two, so that a bit mask wraps an index.
const LATTICE = 64;

/** Rises smoothly from 0 to 1 as `share` does, and is flat beyond. */
export const smoothStep = (share: number): number =>
  share <= 0 ? 0 : share >= 1 ? 1 : share * share * (3 - 2 * share);

export const mix = (from: number, to: number, share: number): number => from + share * (to - from);

/** Random values at whole coordinates, interpolated between them. */
export function valueNoise(seed: number): Noise {
  const lattice = Float32Array.from({ length: LATTICE ** 2 }, seededRandom(seed));
  const at = (column: number, row: number): number =>
    lattice[(row & (LATTICE - 1)) * LATTICE + (column & (LATTICE - 1))];
  return (x, y) => {
    const column = Math.floor(x);
    const row = Math.floor(y);
    const across = smoothStep(x - column);
    const top = mix(at(column, row), at(column + 1, row), across);
    return mix(top, mix(at(column, row + 1), at(column + 1, row + 1), across), smoothStep(y - row));
  };
}

/** A sum of octaves, each twice as fine as the last and `gain` times as strong. Each is turned, to hide the lattice. */
export function fractal(noise: Noise, octaves: number, gain = 0.5): Noise {
  return (x, y) => {
    let total = 0;
    let weights = 0;
    for (let octave = 0, weight = 1; octave < octaves; octave++, weight *= gain) {
      total += weight * noise(x, y);
      weights += weight;
      const turned = 1.6 * x - 1.2 * y + 7.3;
      y = 1.2 * x + 1.6 * y + 3.1;
      x = turned;
    }
    return total / weights;
  };
}
