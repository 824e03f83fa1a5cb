import type { Command } from 'commander';
import { numberOrWord, runCommand, withCommonOptions } from './common.js';
import type { InpaintFlags } from './inpaint-files.js';

export function addInpaint(program: Command): void {
  const command = program
    .command('inpaint')
    .description('repair dust, scratches, creases and overlaid text in images, with no mask to draw')
    .argument('<image...>', 'PNG, JPEG, WebP or TIFF files, or folders of them')
    .requiredOption('--out <path>', 'the repaired image, or a folder for several')
    .option('--mask-out <path>', 'the pixels that were judged damaged, or a folder for several')
    .option('--overlay-out <path>', 'the input with the damage tinted, or a folder for several')
    .option('--sensitivity <0..1>', 'higher finds fainter damage, and risks sound detail (default: 0.5)', numberOrWord)
    .option('--damage <kind>', 'which marks to repair: any, light or dark (default: any)')
    .option('--max-width <pixels>', 'leave alone whatever is thicker', numberOrWord)
    .option('--region <path>', 'where to search: white on black; or a folder of regions')
    .option('--mask <path>', 'the damage, if it is known: white where damaged; or a folder of masks')
    .option('--grow <pixels>', 'widen the given or found mask (default: 0)', numberOrWord)
    .option('--reference <path>', 'the clean image, or a folder of them, to score the repair')
    .option('--tau <number>', 'a fixed cap from 0 to 1 in place of the detector, or auto (default: auto)', numberOrWord)
    .option('--dictionary <file>', 'fill by the Lasso on a file from "capfit dictionary"')
    .option('--preset <name>', "default, or paper for the paper's method (default: default)");
  withCommonOptions(command).action((images: string[], flags: InpaintFlags) =>
    runCommand(flags, async (common) => (await import('./inpaint-files.js')).inpaintFiles(images, flags, common)),
  );
}
