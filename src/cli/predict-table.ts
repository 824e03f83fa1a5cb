// The work of `capfit predict`: a model and a table in, fitted values out.
import type { CommonOptions } from '../jobs/options.js';
import { applyModel, checkPredictOptions, type PredictOptions } from '../jobs/regression/apply-model.js';
import { readModel } from '../io/model-file.js';
import { writeFiles } from '../io/output-files.js';
import { outNameWarnings } from '../io/output-names.js';
import { newRowsOf, readingHints } from '../io/table/new-rows.js';
import { readTable, type CsvOptions } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { rowsText } from '../io/table/write-rows.js';
import { counted, linesText, missingText } from '../report/fit-facts.js';
import type { CommonFlags, Outcome } from './common.js';

export interface PredictFlags extends CommonFlags, CsvOptions, Pick<PredictOptions, 'interval' | 'level'> {
  out?: string;
}

function* withoutLastBreaks(pieces: Iterable<string>): Generator<string> {
  for (const piece of pieces) yield piece.slice(0, -1);
}

export function predictTable(
  modelPath: string,
  path: string,
  flags: PredictFlags,
  common: CommonOptions,
): Promise<Outcome> {
  const { out, interval, level } = flags;
  const options = { ...common, interval, level };
  checkPredictOptions(options);
  return writeFiles(out === undefined ? [] : [out], [modelPath, fileBehind(path)], async (write) => {
    const model = await readModel(modelPath);
    const table = await readTable(path, { ...flags, ...readingHints(model) }, common.signal);
    const { source, lines } = table;
    const { rows, account } = newRowsOf(table, model);
    const listRows = (listed: number[]): string => `${linesText(listed, lines)} of ${source}`;
    const prediction = await applyModel(model, { ...rows, listRows }, options);
    const { fitted, bounds, judged, dropped, incomplete, backend, seconds } = prediction;
    const { readings, warnings: readingWarnings } = account();
    const warnings = [...table.warnings, ...readingWarnings, ...prediction.warnings, ...outNameWarnings(out)];
    if (incomplete.length > 0) warnings.push(`${source}: no prediction for ${missingText(incomplete, lines)}`);
    const text = rowsText(table, prediction, out);
    if (out) await write(out, text);
    common.signal?.throwIfAborted();
    return {
      json: {
        backend,
        dropped,
        seconds,
        predictions: [...fitted],
        ...(bounds && { lower: [...bounds.lower], upper: [...bounds.upper] }),
        ...(judged && { residuals: [...judged.residuals], outliers: judged.outliers }),
        warnings,
      },
      text: out ? [...readings, `wrote ${counted(lines.length, 'row')} to ${out}`] : withoutLastBreaks(text),
      textIsResult: !out,
      warnings,
    };
  });
}
