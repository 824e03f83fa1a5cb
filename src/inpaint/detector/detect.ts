// Runs the network over a picture in tiles. Each has a margin as wide as the network can see, so the tiles leave no seams.
import type { Backend } from '../../backend/backend.js';
import { ZOOMS, type Network } from '../../backend/network.js';
import { DETECTOR, type Detection, type Detector } from '../../backend/restoration.js';
import type { Run } from '../../core/run.js';
import type { Colours } from '../image.js';
import { FEATURE_REACH } from './features.js';
import { detectOnHost } from './host-tile.js';

export type { Detection };
export const { ODDS_STEP, VALUE_STEP } = DETECTOR;
const TILE_SIDE = 640;

/** The side of the coarsest layer's pixels, and a whole number of those that holds all that a result depends on. */
function geometryOf(network: Network): { cell: number; margin: number } {
  let [scale, cell, reach] = [1, 1, FEATURE_REACH];
  for (const { shape } of network) {
    scale /= ZOOMS[shape];
    cell = Math.max(cell, scale);
    if (shape === 'same') reach += scale;
  }
  return { cell, margin: Math.ceil((reach + 1) / cell) * cell };
}

/** Even parts of a side. Each is `[from, to]`, then the same with its margins. */
function spansAlong(length: number, most: number, network: Network): number[][] {
  const { cell, margin } = geometryOf(network);
  const cells = Math.ceil(length / cell);
  const count = Math.ceil(length / most);
  return Array.from({ length: count }, (_, index) => {
    const [from, to] = [index, index + 1].map((edge) => cell * Math.round((cells * edge) / count));
    return [from, Math.min(to, length), Math.max(0, from - margin), Math.min(cells * cell, to + margin)];
  });
}

export async function detect(
  backend: Backend,
  detector: Detector,
  colours: Colours,
  run: Run,
  tileSide = TILE_SIDE,
): Promise<Detection> {
  const { network } = detector;
  const { width, height, count } = colours;
  const pixels = width * height;
  const detection = {
    logOdds: new Int16Array(pixels),
    kinds: new Uint8Array(pixels),
    opacities: new Uint8Array(pixels),
    values: new Int16Array(count * pixels),
  };
  let done = 0;
  for (const [fromY, toY, top, bottom] of spansAlong(height, tileSide, network)) {
    for (const [fromX, toX, left, right] of spansAlong(width, tileSide, network)) {
      const seen = { left, top, width: right - left, height: bottom - top };
      const kept = { left: fromX, top: fromY, width: toX - fromX, height: toY - fromY };
      const task = [detector, colours, { seen, kept }, detection] as const;
      await (backend.restorer?.detect(...task) ?? detectOnHost(backend, ...task));
      done += kept.width * kept.height;
      await run.checkpoint({ stage: 'searching', done, total: pixels });
    }
  }
  return detection;
}
