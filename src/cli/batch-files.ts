// The work of `capfit batch`: a table or two arrays in, and a file of results out.
import { extname } from 'node:path';
import { groupSource, withArrays, type BatchSource } from '../api/batch-files.js';
import { batchRequestOf, streamBatch, type BatchOptions, type BatchSummary } from '../api/batch.js';
import { modelOf } from '../api/fit.js';
import type { CommonOptions } from '../api/options.js';
import { InputError, OptionError } from '../core/errors.js';
import { nameClashes, resultsCsv, resultsNpy } from '../io/batch-results.js';
import { writeFiles, type WriteFile } from '../io/output-files.js';
import { chooseFormula, valuesOf, type ColumnChoice } from '../io/table/formula.js';
import { groupRows } from '../io/table/groups.js';
import { termNames } from '../io/table/predictors.js';
import { readTable, type TableOptions } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import type { Dialect } from '../io/table/write-table.js';
import { missingText } from '../report/fit-facts.js';
import type { CommonFlags, Outcome } from './common.js';

export interface BatchFlags
  extends
    CommonFlags,
    TableOptions,
    ColumnChoice,
    Pick<BatchOptions, 'intercept' | 'method' | 'tau' | 'queue' | 'chunkSize'> {
  design?: string;
  responses?: string;
  out: string;
}

/** A table's also names the column that was fitted, which may have been a default. */
type Summary = BatchSummary & { response?: string };

/** Writes the results of a source's problems. */
type Fitter = (
  source: BatchSource,
  layout?: { dialect: Dialect; groups: string[]; names: string[] },
) => Promise<BatchSummary>;

const USAGE = 'give a table and --group, or --design and --responses';
const TABLE_FLAGS = ['group', 'y', 'x', 'factor', 'header', 'rowLabels'] as const;

const isNpyName = (path: string): boolean => extname(path).toLowerCase() === '.npy';

function fitterFor(out: string, options: BatchOptions, write: WriteFile): Fitter {
  return (source, layout) =>
    streamBatch(source, { ...options, names: layout?.names }, (chunks, names) =>
      write(
        out,
        isNpyName(out)
          ? resultsNpy(chunks, source.problems, names.length)
          : resultsCsv(chunks, names, layout?.dialect ?? { delimiter: ',', decimalMark: '.' }, layout?.groups),
      ),
    );
}

async function fitTable(
  path: string,
  group: string,
  flags: BatchFlags,
  fit: Fitter,
  signal?: AbortSignal,
): Promise<Summary> {
  const table = await readTable(path, flags, signal);
  const groups = groupRows(table, group);
  const formula = chooseFormula(table, flags, modelOf(flags).intercept);
  const { predictors, response } = valuesOf(table, formula);
  const names = termNames(formula.predictors);
  const summary = await fit(groupSource(groups, predictors, response), { dialect: table, groups: groups.names, names });

  const nameless = new Set(groups.dropped);
  const isMissing = (row: number): boolean =>
    nameless.has(row) || Number.isNaN(response[row]) || predictors.some((column) => Number.isNaN(column[row]));
  const dropped = [...table.lines.keys()].filter(isMissing);
  const clashes = isNpyName(flags.out) ? [] : nameClashes(names);
  const warnings = [
    ...table.warnings,
    ...groups.warnings,
    ...formula.warnings,
    ...(dropped.length > 0 ? [`${table.source}: dropped ${missingText(dropped, table.lines)}`] : []),
    ...clashes.map(
      (name) =>
        `${flags.out} has two columns named ${name}, as a predictor has that name; rename it to tell them apart`,
    ),
    ...summary.warnings,
  ];
  return { ...summary, response: formula.response.name, warnings };
}

/** Checks that the flags name one kind of input, and returns its files and how to fit it. */
function inputOf(
  path: string | undefined,
  flags: BatchFlags,
  signal?: AbortSignal,
): { files: string[]; run(fit: Fitter): Promise<Summary> } {
  const { group, design, responses } = flags;
  if (path !== undefined && group !== undefined && design === undefined && responses === undefined) {
    return { files: [fileBehind(path)], run: (fit) => fitTable(path, group, flags, fit, signal) };
  }
  if (path !== undefined || design === undefined || responses === undefined) throw new InputError(USAGE);
  const stray = TABLE_FLAGS.find((flag) => flags[flag] !== undefined);
  if (stray) throw new OptionError(stray, 'applies to a table, and not to --design and --responses; leave it out');
  return {
    files: [design, responses],
    run: (fit) => withArrays({ design, responses }, fit),
  };
}

export async function fitFiles(path: string | undefined, flags: BatchFlags, common: CommonOptions): Promise<Outcome> {
  const { out, intercept, method, tau, queue, chunkSize } = flags;
  const options = { ...common, intercept, method, tau, queue, chunkSize };
  batchRequestOf(options);
  const input = inputOf(path, flags, common.signal);
  const summary = await writeFiles([out], input.files, (write) => input.run(fitterFor(out, options, write)));
  const { problems, failed, seconds, backend, warnings, response, names } = summary;
  return {
    json: summary,
    text: [
      ...(response === undefined ? [] : [`${response} ~ ${names.join(' + ')}`]),
      `fitted ${problems - failed} of ${problems} problem(s) in ${seconds.toFixed(2)} s on ${backend}; wrote ${out}`,
    ],
    warnings,
  };
}
