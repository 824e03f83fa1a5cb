import { InputError } from '../core/errors.js';
import { fitDictionary, PAPER_SIDE, SAMPLED_PATCHES, samplePatches, type Dictionary } from '../inpaint/dictionary.js';
import { coloursOf, padded } from '../inpaint/image.js';
import { dictionaryText } from '../io/dictionary-file.js';
import { writeFiles } from '../io/output-files.js';
import type { ImageInput } from '../jobs/image/input.js';
import { openImage } from '../jobs/image/open.js';
import {
  checkOptions,
  COMMON_RULES,
  PATH,
  startRun,
  withBackend,
  type CommonOptions,
  type CommonResult,
} from '../jobs/options.js';

export interface DictionaryOptions extends CommonOptions {
  /** A file to store the dictionary in. */
  out?: string;
}

export interface DictionaryResult extends CommonResult, Dictionary {}

/** Learns the paper's dictionary, 256 atoms of 15 × 15 pixels, from undamaged images. Each gives as many patches. */
export async function learnDictionary(
  images: ImageInput | readonly ImageInput[],
  options: DictionaryOptions = {},
): Promise<DictionaryResult> {
  const started = performance.now();
  checkOptions(options, { ...COMMON_RULES, out: PATH });
  const run = startRun(options);
  const inputs = [images].flat();
  if (inputs.length === 0) throw new InputError('a dictionary needs at least one image to learn from');
  const paths = inputs.filter((input) => typeof input === 'string');

  return writeFiles(options.out ? [options.out] : [], paths, async (write) => {
    const share = Math.ceil(SAMPLED_PATCHES / inputs.length) * PAPER_SIDE ** 2;
    const patches = new Float32Array(share * inputs.length);
    const warnings: string[] = [];
    for (const [index, input] of inputs.entries()) {
      const file = await openImage(input, `image ${index}`);
      samplePatches(
        coloursOf(padded(file.image, PAPER_SIDE)),
        patches.subarray(index * share, (index + 1) * share),
        run,
      );
      warnings.push(...file.warnings);
      await run.checkpoint({ stage: 'sampling', done: index + 1, total: inputs.length });
    }
    const result = await withBackend(options, { values: patches.length }, (backend) =>
      fitDictionary(backend, patches, run),
    );
    if (options.out) await write(options.out, dictionaryText(result));
    return { ...result, warnings, seconds: (performance.now() - started) / 1000 };
  });
}
