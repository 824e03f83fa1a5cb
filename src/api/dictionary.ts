import { InputError, OptionError } from '../core/errors.js';
import {
  countUsefulPatches,
  fitDictionary,
  PAPER_ATOMS,
  PAPER_SIDE,
  SAMPLED_PATCHES,
  samplePatches,
  type Dictionary,
} from '../inpaint/dictionary.js';
import { coloursOf, padded } from '../inpaint/image.js';
import { dictionaryText } from '../io/dictionary-file.js';
import { formatOf } from '../io/image-format.js';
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
  /** A JSON file to store the dictionary in. */
  out?: string;
}

export interface DictionaryResult extends CommonResult, Dictionary {}

/**
 * Learns the paper's dictionary from undamaged images: 256 atoms, which are patches of 15 × 15 pixels that others are made from.
 * Only `inpaint`'s `dictionary` option uses it; the default repair needs none.
 *
 * @param images One image or several, each a path or pixels. The same number of patches is taken from each.
 * @param options `out` names a JSON file to store the dictionary in.
 * @returns The dictionary, which `inpaint` takes as it is.
 * @example
 * import { inpaint, learnDictionary } from 'capfit';
 *
 * const dictionary = await learnDictionary('clean.png');
 * await inpaint('damaged.png', { preset: 'paper', dictionary, out: 'paper.png' });
 */
export async function learnDictionary(
  images: ImageInput | readonly ImageInput[],
  options: DictionaryOptions = {},
): Promise<DictionaryResult> {
  const started = performance.now();
  checkOptions(options, { ...COMMON_RULES, out: PATH });
  // `--out *.png` would otherwise overwrite the first picture.
  if (options.out && formatOf(options.out))
    throw new OptionError('out', `names an image, but a dictionary is JSON; give a name such as dictionary.json`);
  const run = startRun(options);
  const inputs = [images].flat();
  if (inputs.length === 0) throw new InputError('a dictionary needs at least one image to learn from');
  const paths = inputs.filter((input) => typeof input === 'string');

  return writeFiles(options.out ? [options.out] : [], paths, async (write) => {
    const share = Math.ceil(SAMPLED_PATCHES / inputs.length) * PAPER_SIDE ** 2;
    const patches = new Float32Array(share * inputs.length);
    const warnings: string[] = [];
    let useful = 0;
    for (const [index, input] of inputs.entries()) {
      const file = await openImage(input, `image ${index}`);
      const colours = coloursOf(padded(file.image, PAPER_SIDE));
      const sample = patches.subarray(index * share, (index + 1) * share);
      samplePatches(colours, sample, run);
      useful += countUsefulPatches(sample, colours);
      warnings.push(...file.warnings);
      await run.checkpoint({ stage: 'sampling', done: index + 1, total: inputs.length });
    }
    if (useful < PAPER_ATOMS)
      warnings.push(
        `there are fewer patches with detail than the ${PAPER_ATOMS} atoms to learn, so the dictionary will repair badly; give larger or more detailed images`,
      );
    const result = await withBackend(options, { values: patches.length }, (backend) =>
      fitDictionary(backend, patches, run),
    );
    if (options.out) await write(options.out, dictionaryText(result));
    return { ...result, warnings, seconds: (performance.now() - started) / 1000 };
  });
}
