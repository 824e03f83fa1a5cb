// The work of `capfit fit`: a table in; a summary, rows, a page and a model out.
import { identifierWarnings } from '../jobs/regression/column-warnings.js';
import { fitColumns, requestOf, type Columns } from '../jobs/regression/fit-columns.js';
import { RIVALS_REMEDY, TIES_REMEDY } from '../jobs/regression/fit-warnings.js';
import type { FitOptions, FitResult } from '../jobs/regression/fit-columns.js';
import { precisionOf } from '../jobs/regression/observations.js';
import type { CommonOptions } from '../jobs/options.js';
import { InputError } from '../core/errors.js';
import { modelText } from '../io/model-file.js';
import { writeFiles } from '../io/output-files.js';
import { formatNameWarnings, outNameWarnings } from '../io/output-names.js';
import { chooseRegression, type ColumnChoice, type TableDesign } from '../io/table/design.js';
import { describeReadings, numbersOf } from '../io/table/numbers.js';
import { readTable, type CsvOptions, type Table } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { rowsText } from '../io/table/write-rows.js';
import { capRange, missingText, type FitFacts } from '../report/fit-facts.js';
import { summaryOf } from '../report/summary.js';
import { withWarnings, type CommonFlags, type Outcome } from './common.js';

export interface FitFlags
  extends
    CommonFlags,
    CsvOptions,
    ColumnChoice,
    Pick<FitOptions, 'intercept' | 'method' | 'tau' | 'spread' | 'level' | 'solver' | 'timeLimit'> {
  out?: string;
  report?: string;
  save?: string;
}

async function pageText(
  facts: FitFacts & { result: FitResult },
  table: Table,
  columns: Columns & TableDesign,
  common: CommonOptions,
  warnings: string[],
): Promise<string> {
  const { pageOf } = await import('../report/fit-page.js');
  const fitLeastSquares = (): Promise<FitResult | undefined> =>
    fitColumns(columns, { ...common, level: facts.level, method: 'ols' }).then(
      ({ result }) => result,
      (error) => {
        // An outlier can be too large for least squares.
        if (error instanceof InputError) return undefined;
        throw error;
      },
    );
  const { model } = facts.result;
  const [name, ...others] = model.columns ?? model.predictors.map((predictor) => predictor.name);
  // A comparison for equality holds at single values, which no curve can show.
  const isCurve =
    others.length === 0 && !/[=!]=/.test(model.formula ?? '') && !model.predictors.some(({ levels }) => levels);
  const column = isCurve ? columns.numeric.find((found) => found.name === name) : undefined;
  return pageOf({
    ...facts,
    leastSquares: facts.method === 'ols' ? undefined : await fitLeastSquares(),
    onlyColumn: column && { name, values: numbersOf(table, column) },
    // The page tells of ties and rivals in its own words.
    warnings: warnings.filter((warning) => ![TIES_REMEDY, RIVALS_REMEDY].some((remedy) => warning.endsWith(remedy))),
  });
}

export function fitTable(path: string, flags: FitFlags, common: CommonOptions): Promise<Outcome> {
  const { out, report, save, tau, spread, solver, timeLimit } = flags;
  const options = {
    ...common,
    intercept: flags.intercept,
    method: flags.method,
    tau,
    spread,
    solver,
    timeLimit,
    level: flags.level,
  };
  const { intercept, method, level, ...request } = requestOf(options);
  const targets = [out, report, save].filter((target) => target !== undefined);

  return writeFiles(targets, [fileBehind(path)], async (write) => {
    const table = await readTable(path, flags, common.signal);
    const regression = await withWarnings(table.warnings, () => chooseRegression(table, flags, intercept));
    const columns = { ...regression, precision: precisionOf(false) };
    const { result, diagnostics } = await withWarnings([...table.warnings, ...regression.warnings], () =>
      fitColumns(columns, options),
    );
    const { source, lines, labels } = table;
    const { response: observed, weights, recipe } = regression;
    const facts = {
      source,
      method,
      response: regression.responseName,
      formula: regression.formula,
      intercept: regression.intercept,
      request,
      result,
      diagnostics,
      level,
      readings: describeReadings(regression.numeric),
      observed,
      predictors: regression.predictors,
      weights: weights && { name: recipe.weights as string, values: weights },
      lines,
      labels,
    };
    const warnings = [
      ...table.warnings,
      ...regression.warnings,
      ...identifierWarnings(source, regression, flags),
      ...result.warnings,
      ...outNameWarnings(out),
      ...formatNameWarnings(report, 'HTML'),
      ...formatNameWarnings(save, 'JSON'),
    ];

    const { fitted, residuals, caps, model, ...figures } = result;
    const { outliers, dropped } = figures;
    const [narrowest, widest] = capRange(caps);
    const ownCaps = narrowest < widest ? caps : undefined;
    if (out)
      await write(out, rowsText(table, { fitted, judged: { observed, residuals, outliers, caps: ownCaps } }, out));
    if (report) await write(report, await pageText(facts, table, columns, common, warnings));
    if (save) await write(save, modelText(model));
    common.signal?.throwIfAborted();

    if (dropped.length > 0) warnings.push(`${source}: dropped ${missingText(dropped, lines)}`);
    return {
      json: { ...figures, rows: lines.length, warnings },
      text: [
        ...summaryOf(facts),
        '',
        `${result.seconds.toFixed(2)} s on ${result.backend}${targets.length > 0 ? `; wrote ${targets.join(', ')}` : ''}`,
      ],
      textIsResult: targets.length === 0,
      warnings,
    };
  });
}
