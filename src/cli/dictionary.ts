import type { Command } from 'commander';
import { runCommand, withCommonOptions, type CommonFlags } from './common.js';

export function addDictionary(program: Command): void {
  const command = program
    .command('dictionary')
    .description("learn the paper's dictionary of patches from undamaged images")
    .argument('<image...>', 'PNG, JPEG, WebP or TIFF files, or folders of them')
    .requiredOption('--out <file>', 'the JSON file to store it in');
  withCommonOptions(command).action((images: string[], flags: CommonFlags & { out: string }) =>
    runCommand(flags, async (common) => {
      const { learnDictionary } = await import('../api/dictionary.js');
      const { inputs } = await (await import('./inpaint-paths.js')).expandFolders(images);
      const { backend, seconds, side, atoms, warnings } = await learnDictionary(inputs, { ...common, out: flags.out });
      return {
        json: { backend, seconds, atoms: atoms.rows, side, warnings },
        text: [`wrote ${atoms.rows} atoms of ${side} × ${side} to ${flags.out}; ${seconds.toFixed(1)} s on ${backend}`],
        warnings,
      };
    }),
  );
}
