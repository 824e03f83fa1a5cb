// Where moving things hide the background most of the time, its colour is not the commonest. It is still the one that does
// not change from one frame to the next, as in LaBGen (Laugraud, Piérard and Van Droogenbroeck, 2017).
import { middlePlane, type VideoContext } from '../context.js';
import { boxMeans, unpadded } from '../cell-planes.js';

/** Per cell, the mean difference between two pictures in brightness. It is 0 in cells that are not watched. */
export function cellDifferences(context: VideoContext, a: Uint8Array, b: Uint8Array): Uint8Array {
  const { kernels, grid, cells, cellSize, watched } = context;
  const [plane, means] = [kernels.plane(), kernels.plane(cells)];
  kernels.difference(plane, middlePlane(grid, a), middlePlane(grid, b));
  kernels.shrink(means, cells, plane, cellSize);
  const differences = unpadded(means, cells);
  kernels.free(plane, means);
  for (let cell = 0; cell < differences.length; cell++) differences[cell] *= watched[cell];
  return differences;
}

/** Per cell, the change around it. The inside of a plain object shows none of its own. */
export function motionBetween(context: VideoContext, previous: Uint8Array, picture: Uint8Array): Float32Array {
  return boxMeans(cellDifferences(context, previous, picture), context.cells, context.settings.stillness.reach);
}

/**
 * For each sample, a byte per cell: 1 where it moves about as little as that cell ever does, so water is still in its own
 * way. A sample with no motion of its own takes that of the next.
 */
export function stillCells({ settings, watched }: VideoContext, given: (Float32Array | undefined)[]): Uint8Array[] {
  const { ratio, margin, leastSamples } = settings.stillness;
  const still = given.map(() => new Uint8Array(watched.length).fill(1));
  if (given.length < leastSamples) return still;
  // The second least is the yardstick, as one frame may be a mere repeat of the one before.
  const [least, second] = [0, 1].map(() => new Float32Array(watched.length).fill(Infinity));
  for (const motion of given) {
    for (let cell = 0; motion && cell < motion.length; cell++) {
      second[cell] = Math.min(second[cell], Math.max(least[cell], motion[cell]));
      least[cell] = Math.min(least[cell], motion[cell]);
    }
  }
  still.forEach((own, t) => {
    const motion = given[t] ?? given[t + 1];
    for (let cell = 0; motion && cell < own.length; cell++)
      own[cell] = +(motion[cell] <= ratio * second[cell] + margin);
  });
  return still;
}
