import { OptionError } from '../../core/errors.js';
import { OUTPUTS, type OutputName } from '../../io/video-outputs.js';
import type { MotionEvent } from '../../video/events.js';
import type { SeparatedFrame } from '../../video/separate.js';
import { modelOf, type VideoRequest } from '../../video/separator.js';
import { BOOLEAN, checkOptions, either, FUNCTION, listOf, oneOf, POSITIVE, type Rule } from '../options.js';
import { ifPerCent } from './event-warnings.js';
import { VIDEO_RULES, type VideoOptions } from './video-options.js';

/** The options of `extractBackground`. */
export interface BackgroundOptions extends VideoOptions {
  /** The folder for the output files. Without it nothing is written. */
  out?: string;
  /** What to write. Default: `background`, `foreground`, `mask`, `overlay` and `still`. The two tables always are. */
  write?: readonly OutputName[];
  /** The form of `background`, `foreground`, `mask` and `overlay`: a video, or a folder of frames. Default `mp4`. */
  format?: 'mp4' | 'png';
  /** What an outlier is: a `pixel`, or a whole `frame` as in the paper. Default `pixel`, or `frame` with `tau: 'paper'`. */
  cap?: 'pixel' | 'frame';
  /**
   * The cap: how far a pixel may be from its background, on a scale of 0 to 1. With the frame cap it is a distance between whole
   * frames, and may be larger. Default `auto`. `Infinity` gives ordinary PCA.
   */
  tau?: number | 'auto' | 'paper';
  /** Default true: a truncated file gives the frames before the cut, with a warning. If false, it is refused. */
  partial?: boolean;
  /** The seconds for which something must be in view to be an object. Default 0.35, and up to 0.5 at low frame rates. */
  minDuration?: number;
  /** The share of the frame, from 0 to 1, that an object must cover at some time. Default 0. */
  minArea?: number;
  /** The seconds that a clip shows before and after its event. Default 2. */
  padding?: number;
  /** Gets each event as it ends. */
  onEvent?: (event: MotionEvent) => unknown;
  /** Gets every frame, in order. The next one waits for the promise that it returns. */
  onFrame?: (frame: SeparatedFrame) => unknown;
}

const SECONDS: Rule = {
  expected: 'a number of seconds, 0 or more',
  accepts: (value) => Number.isFinite(value) && Number(value) >= 0,
};

const RULES: Record<keyof BackgroundOptions, Rule> = {
  ...VIDEO_RULES,
  out: { expected: "a folder's path", accepts: (value) => typeof value === 'string' && value !== '' },
  write: {
    expected: `a list of ${listOf(OUTPUTS)}`,
    accepts: (value) => Array.isArray(value) && value.every((name) => OUTPUTS.includes(name)),
  },
  format: oneOf('mp4', 'png'),
  cap: oneOf('pixel', 'frame'),
  tau: either({ ...oneOf('auto', 'paper'), expected: 'auto, paper' }, POSITIVE),
  partial: BOOLEAN,
  minDuration: SECONDS,
  minArea: {
    expected: 'a share of the frame, from 0 to 1',
    accepts: (value) => SECONDS.accepts(value) && Number(value) <= 1,
  },
  padding: SECONDS,
  onEvent: FUNCTION,
  onFrame: FUNCTION,
};

function checkAreaUnit(minArea: unknown): void {
  if (typeof minArea !== 'number' || !(minArea > 1)) return;
  const remedy = minArea <= 100 ? ifPerCent(minArea) : "divide a number of pixels by the frame's width × height";
  throw new OptionError('minArea', `must be a share of the frame, from 0 to 1; got ${minArea} (${remedy})`);
}

/** Checks the options, each by itself and all together. */
export function requestOf(options: BackgroundOptions): VideoRequest {
  checkAreaUnit(options?.minArea);
  checkOptions(options, RULES);
  const { shrink = 'auto', rank = 'auto', tau = 'auto', cap = tau === 'paper' ? 'frame' : 'pixel', write } = options;
  if (options.out === undefined && (write ?? options.format))
    throw new OptionError('out', 'must name a folder when write or format is given');
  if (options.padding !== undefined && !write?.some((name) => name === 'clips' || name === 'report'))
    throw new OptionError('padding', 'is for clips, and none are asked for; add clips or report to what is written');
  if (tau === 'paper' && cap === 'pixel') {
    throw new OptionError(
      'tau',
      'paper is a distance between whole frames; use the frame cap with it, or give a number',
    );
  }
  const request = { rank, tau, cap };
  if (modelOf(request) === 'frame' && shrink !== 'auto' && shrink > 1) {
    throw new OptionError(
      'shrink',
      'is for the pixel cap alone, as the frame cap and PCA measure whole frames; leave it out',
    );
  }
  const forPixels = (['settle', 'background'] as const).find((name) => (options[name] ?? 'auto') !== 'auto');
  if (modelOf(request) === 'frame' && forPixels)
    throw new OptionError(
      forPixels,
      'is for the pixel cap alone, as the frame cap and PCA fit one model; leave it out',
    );
  return request;
}
