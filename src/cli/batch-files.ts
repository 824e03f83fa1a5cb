// The work of `capfit batch`: tables or arrays in, and a file of results out.
import { resolve } from 'node:path';
import { withArrays } from '../jobs/batch/arrays.js';
import { batchRequestOf } from '../jobs/batch/stream.js';
import { WEIGHTED_BY_RESPONSE } from '../jobs/regression/column-warnings.js';
import type { CommonOptions } from '../jobs/options.js';
import { InputError, OptionError } from '../core/errors.js';
import { isArrayFile } from '../io/npy/is-array-file.js';
import { writeFiles } from '../io/output-files.js';
import { checkOutName } from '../io/output-names.js';
import type { BatchFlags } from './batch-flags.js';
import { fitToFile, isNpyName, type FileOptions, type Summary } from './batch-output.js';
import type { Outcome } from './common.js';

const USAGE = 'give a table and --group, or --design and --responses';
const IMAGE_NAME = /\.(tiff?|png|jpe?g|gif)$/i;
// The flags that need a long table, a table as the design, and any table.
const LONG_FLAGS = ['group', 'y'] as const;
const SHEET_FLAGS = ['x', 'factor', 'formula'] as const;
const READING_FLAGS = ['header', 'rowLabels', 'sheet', 'decimal', 'dateOrder'] as const;

function refuseStray(flags: BatchFlags, names: readonly (keyof BatchFlags)[], reason: string): void {
  const stray = names.find((name) => flags[name] !== undefined);
  if (stray) throw new OptionError(stray, `applies to ${reason}; leave it out`);
}

/** What is wrong with flags that name neither kind of input, or both. */
function usageError(path: string | undefined, { design, responses }: BatchFlags): InputError {
  if (path !== undefined && design === undefined && responses === undefined)
    return new InputError(`--group is missing, which names the column that splits ${path} into problems; ${USAGE}`);
  if (path !== undefined) return new InputError(`there are two kinds of input; ${USAGE}`);
  if (design === undefined && responses === undefined) return new InputError(`there is no input; ${USAGE}`);
  return new InputError(`--${design === undefined ? 'design' : 'responses'} is missing; ${USAGE}`);
}

function weightWarnings({ responses, weights }: BatchFlags): string[] {
  const isReused = responses !== undefined && weights !== undefined && resolve(responses) === resolve(weights);
  return isReused ? [WEIGHTED_BY_RESPONSE] : [];
}

/** Checks that the flags name one kind of input, and fits it. The readers of tables are slow to load, so they wait. */
async function fitInput(path: string | undefined, flags: BatchFlags, options: FileOptions): Promise<Summary> {
  const { group, design, responses, weights, axis, out } = flags;
  if (path !== undefined && isNpyName(path))
    throw new InputError(
      `${path} is an array, which has no groups; give it as --responses, with its predictors as --design`,
    );
  if (path !== undefined && group !== undefined && design === undefined && responses === undefined) {
    refuseStray(flags, ['axis'], '--responses, and not to a table with --group');
    return (await import('./batch-table.js')).fitGroups(path, group, flags, options);
  }
  if (path !== undefined || design === undefined || responses === undefined) throw usageError(path, flags);
  refuseStray(flags, LONG_FLAGS, 'a table of groups, and not to --design and --responses');
  if (IMAGE_NAME.test(responses)) {
    throw new InputError(
      `${responses} is an image; save the stack as .npy, as with numpy.save("stack.npy", tifffile.imread(...)), and give --axis 0`,
    );
  }
  const inputs = [design, responses, weights].filter((input) => input !== undefined);
  const areArrays = await Promise.all(inputs.map(isArrayFile));
  if (areArrays[0]) refuseStray(flags, SHEET_FLAGS, `a table, but ${design} is an array`);
  if (!areArrays.includes(false)) refuseStray(flags, READING_FLAGS, 'a table, and not to arrays');
  if (areArrays.includes(false))
    return (await import('./batch-wide.js')).fitWide({ ...flags, design, responses }, options);
  return writeFiles([out], inputs, (write, scratchOf) =>
    withArrays({ design, responses, weights, axis }, async (source) => {
      const summary = await fitToFile(source, options, { out, write, scratchOf, grid: source.grid });
      return { ...summary, findings: [], warnings: [...source.warnings, ...summary.warnings] };
    }),
  );
}

export async function fitFiles(path: string | undefined, flags: BatchFlags, common: CommonOptions): Promise<Outcome> {
  const { out, intercept, method, tau, spread, stats, queue, chunkSize } = flags;
  const options = { ...common, intercept, method, tau, spread, stats, queue, chunkSize };
  batchRequestOf({ ...options, axis: flags.axis });
  checkOutName(out);
  if (stats && isNpyName(out))
    throw new OptionError(
      'stats',
      'adds columns, but a .npy file holds the coefficients alone; give --out a .csv name',
    );
  const { findings, ...summary } = await fitInput(path, flags, options);
  const { problems, failed, varyingSpread, seconds, backend, warnings } = summary;
  warnings.unshift(...weightWarnings(flags));
  const outcome = [
    `fitted ${problems - failed} of ${problems} problem(s) in ${seconds.toFixed(2)} s on ${backend}`,
    ...(varyingSpread > 0 ? [`the spread varied in ${varyingSpread}`] : []),
    `wrote ${out}`,
  ];
  return { json: summary, text: [...findings, outcome.join('; ')], warnings };
}
