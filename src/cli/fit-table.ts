// The work of `capfit fit`: a table in; a summary, rows, a page and a model out.
import { fitObservations, requestOf, type FitOptions, type FitResult } from '../api/fit.js';
import { precisionOf } from '../api/observations.js';
import type { CommonOptions } from '../api/options.js';
import { InputError } from '../core/errors.js';
import { modelText } from '../io/model-file.js';
import { writeFiles } from '../io/output-files.js';
import { chooseFormula, valuesOf, type ColumnChoice, type Formula } from '../io/table/formula.js';
import { termNames } from '../io/table/predictors.js';
import { readTable, type CsvOptions, type Table } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { rowsText } from '../io/table/write-rows.js';
import { capRange, figure, missingText, type FitFacts } from '../report/fit-facts.js';
import { summaryOf } from '../report/summary.js';
import type { CommonFlags, Outcome } from './common.js';

export interface FitFlags
  extends
    CommonFlags,
    CsvOptions,
    ColumnChoice,
    Pick<FitOptions, 'intercept' | 'method' | 'tau' | 'spread' | 'solver' | 'timeLimit'> {
  out?: string;
  report?: string;
  save?: string;
}

function fitFormula(table: Table, formula: Formula, options: FitOptions): Promise<FitResult> {
  return fitObservations(
    { ...valuesOf(table, formula), precision: precisionOf(false) },
    { ...options, names: termNames(formula.predictors) },
  );
}

async function pageText(
  facts: FitFacts,
  table: Table,
  formula: Formula,
  common: CommonOptions,
  warnings: string[],
): Promise<string> {
  const { pageOf } = await import('../report/fit-page.js');
  const fitRival = (): Promise<FitResult | undefined> =>
    fitFormula(table, formula, { ...common, intercept: facts.intercept, method: 'ols' }).catch((error) => {
      // An outlier can be too large for least squares.
      if (error instanceof InputError) return undefined;
      throw error;
    });
  const { predictors, sources } = formula;
  const onlyPredictor = predictors.length === 1 && !predictors[0].levels ? sources[0].numbers : undefined;
  return pageOf({ ...facts, rival: facts.method === 'ols' ? undefined : await fitRival(), onlyPredictor, warnings });
}

export function fitTable(path: string, flags: FitFlags, common: CommonOptions): Promise<Outcome> {
  const { out, report, save, tau, spread, solver, timeLimit } = flags;
  const options = { ...common, intercept: flags.intercept, method: flags.method, tau, spread, solver, timeLimit };
  const { intercept, method } = requestOf(options);
  const targets = [out, report, save].filter((target) => target !== undefined);

  return writeFiles(targets, [fileBehind(path)], async (write) => {
    const table = await readTable(path, flags, common.signal);
    const formula = chooseFormula(table, flags, intercept);
    const result = await fitFormula(table, formula, options);
    const { source, lines, labels } = table;
    const { predictors } = formula;
    const { name: response, numbers: observed } = formula.response;
    const facts = {
      source,
      method,
      response,
      predictors: predictors.map(({ name }) => name),
      intercept,
      result,
      observed,
      weights: formula.weights && { name: formula.weights.name, values: formula.weights.numbers },
      lines,
      labels,
    };
    const warnings = [...table.warnings, ...formula.warnings, ...result.warnings];

    const { fitted, residuals, caps, ...figures } = result;
    const { coefficients, scale, outliers, dropped } = figures;
    const [narrowest, widest] = capRange(caps);
    const ownCaps = narrowest < widest ? caps : undefined;
    if (out) await write(out, rowsText(table, fitted, { observed, residuals, outliers, caps: ownCaps }));
    if (report) await write(report, await pageText(facts, table, formula, common, warnings));
    if (save)
      await write(save, modelText({ method, response, intercept, predictors, coefficients, tau: widest, scale }));
    common.signal?.throwIfAborted();

    if (save && ownCaps) {
      warnings.push(
        `the rows' caps differ, but ${save} holds one: predict will flag only rows beyond the widest, ${figure(widest, 4)}; use --out for each row's own cap`,
      );
    }
    if (dropped.length > 0) warnings.push(`${source}: dropped ${missingText(dropped, lines)}`);
    return {
      json: { ...figures, rows: lines.length, warnings },
      text: [
        ...summaryOf(facts),
        '',
        `${result.seconds.toFixed(2)} s on ${result.backend}${targets.length > 0 ? `; wrote ${targets.join(', ')}` : ''}`,
      ],
      warnings,
    };
  });
}
