import { doubtsAbout } from '../inpaint/advice.js';
import { readDamage, readRegion } from '../inpaint/drawn-mask.js';
import { fullScale, type Image } from '../inpaint/image.js';
import { inpaintImage } from '../inpaint/inpaint.js';
import { shareOf } from '../inpaint/morphology.js';
import { qualityOf } from '../inpaint/quality.js';
import { loadDetector } from '../jobs/image/detector.js';
import { inpaintWorkload, isPath, prepareInpaintOptions, type InpaintOptions } from '../jobs/image/inpaint-options.js';
import { nameOf, type ImageInput } from '../jobs/image/input.js';
import { openImage, openMatching } from '../jobs/image/open.js';
import { withRepairFiles } from '../jobs/node-only.js';
import { startRun, withBackend, type CommonResult } from '../jobs/options.js';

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
  const checked = await prepareInpaintOptions(options);
  const { out, maskOut, overlayOut, mask, region, reference, dictionary, damage, maxWidth } = checked;
  const { preset = 'default', tau = 'auto', sensitivity = 0.5, grow = 0 } = checked;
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
