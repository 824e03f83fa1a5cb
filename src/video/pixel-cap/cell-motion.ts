// Where moving things hide the background most of the time, its colour is not the commonest. It is instead the one that does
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

/** Per cell, the change in it, and that around it: the inside of a plain object shows none of its own. */
export type Motion = Record<'own' | 'around', Uint8Array | Float32Array>;

export function motionBetween(context: VideoContext, previous: Uint8Array, picture: Uint8Array): Motion {
  const own = cellDifferences(context, previous, picture);
  return { own, around: boxMeans(own, context.cells, context.settings.stationarity.reach) };
}

/** Per cell, its second least motion, as one frame may be a mere repeat of the one before. */
function baselineMotion(motions: Motion['own'][]): Float32Array {
  const [least, second] = [0, 1].map(() => new Float32Array(motions[0].length).fill(Infinity));
  for (const motion of motions) {
    for (let cell = 0; cell < motion.length; cell++) {
      second[cell] = Math.min(second[cell], Math.max(least[cell], motion[cell]));
      least[cell] = Math.min(least[cell], motion[cell]);
    }
  }
  return second;
}

/**
 * For each sample, a byte per cell: 1 where it moves about as little as that cell ever does, so rippling water counts as
 * stationary. A sample with no motion of its own takes that of the next.
 */
export function stationaryCells(
  { settings, watched }: VideoContext,
  given: (Motion | undefined)[],
  part: keyof Motion,
): Uint8Array[] {
  const { ratio, margin, leastSamples } = settings.stationarity;
  const stationary = given.map(() => new Uint8Array(watched.length).fill(1));
  if (given.length < leastSamples) return stationary;
  const baseline = baselineMotion(given.flatMap((motion) => (motion ? [motion[part]] : [])));
  stationary.forEach((own, t) => {
    const motion = (given[t] ?? given[t + 1])?.[part];
    for (let cell = 0; motion && cell < own.length; cell++)
      own[cell] = +(motion[cell] <= ratio * baseline[cell] + margin);
  });
  return stationary;
}
