// `capfit inpaint` on one file, or on a list in which a bad file does not stop the rest.
import { inpaint, type InpaintResult } from '../api/inpaint.js';
import { prepareInpaintOptions, type InpaintOptions } from '../jobs/image/inpaint-options.js';
import type { CommonOptions } from '../jobs/options.js';
import { InputError, OptionError } from '../core/errors.js';
import { resolveLinks } from '../io/output-folder.js';
import { rounded, type CommonFlags, type Outcome } from './common.js';
import { companionPaths, expandFolders, outputPaths } from './inpaint-paths.js';

export interface InpaintFlags
  extends
    CommonFlags,
    Pick<InpaintOptions, 'tau' | 'preset' | 'maskOut' | 'overlayOut' | 'sensitivity' | 'damage' | 'maxWidth' | 'grow'> {
  out: string;
  mask?: string;
  region?: string;
  reference?: string;
  dictionary?: string;
}

type Figures = Pick<InpaintResult, 'damagedFraction' | 'tau' | 'psnrBefore' | 'psnrAfter' | 'ssimAfter'>;
type Report = { input: string } & ((Figures & { output: string }) | { error: string });

const AN_INPUT = 'an input';

function lineOf(report: Figures & { output: string }): string {
  const { damagedFraction, psnrBefore, psnrAfter, ssimAfter, output } = report;
  const score =
    psnrAfter === undefined
      ? ''
      : `; PSNR ${psnrBefore?.toFixed(2)} to ${psnrAfter.toFixed(2)} dB, SSIM ${ssimAfter?.toFixed(4)}`;
  const found =
    damagedFraction > 0
      ? `${rounded(100 * damagedFraction)}% of the pixels repaired`
      : 'no damage found, so nothing changed';
  return `${output}: ${found}${score}`;
}

/** What to try where a search found nothing. It is no warning, as a sound picture is no fault. */
function adviceFor(flags: InpaintFlags): string[] {
  const { mask, tau = 'auto', preset, sensitivity = 0.5, damage = 'any', maxWidth, region } = flags;
  if (mask !== undefined) return [];
  const limits = [damage !== 'any' && '--damage', maxWidth && '--max-width', region && '--region'].filter(Boolean);
  const toFindMore =
    tau !== 'auto' || preset === 'paper'
      ? `a lower --tau${preset === 'paper' ? '' : ' or none'}`
      : sensitivity < 1 && `--sensitivity ${sensitivity < 0.8 ? 0.8 : 1}`;
  return [
    `Where no damage was found but you see some, ${toFindMore ? `try ${toFindMore}, or ` : ''}paint it white on black and give that as --mask.`,
    ...(limits.length > 0 ? [`It may also have been ruled out by ${limits.join(' or ')}.`] : []),
  ];
}

export async function inpaintFiles(paths: string[], flags: InpaintFlags, common: CommonOptions): Promise<Outcome> {
  const { mask, region, tau, dictionary, preset, sensitivity, damage, maxWidth, grow } = flags;
  const options = await prepareInpaintOptions({
    ...common,
    mask,
    region,
    tau,
    dictionary,
    preset,
    sensitivity,
    damage,
    maxWidth,
    grow,
  });
  const { inputs, several } = await expandFolders(paths);
  const outOf = await outputPaths('out', flags.out, several);
  const maskOutOf = await outputPaths('maskOut', flags.maskOut, several, 'mask');
  const overlayOutOf = await outputPaths('overlayOut', flags.overlayOut, several, 'overlay');
  const [maskOf, regionOf, referenceOf] = await Promise.all(
    (['mask', 'region', 'reference'] as const).map((role) => companionPaths(flags[role], role)),
  );
  const companionsOf = (input: string): Pick<InpaintFlags, 'mask' | 'region' | 'reference'> => ({
    mask: maskOf(input),
    region: regionOf(input),
    reference: referenceOf(input),
  });

  const given = [...inputs, ...inputs.flatMap((input) => Object.values(companionsOf(input))), dictionary].filter(
    (path) => path !== undefined,
  );
  const taken = new Map(
    await Promise.all(given.map(async (path) => [await resolveLinks(path), AN_INPUT] as [string, string])),
  );
  const files: Report[] = [];
  const warnings: string[] = [];
  let [backend, seconds] = ['', 0];
  for (const input of inputs) {
    const output = outOf(input) as string;
    const outputs = { out: output, maskOut: maskOutOf(input), overlayOut: overlayOutOf(input) };
    try {
      const targets = await Promise.all(
        Object.values(outputs)
          .filter((path) => path !== undefined)
          .map(resolveLinks),
      );
      const clash = targets.find((target) => taken.has(target));
      if (clash) {
        const remedy =
          taken.get(clash) === AN_INPUT ? 'write the results elsewhere' : `rename ${input}, or repair it on its own`;
        throw new InputError(`writing ${clash} would overwrite ${taken.get(clash)}; ${remedy}`);
      }
      const result = await inpaint(input, { ...options, ...outputs, ...companionsOf(input) });
      for (const target of targets) taken.set(target, `the result for ${input}`);
      const { damagedFraction, psnrBefore, psnrAfter, ssimAfter } = result;
      files.push({ input, output, damagedFraction, tau: result.tau, psnrBefore, psnrAfter, ssimAfter });
      warnings.push(...result.warnings);
      [backend, seconds] = [result.backend, seconds + result.seconds];
    } catch (error) {
      if (!several || !(error instanceof InputError) || error instanceof OptionError) throw error;
      files.push({ input, error: error.message });
    }
  }

  const done = files.filter((file) => 'output' in file);
  const errors = files.flatMap((file) => ('error' in file ? file.error : []));
  const meanOf = (figure: keyof Figures): number | undefined =>
    done[0]?.[figure] === undefined
      ? undefined
      : done.reduce((total, file) => total + Number(file[figure]), 0) / done.length;
  const figures = (['damagedFraction', 'tau', 'psnrBefore', 'psnrAfter', 'ssimAfter'] as const).map((figure) => [
    figure,
    meanOf(figure),
  ]);
  const advice = done.some(({ damagedFraction }) => damagedFraction === 0) ? adviceFor(flags) : [];
  return {
    json: {
      backend: backend || null,
      seconds,
      ...Object.fromEntries(figures),
      files,
      failed: errors.length,
      advice,
      warnings,
    },
    text: [...done.map(lineOf), ...advice],
    textIsResult: flags.reference !== undefined,
    warnings,
    failure: errors.length > 0 ? new InputError(errors.join('\nerror: ')) : undefined,
  };
}
