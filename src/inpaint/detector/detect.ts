// Runs the network over a picture in tiles. Each has a margin as wide as the network can see, so the tiles leave no seams.
import type { Backend } from '../../backend/backend.js';
import { ZOOMS, type Network } from '../../backend/network.js';
import type { Run } from '../../core/run.js';
import { WHITE, type Box, type Colours } from '../image.js';
import { FEATURE_REACH, featuresOf } from './features.js';
import { FIRST_KIND, MOST_LOG_ODDS, oddsOf, OPACITY, type Detector } from './model.js';
import { inferBothWays } from './views.js';

/** What the network makes of each pixel. It is held in integers, as a large scan has tens of millions. */
export interface Detection {
  /** That the pixel is damaged, in steps of ODDS_STEP. */
  logOdds: Int16Array;
  /** The rest hold if it is: the index of the likeliest kind, and how much of the picture is hidden, up to 255. */
  kinds: Uint8Array;
  opacities: Uint8Array;
  /** What the damage added to each of the picture's colours, in steps of VALUE_STEP grey levels. */
  values: Int16Array;
}

export const ODDS_STEP = 1 / 256;
export const VALUE_STEP = 1 / 32;
const TILE_SIDE = 640;
const VALUE_UNIT = WHITE / 4;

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

function record(
  detection: Detection,
  pixel: number,
  outputs: Float32Array,
  at: number,
  kinds: number,
  colours: number,
): void {
  let [odds, best] = [0, 0];
  for (let kind = 0; kind < kinds; kind++) {
    const own = outputs[at + FIRST_KIND + kind];
    odds += oddsOf(own);
    if (own > outputs[at + FIRST_KIND + best]) best = kind;
  }
  detection.logOdds[pixel] = Math.max(-MOST_LOG_ODDS, Math.log(odds)) / ODDS_STEP;
  detection.kinds[pixel] = best;
  detection.opacities[pixel] = 255 * Math.min(1, Math.max(0, outputs[at + OPACITY]));
  for (let c = 0; c < colours; c++) {
    const value = colours > 1 ? outputs[at + c] : (outputs[at] + outputs[at + 1] + outputs[at + 2]) / 3;
    detection.values[pixel * colours + c] = Math.min(WHITE, Math.max(-WHITE, value * VALUE_UNIT)) / VALUE_STEP;
  }
}

export async function detect(
  backend: Backend,
  detector: Detector,
  colours: Colours,
  run: Run,
  tileSide = TILE_SIDE,
): Promise<Detection> {
  const { network, kinds } = detector;
  const { width, height, count } = colours;
  const pixels = width * height;
  const detection = {
    logOdds: new Int16Array(pixels),
    kinds: new Uint8Array(pixels),
    opacities: new Uint8Array(pixels),
    values: new Int16Array(count * pixels),
  };
  const channels = FIRST_KIND + kinds.length;
  let done = 0;
  for (const [fromY, toY, top, bottom] of spansAlong(height, tileSide, network)) {
    for (const [fromX, toX, left, right] of spansAlong(width, tileSide, network)) {
      const box: Box = { left, top, width: right - left, height: bottom - top };
      const outputs = await inferBothWays(backend, detector, featuresOf(colours, box));
      for (let y = fromY; y < toY; y++) {
        for (let x = fromX; x < toX; x++)
          record(detection, y * width + x, outputs, ((y - top) * box.width + x - left) * channels, kinds.length, count);
      }
      done += (toX - fromX) * (toY - fromY);
      await run.checkpoint({ stage: 'searching', done, total: pixels });
    }
  }
  return detection;
}
