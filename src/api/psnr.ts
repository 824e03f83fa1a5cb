import { qualityOf, type Quality } from '../inpaint/quality.js';
import { nameOf, type ImageInput } from '../jobs/image/input.js';
import { openImage, openMatching } from '../jobs/image/open.js';
import { comparisonWarnings } from '../jobs/image/score-warnings.js';
import {
  checkOptions,
  COMMON_RULES,
  startRun,
  withBackend,
  type CommonOptions,
  type CommonResult,
} from '../jobs/options.js';

export interface PsnrResult extends CommonResult, Quality {}

/**
 * Measures how alike two images of one size are, by PSNR and SSIM as scikit-image defines them by default. Alpha is left out.
 *
 * @param a The path of a PNG, JPEG, WebP or TIFF file, or the pixels.
 * @param b The other image. The order does not matter, and the depths may differ.
 * @param options What every function accepts. The sums are in float64 on the CPU, whichever back end is named.
 * @returns `psnr` and `ssim`, which are both higher for images that are more alike.
 * @example
 * import { psnr } from 'capfit';
 *
 * const quality = await psnr('damaged.png', 'clean.png');
 * console.log(`${quality.psnr.toFixed(1)} dB, SSIM ${quality.ssim.toFixed(3)}`);
 */
export async function psnr(a: ImageInput, b: ImageInput, options: CommonOptions = {}): Promise<PsnrResult> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const run = startRun(options);
  const first = { name: nameOf(a, 'the first image'), ...(await openImage(a, 'the first image')) };
  const second = {
    name: nameOf(b, 'the second image'),
    ...(await openMatching(b, 'the second image', first.image, first.name)),
  };
  const quality = await withBackend(options, { values: 0 }, () => qualityOf(first.image, second.image, run));
  return {
    ...quality,
    warnings: [...first.warnings, ...second.warnings, ...comparisonWarnings(first, second)],
    seconds: (performance.now() - started) / 1000,
  };
}
