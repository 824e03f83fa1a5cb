import { readDamage, readRegion } from '../inpaint/drawn-mask.js';
import { makeOpaque } from '../inpaint/cut-out.js';
import type { Image } from '../inpaint/image.js';
import { inpaintImage } from '../inpaint/inpaint.js';
import { shareOf } from '../inpaint/morphology.js';
import { qualityOf } from '../inpaint/quality.js';
import { loadDetector } from '../jobs/image/detector.js';
import { inpaintWorkload, isPath, prepareInpaintOptions, type InpaintOptions } from '../jobs/image/inpaint-options.js';
import { nameOf, type ImageInput } from '../jobs/image/input.js';
import { openImage, openMatching } from '../jobs/image/open.js';
import { repairWarnings } from '../jobs/image/repair-warnings.js';
import { referenceWarnings, type NamedImage } from '../jobs/image/score-warnings.js';
import { withRepairFiles } from '../jobs/node-only.js';
import { startRun, withBackend, type CommonResult } from '../jobs/options.js';

export interface InpaintResult extends CommonResult {
  /** The repaired pixels, of the input's depth and channels. */
  image: Image;
  /** A byte per pixel: 255 where it was judged damaged, else 0. */
  mask: Uint8Array;
  /** The share of the pixels that were judged damaged, from 0 to 1. */
  damagedFraction: number;
  /** The cap that was given, or else a typical pixel's. Infinite with a mask, or where no sign of damage was found. */
  tau: number;
  /** The input's PSNR against `reference`, in decibels. It and the next two are absent without a reference. */
  psnrBefore?: number;
  /** The repair's PSNR against `reference`. */
  psnrAfter?: number;
  /** The repair's SSIM against `reference`. */
  ssimAfter?: number;
}

/**
 * Finds dust, scratches, creases and overlaid text in an image, and repairs them. Every other pixel keeps its exact value.
 *
 * @param input The path of a PNG, JPEG, WebP or TIFF file, or the pixels. It is not changed.
 * @param options Files to write, limits on the search, or a `mask` if the damage is known. Nothing is written by default.
 * @returns The repaired pixels, the mask of the damage, and `warnings` about anything doubtful.
 * @example
 * import { inpaint } from 'capfit';
 *
 * const { damagedFraction, warnings } = await inpaint('damaged.png', { out: 'repaired.png', overlayOut: 'check.png' });
 * console.log(`${(100 * damagedFraction).toFixed(1)}% of the pixels repaired`, warnings);
 */
export async function inpaint(input: ImageInput, options: InpaintOptions = {}): Promise<InpaintResult> {
  const started = performance.now();
  const checked = await prepareInpaintOptions(options);
  const { out, maskOut, overlayOut, mask, region, reference, dictionary, damage, maxWidth } = checked;
  const { preset = 'default', tau = 'auto', sensitivity = 0.5, grow = 0 } = checked;
  const run = startRun(options);
  const { image, metadata, warnings } = await openImage(input, 'the image');
  const name = nameOf(input, 'the image');
  const openCompanion = async (other: ImageInput | undefined, role: string): Promise<NamedImage | undefined> =>
    other === undefined
      ? undefined
      : { name: nameOf(other, role), image: (await openMatching(other, role, image, name)).image };
  const known = await openCompanion(mask, 'the mask').then((file) => file && readDamage(file.image, image, file.name));
  const searched = await openCompanion(region, 'the region').then(
    (file) => file && readRegion(file.image, image, file.name),
  );
  const clean = await openCompanion(reference, 'the reference');
  warnings.push(...[known, searched].flatMap((drawn) => drawn?.warnings ?? []));
  const settings = { preset, tau, dictionary, sensitivity, damage, maxWidth, grow, loadDetector };
  const request = { ...settings, mask: known?.marks, region: searched?.marks };

  const inputs = [input, mask, region, reference, options.dictionary].filter(isPath);
  return withRepairFiles({ out, maskOut, overlayOut }, inputs, async (write) => {
    const result = await withBackend(options, inpaintWorkload(image), (backend) =>
      inpaintImage(backend, image, request, startRun(options)),
    );
    if (known?.erased) makeOpaque(result.image, result.mask);
    warnings.push(...repairWarnings(name, image, result, request));
    if (clean) warnings.push(...referenceWarnings({ name, image }, clean, result.mask));
    const [before, after] = clean
      ? [await qualityOf(image, clean.image, run), await qualityOf(result.image, clean.image, run)]
      : [];
    warnings.push(...(await write({ name, image, metadata }, result)));
    run.signal?.throwIfAborted();
    return {
      image: result.image,
      mask: result.mask,
      tau: result.tau,
      backend: result.backend,
      damagedFraction: shareOf(result.mask),
      ...(before && after && { psnrBefore: before.psnr, psnrAfter: after.psnr, ssimAfter: after.ssim }),
      warnings,
      seconds: (performance.now() - started) / 1000,
    };
  });
}
