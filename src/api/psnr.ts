import { qualityOf, type Quality } from '../inpaint/quality.js';
import { nameOf, type ImageInput } from '../jobs/image/input.js';
import { openImage, openMatching } from '../jobs/image/open.js';
import {
  checkOptions,
  COMMON_RULES,
  startRun,
  withBackend,
  type CommonOptions,
  type CommonResult,
} from '../jobs/options.js';

export interface PsnrResult extends CommonResult, Quality {}

/** How alike two images of one size are. The sums are in float64 on the CPU, whichever back end is named. */
export async function psnr(a: ImageInput, b: ImageInput, options: CommonOptions = {}): Promise<PsnrResult> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const run = startRun(options);
  const first = await openImage(a, 'the first image');
  const second = await openMatching(b, 'the second image', first.image, nameOf(a, 'the first'));
  const quality = await withBackend(options, { values: 0 }, () => qualityOf(first.image, second.image, run));
  return {
    ...quality,
    warnings: [...first.warnings, ...second.warnings],
    seconds: (performance.now() - started) / 1000,
  };
}
