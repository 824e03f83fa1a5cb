import type { Command } from 'commander';
import type { BatchFlags } from './batch-flags.js';
import { numberOrWord, runCommand, withCommonOptions, withModelOptions, withTableOptions } from './common.js';

export function addBatch(program: Command): void {
  const command = program
    .command('batch')
    .description(
      'fit many regressions: one for each group of a table, gene or sensor of a wide table, or pixel of a stack',
    )
    .argument('[table]', 'a CSV or other delimited text file, or - for standard input')
    .option('--group <column>', "the table's column that says which problem a row belongs to")
    .option('--design <file>', 'in place of a table: a sample sheet, or a .npy file of n, n × p or problems × n × p')
    .option('--responses <file>', 'with --design: a wide table, or a .npy file of any number of dimensions')
    .option('--axis <n>', "the responses' axis that runs over the observations (default: -1, the last)", numberOrWord)
    .requiredOption(
      '--out <file>',
      'a .csv, .tsv or .txt file with a row per problem, or a .npy file of the coefficients alone',
    );
  withModelOptions(command, '; with --design, also a file of n or like the responses')
    .option('--stats', 'add standard errors, p-values, q-values, the rows used and R-squared to the CSV file')
    .option('--queue <url>', 'have capfit worker processes do the fits, through redis://HOST:PORT')
    .option('--chunk-size <n>', 'the most problems that a thread or a worker is given at once', numberOrWord);
  withCommonOptions(withTableOptions(command)).action((path: string | undefined, flags: BatchFlags) =>
    runCommand(flags, async (common) => (await import('./batch-files.js')).fitFiles(path, flags, common)),
  );
}
