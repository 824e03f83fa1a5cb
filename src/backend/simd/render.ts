import type { Rendering, RenderJob } from '../backend.js';
import { addressOf, strideOf, type Arena } from './arena.js';
import type { ThreadPool } from './thread-pool.js';

const BLOCK_PIXELS = 1024;
const SPARE_BYTES = 64;

/** Stages the frames, runs the two kernels of `kernels/simd/render.ts`, and copies their results out. */
export function renderFrames(arena: Arena, pool: ThreadPool, job: RenderJob, into: Rendering[]): void {
  const { images, width, height, channels, basis, weights, pixelGains, frameGains } = job;
  const pixels = width * height;
  const imagePitch = strideOf(pixels * channels) + SPARE_BYTES;
  const mapPitch = strideOf(pixels) + SPARE_BYTES;
  const blocks = [imagePitch, imagePitch, mapPitch, mapPitch].map((pitch) => arena.allocate(images.length * pitch));
  const [staged, backgrounds, contrasts, levels] = blocks;
  images.forEach((image, frame) => arena.bytes(staged + frame * imagePitch, image.length).set(image));

  const addresses = [...[basis, weights, pixelGains, frameGains].map(addressOf), staged, backgrounds, contrasts];
  pool.run('render', {
    items: images.length * Math.ceil(pixels / BLOCK_PIXELS),
    operationsPerItem: BLOCK_PIXELS * channels * (basis.rows + 8),
    scratchBytes: 4 * 3 * BLOCK_PIXELS,
    args: [...addresses, imagePitch, mapPitch, images.length, pixels, channels, basis.rows],
  });
  pool.run('grade', {
    items: images.length * height,
    operationsPerItem: 2 * width,
    scratchBytes: width + 32,
    args: [contrasts, levels, mapPitch, width, height],
  });

  images.forEach((image, frame) => {
    into[frame].background.set(arena.bytes(backgrounds + frame * imagePitch, image.length));
    into[frame].levels.set(arena.bytes(levels + frame * mapPitch, pixels));
  });
  for (const block of blocks) arena.free(block);
}
