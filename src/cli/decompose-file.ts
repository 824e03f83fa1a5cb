// The work of `capfit decompose`: a matrix and perhaps a model in; its parts, a summary, a page and a model out.
import { join } from 'node:path';
import { decomposeMatrix, type DecomposeOptions, type DecomposeResult } from '../jobs/decompose-matrix.js';
import type { CommonOptions } from '../jobs/options.js';
import type { Sink } from '../core/matrix.js';
import { planOutputs } from '../io/decomposition-outputs.js';
import { withFileErrors } from '../io/file-errors.js';
import { readMatrixFile, type MatrixFile } from '../io/matrix-file.js';
import { streamNpy } from '../io/npy/write.js';
import { writeFolderAndFiles } from '../io/output-files.js';
import { folderNameWarnings, formatNameWarnings } from '../io/output-names.js';
import type { CsvOptions } from '../io/table/read-table.js';
import type { DecompositionFacts } from '../report/decomposition-facts.js';
import { decompositionSummary } from '../report/decomposition-summary.js';
import type { CommonFlags, Outcome } from './common.js';

export interface DecomposeFlags extends CommonFlags, CsvOptions, Pick<DecomposeOptions, 'rank' | 'cap' | 'tau'> {
  out: string;
  save?: string;
  model?: string;
  report?: string;
}

async function readInputs(
  path: string,
  flags: DecomposeFlags,
  signal?: AbortSignal,
): Promise<{ file: MatrixFile; model?: DecomposeOptions['model'] }> {
  if (flags.model === undefined) return { file: await readMatrixFile(path, flags, signal) };
  const { columnNamesOf, matchColumns, readDecomposition } = await import('../io/decomposition-file.js');
  const saved = await readDecomposition(flags.model);
  const file = await readMatrixFile(path, { ...flags, modelColumns: columnNamesOf(saved) }, signal);
  const { model, warnings } = matchColumns(saved, { ...file, columnNames: file.modelNames }, file.source);
  if (flags.save !== undefined)
    warnings.push(
      `--model does not learn from new rows, so ${flags.save} is the same model; leave out --model to fit a new one`,
    );
  const columnNames = file.columnNames ?? columnNamesOf(model);
  return { file: { ...file, columnNames, warnings: [...file.warnings, ...warnings] }, model };
}

/** A generator, so that the outliers are not searched for a summary that is not printed. */
function* textOf(readings: string[], facts: DecompositionFacts, written: string[]): Generator<string> {
  yield* readings;
  yield* decompositionSummary(facts);
  yield* written;
}

export async function decomposeFile(path: string, flags: DecomposeFlags, common: CommonOptions): Promise<Outcome> {
  const { out, save, report } = flags;
  const { file, model } = await readInputs(path, flags, common.signal);
  const { matrix, rowNames, columnNames } = file;
  const inputs = [file.path, flags.model].filter((input) => input !== undefined);
  const plan = await planOutputs(file, out, inputs);
  const files = plan.outputs.map(({ name }) => name);
  const targets = [save, report].filter((target) => target !== undefined);
  const nameWarnings = [
    ...folderNameWarnings(out),
    ...formatNameWarnings(report, 'HTML'),
    ...formatNameWarnings(save, 'JSON'),
  ];

  return writeFolderAndFiles({ folder: out, files, inputs }, targets, async (staging, write) => {
    const options = { ...common, rank: flags.rank, cap: flags.cap, tau: flags.tau, model };
    const fit = (lowRankSink?: Sink): Promise<DecomposeResult> =>
      decomposeMatrix(matrix, options, true, { columnNames, lowRankSink });
    // An array's low-rank part, which is the first output, goes straight to its file.
    const streamed = file.extension === 'npy';
    const result = await (streamed
      ? withFileErrors('write', out, () => streamNpy(join(staging, files[0]), matrix, fit))
      : fit());
    const warnings = [...file.warnings, ...plan.warnings, ...result.warnings, ...nameWarnings];
    const facts = {
      source: file.source,
      modelSource: flags.model,
      cap: result.model.cap,
      result,
      rowNames,
      columnNames,
    };

    for (const output of plan.outputs.slice(Number(streamed))) {
      await withFileErrors('write', out, () => output.write(join(staging, output.name), result));
      common.signal?.throwIfAborted();
    }
    if (save) {
      const { decompositionText } = await import('../io/decomposition-file.js');
      await write(save, decompositionText(result.model, columnNames));
    }
    if (report) {
      const { decompositionPage } = await import('../report/decomposition-page.js');
      await write(report, decompositionPage(facts, warnings));
    }
    common.signal?.throwIfAborted();

    const { backend, seconds, rank, tau, scale, iterations, status, outlierFraction, center, scales, explained } =
      result;
    const { rows, cols } = matrix;
    const figures = { backend, seconds, rows, cols, rank, tau, scale, iterations, status, outlierFraction };
    return {
      json: { ...figures, center, scales, explained, warnings },
      text: textOf(file.readings, facts, [
        `wrote ${files.join(', ')} in ${out}`,
        ...(targets.length > 0 ? [`wrote ${targets.join(', ')}`] : []),
      ]),
      warnings,
    };
  });
}
