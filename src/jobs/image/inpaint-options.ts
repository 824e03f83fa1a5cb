import type { Workload } from '../../backend/backend.js';
import { OptionError } from '../../core/errors.js';
import { isPatchSide, MAX_ATOMS, type Dictionary } from '../../inpaint/dictionary.js';
import type { Image } from '../../inpaint/image.js';
import { IMAGE_PATH, readDictionary } from '../node-only.js';
import { checkOptions, COMMON_RULES, either, oneOf, PATH, POSITIVE, wholeNumber } from '../options.js';
import type { CommonOptions, Rule } from '../options.js';
import { IMAGE, type ImageInput } from './input.js';

export interface InpaintOptions extends CommonOptions {
  /** A file for the repaired image, in the format that its extension names. */
  out?: string;
  /** A file for the mask: the damage in white on black. */
  maskOut?: string;
  /** A file for the input with the damage tinted, to check the repair by. */
  overlayOut?: string;
  /** From 0, which takes only the plainest damage, to 1. Default 0.5. */
  sensitivity?: number;
  /** Repairs only marks that are lighter, or only those that are darker, than the picture. Default `any`. */
  damage?: 'any' | 'light' | 'dark';
  /** In pixels. Whatever is thicker is left alone. */
  maxWidth?: number;
  /** White where to search. Nothing outside it is changed. */
  region?: ImageInput;
  /** The damage, where it is known: white on black, paint on a clear layer, or erased. Nothing else is then changed. */
  mask?: ImageInput;
  /** Widens the given or found mask by so many pixels. Default 0. */
  grow?: number;
  /** The clean image. It is only for scoring. */
  reference?: ImageInput;
  /** In place of the detector: a pixel is damaged if it is further than this from its prediction, on a scale of 0 to 1. Default `auto`. */
  tau?: number | 'auto';
  /** What `learnDictionary` gave, or its file. Damage is then filled by the Lasso on it. */
  dictionary?: string | Dictionary;
  /** `paper` runs the paper's method, which is slower and less accurate. Default `default`. */
  preset?: 'default' | 'paper';
}

function isDictionary(value: unknown): boolean {
  const { side = 0, atoms } = (value ?? {}) as Partial<Dictionary>;
  const { data, rows = 0, cols } = atoms ?? {};
  const sized = isPatchSide(side) && cols === side * side && rows > 0 && rows <= MAX_ATOMS;
  return (
    sized && data instanceof Float32Array && data.length === rows * cols && data.every((entry) => Math.abs(entry) <= 1)
  );
}

const RULES: Record<keyof InpaintOptions, Rule> = {
  ...COMMON_RULES,
  out: IMAGE_PATH,
  maskOut: IMAGE_PATH,
  overlayOut: IMAGE_PATH,
  sensitivity: {
    expected: 'a number from 0 to 1',
    accepts: (value) => typeof value === 'number' && value >= 0 && value <= 1,
  },
  damage: oneOf('any', 'light', 'dark'),
  maxWidth: { expected: 'a number of pixels, at least 1', accepts: (value) => typeof value === 'number' && value >= 1 },
  region: IMAGE,
  mask: IMAGE,
  grow: wholeNumber(0, 1000),
  reference: IMAGE,
  tau: either(oneOf('auto'), POSITIVE),
  dictionary: either(PATH, { expected: 'what learnDictionary gave', accepts: isDictionary }),
  preset: oneOf('default', 'paper'),
};

// A workload is counted in values. A pixel costs far more than a value does, so even a small picture is worth several threads.
const WORK_PER_PIXEL = 20;

export function inpaintWorkload({ width, height }: Image): Workload {
  return { values: WORK_PER_PIXEL * width * height, job: { kind: 'inpaint', size: width * height } };
}

export const isPath = (value: unknown): value is string => typeof value === 'string';

function checkCombination({ mask, tau = 'auto', preset, sensitivity, damage = 'any', maxWidth }: InpaintOptions): void {
  const searching = {
    tau: tau !== 'auto',
    sensitivity: sensitivity !== undefined,
    damage: damage !== 'any',
    maxWidth: maxWidth !== undefined,
  };
  const given = Object.entries(searching).find(([, isGiven]) => isGiven)?.[0];
  if (mask !== undefined && given)
    throw new OptionError(given, 'chooses the damaged pixels, as a mask does; give only one of them');
  if (searching.sensitivity && (searching.tau || preset === 'paper'))
    throw new OptionError(
      'sensitivity',
      'steers the detector, which a fixed tau and the paper preset do not use; leave one out',
    );
}

/** Checks the options and reads the dictionary, which a list of images needs only once. */
export async function prepareInpaintOptions(
  options: InpaintOptions,
): Promise<InpaintOptions & { dictionary?: Dictionary }> {
  checkOptions(options, RULES);
  checkCombination(options);
  const { dictionary } = options;
  return { ...options, dictionary: isPath(dictionary) ? await readDictionary(dictionary) : dictionary };
}
