// The work of `capfit batch`: a table or arrays in, and a file of results out.
import { withArrays } from '../api/batch-files.js';
import { batchRequestOf, type BatchOptions, type BatchSummary } from '../api/batch.js';
import type { CommonOptions } from '../api/options.js';
import { InputError, OptionError } from '../core/errors.js';
import { writeFiles } from '../io/output-files.js';
import type { ColumnChoice } from '../io/table/design.js';
import type { TableOptions } from '../io/table/read-table.js';
import { fitToFile, isNpyName, type FileOptions } from './batch-output.js';
import type { CommonFlags, Outcome } from './common.js';

/** With `design` and `responses`, `weights` names a file and not a column. */
export interface BatchFlags
  extends
    CommonFlags,
    TableOptions,
    ColumnChoice,
    Pick<BatchOptions, 'intercept' | 'method' | 'tau' | 'spread' | 'stats' | 'queue' | 'chunkSize'> {
  design?: string;
  responses?: string;
  out: string;
}

/** A table's also names the column that was fitted, which may have been a default. */
export type Summary = BatchSummary & { response?: string };

const USAGE = 'give a table and --group, or --design and --responses';
const TABLE_FLAGS = ['group', 'y', 'x', 'formula', 'factor', 'header', 'rowLabels', 'sheet'] as const;

/** Checks that the flags name one kind of input, and fits it. */
async function fitInput(path: string | undefined, flags: BatchFlags, options: FileOptions): Promise<Summary> {
  const { group, design, responses, weights, out } = flags;
  if (path !== undefined && group !== undefined && design === undefined && responses === undefined) {
    // The readers of text are slow to load, and arrays do without them.
    return (await import('./batch-table.js')).fitGroups(path, group, flags, options);
  }
  if (path !== undefined || design === undefined || responses === undefined) throw new InputError(USAGE);
  const stray = TABLE_FLAGS.find((flag) => flags[flag] !== undefined);
  if (stray) throw new OptionError(stray, 'applies to a table, and not to --design and --responses; leave it out');
  const inputs = [design, responses, weights].filter((input) => input !== undefined);
  return writeFiles([out], inputs, (write, scratchOf) =>
    withArrays({ design, responses, weights }, (source) => fitToFile(source, options, { out, write, scratchOf })),
  );
}

export async function fitFiles(path: string | undefined, flags: BatchFlags, common: CommonOptions): Promise<Outcome> {
  const { out, intercept, method, tau, spread, stats, queue, chunkSize } = flags;
  const options = { ...common, intercept, method, tau, spread, stats, queue, chunkSize };
  batchRequestOf(options);
  if (stats && isNpyName(out))
    throw new OptionError(
      'stats',
      'adds columns, but a .npy file holds the coefficients alone; give --out a .csv name',
    );
  const summary = await fitInput(path, flags, options);
  const { problems, failed, varyingSpread, seconds, backend, warnings, response, names } = summary;
  const findings = [
    `fitted ${problems - failed} of ${problems} problem(s) in ${seconds.toFixed(2)} s on ${backend}`,
    ...(varyingSpread > 0 ? [`the spread varied in ${varyingSpread}`] : []),
    `wrote ${out}`,
  ];
  return {
    json: summary,
    text: [...(response === undefined ? [] : [`${response} ~ ${names.join(' + ')}`]), findings.join('; ')],
    warnings,
  };
}
