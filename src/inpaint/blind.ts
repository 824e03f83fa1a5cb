// The default search. Exact damage, which replaces pixels with an ink or a random value, is repaired first. The detector finds the rest.
import type { Backend } from '../backend/backend.js';
import type { Run } from '../core/run.js';
import { automaticCap } from './caps.js';
import { detect, type Detection } from './detector/detect.js';
import type { Detector } from './detector/model.js';
import { completeDetection } from './detector/scales.js';
import { withEstimate } from './estimate.js';
import { coloursOf, type Image, type Size } from './image.js';
import { confirmedImpulseRate } from './impulses.js';
import { findInks, hasExactColours, withSoundPixels, type Inks } from './ink.js';
import { logOddsShiftOf, repairMarks } from './marks.js';
import { eachComponent } from './morphology.js';
import { repairByClasses, type Repaired } from './repair.js';

interface SearchSettings {
  detector: Detector;
  /** From 0 to 1. */
  sensitivity: number;
  region?: Uint8Array;
}

/** What a search leaves, from which a repair at any sensitivity is quickly made. */
export interface Findings {
  /** The picture with its exact damage repaired. */
  rest: Image;
  /** 1 at the exact damage, and a typical pixel's cap there. */
  exact: Uint8Array;
  tau: number;
  /** Of all other damage. Absent where random values are too dense for the detector. */
  detection?: Detection;
}

// An ink is confirmed if the detector finds this share of its pixels.
const CONFIRMED_SHARE = 0.5;
// Above this share of random values, some are always missed, and those would mislead the detector.
const DENSE_RATE = 0.02;
// Random values are searched for in every patch. Fewer patches take a third less time, for 0.1 dB.
const SEARCH_STRIDE = 3;

/** 1 at the pixels of a doubted ink that the detector does not confirm, and at each component of it in which it finds nothing. */
function unconfirmed({ labels }: Inks, doubted: boolean[], { logOdds }: Detection, size: Size): Uint8Array {
  const [all, found] = [0, 1].map(() => new Int32Array(doubted.length + 1));
  for (let pixel = 0; pixel < labels.length; pixel++) {
    all[labels[pixel]]++;
    if (logOdds[pixel] > 0) found[labels[pixel]]++;
  }
  const own = new Uint8Array(labels.length);
  eachComponent(
    labels.map((label) => Number(label > 0 && doubted[label - 1])),
    size,
    (pixels) => {
      const missed = pixels.every((pixel) => logOdds[pixel] <= 0);
      for (const pixel of pixels)
        own[pixel] = Number(missed || found[labels[pixel]] < CONFIRMED_SHARE * all[labels[pixel]]);
    },
  );
  return own;
}

/** The sensitivity of the exact damage is fixed here, as the detector is shown the picture without it. */
export async function searchBlind(backend: Backend, image: Image, search: SearchSettings, run: Run): Promise<Findings> {
  const { detector, sensitivity, region } = search;
  const colours = coloursOf(image);
  let inks = findInks(colours);
  // Without their cores, smooth strokes would look like nothing that the detector knows.
  const smooth = inks.inks.map(({ strokes, smeared }) => strokes && smeared);
  if (smooth.includes(true))
    inks = withSoundPixels(
      inks,
      inks.labels.map((label) => Number(label > 0 && smooth[label - 1])),
    );
  let detection: Detection | undefined;
  // In a photograph a stroke of one exact colour is damage. In print, a chart or a burnt-out highlight it need not be.
  const drawn = inks.inks.some(({ odds }) => odds > 0) && hasExactColours(colours, inks);
  const doubted = inks.inks.map(({ odds, strokes, clipped }) => odds > 0 && drawn && (strokes || !clipped));
  if (doubted.includes(true)) {
    detection = await detect(backend, detector, colours, run);
    inks = withSoundPixels(inks, unconfirmed(inks, doubted, detection, image));
  }
  const rate = confirmedImpulseRate(colours, inks);
  const cap = automaticCap(colours, inks, rate, Math.exp(logOddsShiftOf(sensitivity)));
  const exact = await repairByClasses(backend, colours, cap, run, cap.searches ? { earlyStride: SEARCH_STRIDE } : {});
  const replaced = exact.missing.includes(1);
  const rest = replaced ? withEstimate(image, exact.planes.splice(0), exact.missing) : image;
  const findings = { rest, exact: exact.missing, tau: exact.tau };
  if (rate > DENSE_RATE) return findings;
  if (replaced || !detection) detection = await detect(backend, detector, { ...colours, data: rest.data }, run);

  const context = { region, hadExactDamage: replaced && !inks.inks.some(({ blended }) => blended) };
  await completeDetection(backend, detector, { ...colours, data: rest.data }, detection, context, run);
  return { ...findings, detection };
}

export async function repairFindings(
  backend: Backend,
  { rest, exact, tau, detection }: Findings,
  sensitivity: number,
  run: Run,
): Promise<Repaired> {
  if (!detection) return { image: rest, mask: exact, filled: exact, tau };
  const marks = await repairMarks(backend, rest, detection, logOddsShiftOf(sensitivity), run);
  for (let pixel = exact.indexOf(1); pixel >= 0; pixel = exact.indexOf(1, pixel + 1))
    marks.mask[pixel] = marks.filled[pixel] = 1;
  return { ...marks, tau: exact.includes(1) ? tau : marks.tau };
}
