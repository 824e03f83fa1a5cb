// Detecting damage and estimating the picture, each with all the work on pixels before and after `infer` or `predict`.
// `src/inpaint` defines that work, and does it on the host. A `Restorer` does it on a device, to spare the transfers.
import type { Box, Colours } from '../core/colours.js';
import type { Network } from './network.js';
import type { PatchModel } from './patches.js';

/** How the detector's input is made, and how its outputs are read. */
export const DETECTOR = {
  DETAIL_RADIUS: 2,
  ACTIVITY_RADIUS: 4,
  // The outputs: the value in red, green and blue, in units of VALUE_UNIT grey levels; the opacity; each kind's log odds.
  VALUE_UNIT: 255 / 4,
  OPACITY: 3,
  FIRST_KIND: 4,
  MOST_LOG_ODDS: 30,
  ODDS_STEP: 1 / 256,
  VALUE_STEP: 1 / 32,
};

/** The numbers by which a pass tells damaged pixels from sound ones, and weighs the patches that it learns from. */
export const PASS = {
  // Residuals of sound pixels follow Student's t with so many degrees of freedom, at this multiple of the predicted variance.
  T_FREEDOM: 5,
  VARIANCE_FACTOR: 0.85,
  LEAST_VARIANCE: 0.5,
  // Γ((ν + 1) / 2) / (Γ(ν / 2) √(νπ)) for ν = 5.
  T_PEAK: 0.3796,
  // A pixel counts as missing if its probability of damage exceeds the first of these, or in the last pass the second.
  DAMAGED_CHANCE: 0.5,
  DOUBTFUL_CHANCE: 0.2,
  // A patch with less variance than this tells less about shapes, as it is mostly noise.
  FLAT_VARIANCE: 30,
};

export interface Detector {
  network: Network;
  /** What the network tells apart, in the order of its outputs. */
  kinds: string[];
  /** For each kind, whether the network knows it only upright. */
  upright: boolean[];
}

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

/** The network sees `seen`, which may reach past the right and the bottom, and its answers are kept for `kept`. */
export type Tile = Record<'seen' | 'kept', Box>;

/** Damage that replaces a pixel outright, with an ink or a random value. */
export interface OddsRule {
  kind: 'odds';
  /** The odds of a hit by a random value, times that value's density. */
  randomOdds: number;
  /** It multiplies all odds. */
  boldness: number;
  inks: { odds: number; strokes: boolean; clipped: boolean }[];
  /** Per pixel, its ink's number from 1, or 0; and 1 where it is known to be sound. */
  labels: Uint8Array;
  sound: Uint8Array;
}

/** Which pixels are damaged. A fixed `tau` is in grey levels, and bounds the root mean square of a pixel's residuals. */
export type DamageRule = ({ kind: 'known' } | { kind: 'fixed'; tau: number } | OddsRule) & {
  /** 1 where a pixel is held to be damaged. It is up to date after `Estimate.finish`. */
  missing: Uint8Array;
  /** Whether a pixel that is not missing may come to be. */
  searches: boolean;
};

/** The rows from `top` up to `bottom`, and all the patches that hold them. */
export interface Band {
  top: number;
  bottom: number;
  lefts: Int32Array;
  tops: Int32Array;
  everywhere: boolean;
  /** The patches to learn from, as places in tops × lefts. */
  learnt: Int32Array;
  /** Whether this is the last pass. */
  last: boolean;
}

/** For each class: the weighted sum of its patches' products, as a packed triangle, and then the sum of the weights. */
export type PatchMoments = Float32Array | Float64Array;

/** The picture as it is believed to be. */
export interface Estimate {
  /** Predicts a band's pixels, and moves those that it finds damaged to their predictions. The last pass gives their median variance. */
  update(model: PatchModel, band: Band): Promise<number | undefined>;
  /** What has been learnt since the last call. */
  takeMoments(): Promise<PatchMoments>;
  /** Gives the planes, and frees the rest. */
  finish(): Promise<Float32Array[]>;
}

export interface Restorer {
  /** Writes the tile's part of `detection`. */
  detect(detector: Detector, colours: Colours, tile: Tile, detection: Detection): Promise<void>;
  /** Missing pixels start smooth. */
  openEstimate(colours: Colours, rule: DamageRule): Estimate;
}
