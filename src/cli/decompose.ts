import type { Command } from 'commander';
import { numberOrWord, runCommand, withCommonOptions, withTableOptions } from './common.js';
import type { DecomposeFlags } from './decompose-file.js';

export function addDecompose(program: Command): void {
  const command = program
    .command('decompose')
    .description('split a matrix into a low-rank part and outliers')
    .argument(
      '<matrix>',
      'a .npy, CSV, .xlsx or Parquet file, or - for a table on standard input; an empty cell or NaN is missing, and text columns are labels',
    )
    .requiredOption(
      '--out <dir>',
      "folder for low-rank, sparse, outliers, components and scores, in the input's format, and rows.csv",
    )
    .option('--rank <n>', 'the highest rank to use, or auto (default: auto)', numberOrWord)
    .option('--cap <unit>', 'what an outlier is: entry or row (default: entry)')
    .option('--tau <number>', 'the cap in the units of the matrix, Infinity, or auto (default: auto)', numberOrWord)
    .option('--save <file>', 'write the model as JSON, for --model')
    .option('--model <file>', 'fit the rows to a saved model; columns are matched by name where they have names')
    .option('--report <file>', 'write a page with the components, a map of the outliers, and the worst rows and cells');
  withCommonOptions(withTableOptions(command)).action((path: string, flags: DecomposeFlags) =>
    runCommand(flags, async (common) => (await import('./decompose-file.js')).decomposeFile(path, flags, common)),
  );
}
