// The work of `capfit predict`: a model and a table in, fitted values out.
import { predict } from '../api/predict.js';
import type { CommonOptions } from '../api/options.js';
import { InputError } from '../core/errors.js';
import { readModel, type Model } from '../io/model-file.js';
import { writeFiles } from '../io/output-files.js';
import { quoted } from '../io/table/cells.js';
import type { Column } from '../io/table/column.js';
import { listColumns } from '../io/table/find-column.js';
import { checkMarks, numbersOf } from '../io/table/numbers.js';
import { encodeTerms } from '../io/table/predictors.js';
import { readTable, type CsvOptions, type Table } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { rowsText } from '../io/table/write-rows.js';
import { counted, missingText } from '../report/fit-facts.js';
import type { CommonFlags, Outcome } from './common.js';

export interface PredictFlags extends CommonFlags, CsvOptions {
  out?: string;
}

function sourcesOf({ predictors }: Model, table: Table): Column[] {
  return predictors.map(({ name }) => {
    const column = table.columns.find((candidate) => candidate.name === name);
    if (column) return column;
    throw new InputError(
      `${table.source} has no column ${quoted(name)}, which the model needs; its columns are ${listColumns(table)}`,
    );
  });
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
  const { out } = flags;
  return writeFiles(out === undefined ? [] : [out], [modelPath, fileBehind(path)], async (write) => {
    const model = await readModel(modelPath);
    const table = await readTable(path, flags, common.signal);
    const { source, lines } = table;
    const sources = sourcesOf(model, table);
    const { columns, unusable, unknown } = encodeTerms(table, model.predictors, sources);
    if (unknown)
      throw new InputError(
        `${unknown}, a category that the model was not fitted to; correct it or leave the cell empty`,
      );
    const response = table.columns.find(({ name }) => name === model.response);
    const observed = response && numbersOf(table, response);
    const numeric = sources.filter((_, index) => !model.predictors[index].levels);
    const warnings = [...table.warnings, ...checkMarks(table, response ? [response, ...numeric] : numeric)];

    const { fitted, judged, ...figures } = await predict(
      model,
      { rows: lines.length, columns, unusable, observed },
      common,
    );
    if (figures.dropped.length > 0)
      warnings.push(`${source}: no prediction for ${missingText(figures.dropped, lines)}`);
    const rows = rowsText(table, fitted, judged);
    if (out) await write(out, rows);
    common.signal?.throwIfAborted();
    return {
      json: {
        ...figures,
        predictions: [...fitted],
        ...(judged && { residuals: [...judged.residuals], outliers: judged.outliers }),
        warnings,
      },
      text: out ? [`wrote ${counted(lines.length, 'row')} to ${out}`] : withoutLastBreaks(rows),
      warnings,
    };
  });
}
