// Launches `kernels/wgsl/video`.
import { roundedShares, type Layer, type LayerUpdate, type Rendering, type RenderJob } from '../video.js';
import type { Matrices } from './matrices.js';
import { unknowns } from './shaders.js';

export async function render(
  matrices: Matrices,
  { grid, basis, noise }: Layer,
  job: RenderJob,
  into: Rendering,
): Promise<void> {
  const { session } = matrices;
  const { pixels, channels, width } = grid;
  const { quiet, least, perNoise } = job.cap;
  const [glare, shadow] = roundedShares(job.cap);
  const words = pixels / 4;
  const own = {
    weights: session.write(job.weights),
    picture: session.write(job.picture),
    losses: session.allocate(words),
  };
  const out = session.allocate((channels + 1) * words);
  const launch = {
    buffers: { layer: matrices.whole(basis), noise: matrices.whole(noise), ...own, out },
    params: {
      ...{ words, row_words: width / 4, channels, rank: basis.rows, quiet, glare, shadow },
      ...{ least_brightness: least[0], least_colour: least[1], per_brightness: perNoise[0], per_colour: perNoise[1] },
    },
    threads: words,
    operationsPerThread: 8 * channels * basis.rows + 200,
  };
  for (const entry of ['measure', 'grade']) session.launch({ files: ['video/render'], entry }, launch);
  session.free(...Object.values(own));
  const planes = await session.take(out, new Uint8Array((channels + 1) * pixels));
  into.background.set(planes.subarray(0, channels * pixels));
  into.levels.set(planes.subarray(channels * pixels));
}

export function learn(matrices: Matrices, { grid, basis, noise }: Layer, update: LayerUpdate): void {
  const { session } = matrices;
  const { pixels, channels } = grid;
  const { data, rows: rank, cols: frames } = update.weights;
  const planes = update.pictures.flatMap((picture, frame) => [
    ...Array.from({ length: channels }, (_, c) => picture.subarray(c * pixels)),
    update.masks[frame],
  ]);
  const weights = session.write(
    Float32Array.from([...data.subarray(0, rank * frames), ...update.stiffness, ...update.shrinkage]),
  );
  for (const [firstWord, words] of session.blocks(pixels / 4, planes.length)) {
    const [first, count] = [4 * firstWord, 4 * words];
    const bytes = new Uint8Array(planes.length * count);
    planes.forEach((plane, index) => bytes.set(plane.subarray(first, first + count), index * count));
    const staged = session.write(bytes);
    session.launch(
      { files: ['video/learn'], entry: 'learn', sizes: unknowns(rank, 'components of a video') },
      {
        buffers: { layer: matrices.whole(basis), noise: matrices.whole(noise), weights, update: staged },
        params: { first, count, pixels, channels, frames, noise_memory: update.noiseMemory },
        threads: count,
        operationsPerThread: (frames + rank) * (rank + 7) ** 2,
      },
    );
    session.free(staged);
  }
  session.free(weights);
}
