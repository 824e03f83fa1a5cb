import type { Command } from 'commander';
import { numberOrWord, runCommand, withCommonOptions, withTableOptions } from './common.js';
import type { PredictFlags } from './predict-table.js';

export function addPredict(program: Command): void {
  const command = program
    .command('predict')
    .description('apply a saved regression to a table')
    .argument('<model>', 'a file that capfit fit --save wrote')
    .argument('<table>', "a CSV, .xlsx or Parquet table with the model's predictors, or - for standard input")
    .option('--interval <kind>', 'add bounds: confidence for the fit, or prediction for a new response')
    .option('--level <share>', 'of those bounds (default: 0.95)', numberOrWord)
    .option('--out <file>', 'write the rows as CSV (default: print them)');
  withCommonOptions(withTableOptions(command)).action((model: string, table: string, flags: PredictFlags) =>
    runCommand(flags, async (common) => (await import('./predict-table.js')).predictTable(model, table, flags, common)),
  );
}
