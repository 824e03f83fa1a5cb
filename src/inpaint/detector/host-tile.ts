// `Restorer.detect` on the host, around a back end's `infer`.
import type { Backend } from '../../backend/backend.js';
import { DETECTOR, type Detection, type Detector, type Tile } from '../../backend/restoration.js';
import { WHITE, type Colours } from '../image.js';
import { featuresOf } from './features.js';
import { inferBothWays, oddsOf } from './views.js';

const { FIRST_KIND, MOST_LOG_ODDS, ODDS_STEP, OPACITY, VALUE_STEP, VALUE_UNIT } = DETECTOR;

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

export async function detectOnHost(
  backend: Backend,
  detector: Detector,
  colours: Colours,
  { seen, kept }: Tile,
  detection: Detection,
): Promise<void> {
  const outputs = await inferBothWays(backend, detector, featuresOf(colours, seen));
  const kinds = detector.kinds.length;
  for (let y = kept.top; y < kept.top + kept.height; y++) {
    for (let x = kept.left; x < kept.left + kept.width; x++) {
      const at = ((y - seen.top) * seen.width + x - seen.left) * (FIRST_KIND + kinds);
      record(detection, y * colours.width + x, outputs, at, kinds, colours.count);
    }
  }
}
