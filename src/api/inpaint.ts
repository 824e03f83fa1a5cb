import type { Workload } from '../backend/backend.js';
import { OptionError } from '../core/errors.js';
import { doubtsAbout } from '../inpaint/advice.js';
import { isPatchSide, MAX_ATOMS, type Dictionary } from '../inpaint/dictionary.js';
import { readDamage, readRegion } from '../inpaint/drawn-mask.js';
import { fullScale, type Image } from '../inpaint/image.js';
import { inpaintImage } from '../inpaint/inpaint.js';
import { shareOf } from '../inpaint/morphology.js';
import { qualityOf } from '../inpaint/quality.js';
import { loadDetector } from './detector.js';
import { IMAGE, nameOf, type ImageInput } from './image-input.js';
import { openImage, openMatching } from './open-image.js';
import { IMAGE_PATH, readDictionary, withRepairFiles } from './node-only.js';
import {
  checkOptions,
  COMMON_RULES,
  either,
  oneOf,
  PATH,
  POSITIVE,
  startRun,
  wholeNumber,
  withBackend,
} from './options.js';
import type { CommonOptions, CommonResult, Rule } from './options.js';

export interface InpaintOptions extends CommonOptions {
  /** Files for the repaired image and for its mask, in the formats that their names ask for. */
  out?: string;
  maskOut?: string;
  /** A file for the input with the damage tinted, to check the repair by. */
  overlayOut?: string;
  /** From 0, which takes only the plainest damage, to 1. Default 0.5. */
  sensitivity?: number;
  /** Whether the damage is lighter or darker than the picture. Default `any`. */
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
  /** The cap, with intensities from 0 to 1. Default `auto`. */
  tau?: number | 'auto';
  /** What `learnDictionary` gave, or its file. Damage is then filled by the Lasso on it. */
  dictionary?: string | Dictionary;
  /** Default `default`. */
  preset?: 'default' | 'paper';
}

export interface InpaintResult extends CommonResult {
  /** Of the input's depth and channels. */
  image: Image;
  /** A byte per pixel: 255 where it was judged damaged, else 0. */
  mask: Uint8Array;
  damagedFraction: number;
  /** With `auto`, a typical pixel's cap. Infinite with a mask, or where no sign of damage was found. */
  tau: number;
  /** Only with a reference. */
  psnrBefore?: number;
  psnrAfter?: number;
  ssimAfter?: number;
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

// The detector and the passes over each pixel repay a thread far sooner than one pass over a value does.
const WORK_PER_PIXEL = 20;

export function inpaintWorkload({ width, height }: Image): Workload {
  return { values: WORK_PER_PIXEL * width * height, job: { kind: 'inpaint', size: width * height } };
}

const isPath = (value: unknown): value is string => typeof value === 'string';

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
export async function settleOptions(options: InpaintOptions): Promise<InpaintOptions & { dictionary?: Dictionary }> {
  checkOptions(options, RULES);
  checkCombination(options);
  const { dictionary } = options;
  return { ...options, dictionary: isPath(dictionary) ? await readDictionary(dictionary) : dictionary };
}

/** A repair under erased pixels would not be seen. */
function makeOpaque(image: Image, mask: Uint8Array): void {
  const { data, channels } = image;
  for (let pixel = 0; channels % 2 === 0 && pixel < mask.length; pixel++)
    if (mask[pixel]) data[(pixel + 1) * channels - 1] = fullScale(image);
}

/**
 * Finds the damaged pixels of an image and repairs them. Every other pixel keeps its exact value.
 *
 * @example
 * const { damagedFraction, warnings } = await inpaint('scan.tif', { out: 'clean.tif', overlayOut: 'check.png' });
 */
export async function inpaint(input: ImageInput, options: InpaintOptions = {}): Promise<InpaintResult> {
  const started = performance.now();
  const settled = await settleOptions(options);
  const { out, maskOut, overlayOut, mask, region, reference, dictionary, damage, maxWidth } = settled;
  const { preset = 'default', tau = 'auto', sensitivity = 0.5, grow = 0 } = settled;
  const run = startRun(options);
  const { image, metadata, warnings } = await openImage(input, 'the image');
  const name = nameOf(input, 'the image');
  const beside = async (other: ImageInput, role: string): Promise<Image> =>
    (await openMatching(other, role, image, name)).image;
  const known =
    mask === undefined ? undefined : readDamage(await beside(mask, 'the mask'), image, nameOf(mask, 'the mask'));
  const searched =
    region === undefined
      ? undefined
      : readRegion(await beside(region, 'the region'), image, nameOf(region, 'the region'));
  const clean = reference === undefined ? undefined : await beside(reference, 'the reference');
  warnings.push(...[known, searched].flatMap((drawn) => drawn?.warnings ?? []));
  if (known?.marks.includes(1) && searched && !known.marks.some((bit, pixel) => bit & searched.marks[pixel]))
    warnings.push(`the mask of ${name} lies outside its region, so nothing in it was repaired; leave out --region`);
  const request = { preset, tau, dictionary, sensitivity, damage, maxWidth, grow, loadDetector };

  const inputs = [input, mask, region, reference, options.dictionary].filter(isPath);
  return withRepairFiles({ out, maskOut, overlayOut }, inputs, async (write) => {
    const result = await withBackend(options, inpaintWorkload(image), (backend) =>
      inpaintImage(backend, image, { ...request, mask: known?.marks, region: searched?.marks }, startRun(options)),
    );
    if (known?.erased) makeOpaque(result.image, result.mask);
    if (preset === 'default') warnings.push(...doubtsAbout(name, image, result.image, result.mask, !known));
    const [before, after] = clean
      ? [await qualityOf(image, clean, run), await qualityOf(result.image, clean, run)]
      : [];
    warnings.push(...(await write({ name, image, metadata }, result)));
    run.signal?.throwIfAborted();
    return {
      ...result,
      damagedFraction: shareOf(result.mask),
      ...(before && after && { psnrBefore: before.psnr, psnrAfter: after.psnr, ssimAfter: after.ssim }),
      warnings,
      seconds: (performance.now() - started) / 1000,
    };
  });
}
