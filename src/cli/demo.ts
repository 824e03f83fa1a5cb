import type { Command } from 'commander';
import { runCommand, withCommonOptions, type CommonFlags } from './common.js';

export function addDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('see what capfit does: write a page of its results on a generated print, street and table')
    .option('--out <folder>', 'the folder for the page and its files', 'capfit-demo');
  withCommonOptions(command).action((flags: CommonFlags & { out: string }) =>
    runCommand(flags, async (common) => (await import('./demo-jobs.js')).runDemo(flags.out, common)),
  );
}
