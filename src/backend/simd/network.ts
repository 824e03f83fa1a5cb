// Prepares the arguments for `kernels/simd/network`, and calls it.
import { KERNEL_SIDES, spentAfter, ZOOMS, type Convolution, type FeatureMap, type Network } from '../network.js';
import type { Arena } from './arena.js';
import { Staging } from './staging.js';
import type { ThreadPool } from './thread-pool.js';

const BLOCK = 8;

/** A feature map inside a border of zeros, one pixel wide. */
interface Bordered {
  address: number;
  width: number;
  height: number;
  /** Bytes from one pixel to the next, and from one row to the next. */
  step: number;
  pitch: number;
}

const packings = new WeakMap<Convolution, Float32Array[]>();

/** The weights in the kernel's order. An `up` layer is four `point` layers, one for each pixel of a square. */
function packed(layer: Convolution): Float32Array[] {
  const { shape, outputs, weights, biases } = layer;
  const parts = shape === 'up' ? 4 : 1;
  const window = weights.length / outputs / parts;
  const pack = (part: number): Float32Array => {
    const blocks = new Float32Array(Math.ceil(outputs / BLOCK) * BLOCK * (window + 1));
    for (let output = 0; output < outputs; output++) {
      const first = (output - (output % BLOCK)) * (window + 1) + (output % BLOCK);
      blocks[first] = biases[output];
      for (let i = 0; i < window; i++)
        blocks[first + BLOCK * (i + 1)] = weights[(part * window + i) * outputs + output];
    }
    return blocks;
  };
  const packing = packings.get(layer) ?? Array.from({ length: parts }, (_, part) => pack(part));
  packings.set(layer, packing);
  return packing;
}

function allocate(arena: Arena, width: number, height: number, channels: number): Bordered {
  const [step, pitch] = [4 * channels, 4 * channels * (width + 2)];
  const address = arena.allocate(pitch * (height + 2));
  const bytes = arena.bytes(address, pitch * (height + 2));
  bytes.fill(0, 0, pitch).fill(0, pitch * (height + 1));
  for (let edge = pitch; edge < bytes.length; edge += pitch) bytes.fill(0, edge - step, edge + step);
  return { address, width, height, step, pitch };
}

function pixelOf({ address, step, pitch }: Bordered, x: number, y: number): number {
  return address + (y + 1) * pitch + (x + 1) * step;
}

export function infer(
  arena: Arena,
  pool: ThreadPool,
  network: Network,
  { data, width, height }: FeatureMap,
): Float32Array {
  const rowValues = data.length / height;
  let map = allocate(arena, width, height, network[0].inputs);
  for (let y = 0; y < height; y++)
    arena.floats(pixelOf(map, 0, y), rowValues).set(data.subarray(y * rowValues, (y + 1) * rowValues));
  const results = new Map([[-1, map]]);

  network.forEach((layer, index) => {
    const { shape, inputs, outputs, adds } = layer;
    const input = map;
    map = allocate(arena, input.width * ZOOMS[shape], input.height * ZOOMS[shape], Math.ceil(outputs / BLOCK) * BLOCK);
    const added = adds === undefined ? undefined : results.get(adds);
    const [stride, spread] = [shape === 'down' ? 2 : 1, shape === 'up' ? 2 : 1];
    const [side, corner] = [KERNEL_SIDES[shape] / spread, shape === 'same' ? -1 : 0];
    const staging = new Staging(arena);
    packed(layer).forEach((weights, part) => {
      const [x, y] = [part % 2, part >> 1];
      pool.run('convolve', {
        items: map.height / spread,
        operationsPerItem: (map.width / spread) * weights.length,
        args: [
          ...[pixelOf(input, corner, corner), stride * input.pitch, stride * input.step, input.pitch],
          ...[side, 4 * side * inputs, staging.floats(weights), outputs],
          ...[pixelOf(map, x, y), added ? pixelOf(added, x, y) : 0, spread * map.pitch, spread * map.step],
          ...[map.width / spread, index < network.length - 1 ? 0 : -Infinity],
        ],
      });
    });
    staging.free();
    results.set(index, map);
    for (const spent of spentAfter(network, index)) arena.free((results.get(spent) as Bordered).address);
  });

  const { outputs } = network[network.length - 1];
  const out = new Float32Array(map.width * map.height * outputs);
  for (let y = 0, at = 0, channels = map.step / 4; y < map.height; y++) {
    const row = arena.floats(pixelOf(map, 0, y), map.width * channels);
    for (let from = 0; from < row.length; from += channels) for (let c = 0; c < outputs; c++) out[at++] = row[from + c];
  }
  arena.free(map.address);
  return out;
}
