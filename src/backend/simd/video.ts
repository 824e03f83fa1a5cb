// Copies pictures in for the kernels of `kernels/simd/video`, and copies their results out.
import { weightProducts, type Layer, type LayerUpdate, type Rendering, type RenderJob } from '../video.js';
import { addressOf, type Arena } from './arena.js';
import { Staging } from './staging.js';
import type { ThreadPool } from './thread-pool.js';

const RENDER_BLOCK = 2048;
const LEARN_BLOCK = 128;

export function renderLayer(arena: Arena, pool: ThreadPool, layer: Layer, job: RenderJob, into: Rendering): void {
  const { width, rows, pixels, channels } = layer.grid;
  const { perNoise, least, glare, shadow, quiet } = job.cap;
  const rank = job.isDrawn ? 0 : layer.basis.rows;
  const staging = new Staging(arena);
  const inputs = [
    staging.floats(job.weights),
    staging.floats([...perNoise, ...least, glare, shadow, quiet]),
    staging.input(job.picture),
  ];
  const [background, losses, levels] = [
    job.isDrawn ? staging.input(into.background) : staging.output(into.background),
    staging.block(pixels),
    staging.output(into.levels),
  ];
  pool.run('render', {
    items: Math.ceil(pixels / RENDER_BLOCK),
    operationsPerItem: RENDER_BLOCK * (channels * rank + 10),
    scratchBytes: 4,
    args: [addressOf(layer.basis), addressOf(layer.noise), ...inputs, background, losses, pixels, channels, rank],
  });
  pool.run('grade', {
    items: rows,
    operationsPerItem: width,
    scratchBytes: width + 32,
    args: [losses, levels, width, rows],
  });
  staging.collect(into.background, background);
  staging.collect(into.levels, levels);
  staging.free();
}

export function learnLayer(arena: Arena, pool: ThreadPool, layer: Layer, update: LayerUpdate): void {
  const { pixels, channels } = layer.grid;
  const { pictures, masks, weights, stiffness, shrinkage, noiseMemory } = update;
  const { rows: rank, cols: frames } = weights;
  const staging = new Staging(arena);
  const table = staging.floats([...weights.data, ...weightProducts(weights), ...stiffness, ...shrinkage, 1]);
  const addresses = pictures.flatMap((picture, frame) => [staging.input(picture), staging.input(masks[frame])]);
  const views = staging.integers(addresses);
  pool.run('learn', {
    items: Math.ceil(pixels / LEARN_BLOCK),
    operationsPerItem: LEARN_BLOCK * (frames + rank) * (rank + 2) * (channels + 2),
    scratchBytes: 4 * LEARN_BLOCK * ((frames + rank) * (channels + 1) + rank * rank + 4),
    args: [addressOf(layer.basis), addressOf(layer.noise), table, views, pixels, channels, rank, frames, noiseMemory],
  });
  staging.free();
}
