import type { Command } from 'commander';
import { numberOrWord, runCommand, withCommonOptions, withModelOptions, withTableOptions } from './common.js';
import type { FitFlags } from './fit-table.js';

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit one robust regression to a table')
    .argument('<table>', 'a CSV (gzipped or not), .xlsx or Parquet file, or - for standard input');
  withModelOptions(command)
    .option('--level <share>', "of the coefficients' confidence intervals (default: 0.95)", numberOrWord)
    .option('--solver <name>', 'auto, descent, hybrid or exact (default: auto)')
    .option('--time-limit <seconds>', 'when the exact solver gives up its proof (default: 60)', numberOrWord)
    .option('--out <file>', "write each row's fitted value, residual and outlier flag as CSV")
    .option('--report <file>', 'write a page with the fit, the residuals and the outliers')
    .option('--save <file>', 'write the model as JSON, for capfit predict');
  withCommonOptions(withTableOptions(command)).action((path: string, flags: FitFlags) =>
    runCommand(flags, async (common) => (await import('./fit-table.js')).fitTable(path, flags, common)),
  );
}
