// `capfit batch --design --responses` where one of the files is a table: a sample sheet, a wide table, or weights.
import { stackSource, SWAP_REMEDY, type ArraySource } from '../jobs/batch/arrays.js';
import { identifierWarnings } from '../jobs/regression/column-warnings.js';
import { modelOf } from '../jobs/regression/model-options.js';
import { InputError } from '../core/errors.js';
import { clashWarnings } from '../io/batch-csv.js';
import { writeFiles } from '../io/output-files.js';
import { extensionOf } from '../io/output-names.js';
import { quoted } from '../io/table/cells.js';
import { describeReadings } from '../io/table/numbers.js';
import type { Table } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import type { Dialect } from '../io/table/write-table.js';
import { BatchInputs, isTable, type Input } from '../io/wide/inputs.js';
import type { Counterpart, Layout } from '../io/wide/layout.js';
import { isCount } from '../io/wide/keys.js';
import { ownColumns } from '../io/wide/problem-columns.js';
import { sheetDesign, type SheetDesign } from '../io/wide/sample-sheet.js';
import { layOut, matchesByName } from '../io/wide/wide-table.js';
import { missingText } from '../report/fit-facts.js';
import type { BatchFlags } from './batch-flags.js';
import { fitToFile, type FileOptions, type Summary, type Target } from './batch-output.js';

type Flags = BatchFlags & { design: string; responses: string };

/** A table of responses has a layout, and a sample sheet a model. */
interface Arrangement {
  layout?: Layout;
  model?: SheetDesign;
}

function counterpartOf(design: Input): Counterpart {
  if (isTable(design)) return { source: design.source, rows: design.lines.length, sheet: design };
  return { source: design.path, rows: design.shape.at(design.shape.length > 2 ? -2 : 0) ?? 0 };
}

/** One table holds both: the design takes the columns that the user names, and the rest are the responses. */
function splitTable(table: Table, flags: Flags): Arrangement {
  const { source } = table;
  if (flags.axis !== 0 && flags.axis !== -2)
    throw new InputError(`${source} is the design too, so its rows are the observations; give --axis 0`);
  if (flags.x === undefined && flags.formula === undefined)
    throw new InputError(`${source} is both the design and the responses; name its predictors with --x or --formula`);
  const model = sheetDesign(table, [...table.lines.keys()], flags, modelOf(flags).intercept);
  return { model, layout: ownColumns(table, model.used) };
}

/** If the observations' names match only with the two tables in each other's place, the error says so. */
function layOutResponses(responses: Table, design: Input, axis?: number): Layout {
  try {
    return layOut(responses, counterpartOf(design), axis);
  } catch (error) {
    if (!(error instanceof InputError && isTable(design) && matchesByName(design, counterpartOf(responses))))
      throw error;
    throw new InputError(`${responses.source} has a row for each column of ${design.source}; ${SWAP_REMEDY}`);
  }
}

function arrange(design: Input, responses: Input, flags: Flags): Arrangement {
  if (isTable(design) && design === responses) return splitTable(design, flags);
  const layout = isTable(responses) ? layOutResponses(responses, design, flags.axis) : undefined;
  if (!isTable(design)) return { layout };
  const rows = layout?.designRows ?? [...design.lines.keys()];
  return { layout, model: sheetDesign(design, rows, flags, modelOf(flags).intercept, layout?.key) };
}

/** Counts often come with tabs, but a file that is named .csv should open as one. */
function dialectOf({ delimiter, decimalMark }: Dialect, out: string): Dialect {
  if (extensionOf(out) !== '.csv' || ',;'.includes(delimiter)) return { delimiter, decimalMark };
  return { delimiter: decimalMark === ',' ? ';' : ',', decimalMark };
}

function findingsOf(wide: Table | undefined, { layout, model }: Arrangement): string[] {
  const byPosition = model
    ? [`matched ${model.table.lines.length} observations by position, as an array has no names`]
    : [];
  return [
    ...(model ? [model.formula] : []),
    ...(layout?.findings ?? byPosition),
    ...(model ? describeReadings(model.numeric) : []),
    ...(wide && layout ? describeReadings(layout.columns) : []),
  ];
}

function modelWarnings({ table, dropped, warnings }: SheetDesign): string[] {
  return [
    ...warnings,
    ...(dropped.length > 0 ? [`${table.source}: dropped ${missingText(dropped, table.lines)}`] : []),
  ];
}

/** R and pandas give row labels no heading. That is worth a warning only in a sheet, where numbers may be a predictor. */
function tableWarnings(table: Table, isSheet: boolean): string[] {
  const { labels = [], layout, warnings } = table;
  if (isSheet && layout.columns[0].textCount === 0 && !isCount(labels)) return warnings;
  return warnings.filter((warning) => warning !== layout.labelsWarning);
}

async function fitInputs(inputs: BatchInputs, flags: Flags, options: FileOptions, target: Target): Promise<Summary> {
  const { design, responses, weights } = await inputs.read();
  const { layout, model } = arrange(design, responses, weights ? { ...flags, weights: undefined } : flags);
  const wide = isTable(responses) ? responses : undefined;
  const cells = wide && layout && (await inputs.arrayOf(wide, layout));
  const weightFile = weights && (await inputs.weightsIn(weights, counterpartOf(design), layout));
  const source = stackSource({
    design: model?.array ?? (design as ArraySource),
    responses: cells ?? (responses as ArraySource),
    weights: weightFile ?? model?.weightArray,
    axis: flags.axis,
  });
  const groups = layout?.groups;
  const summary = await fitToFile(
    groups ? { ...source, nameOf: (problem) => quoted(groups[problem]) } : source,
    model ? { ...options, names: model.names, intercept: model.intercept } : options,
    { ...target, dialect: wide && dialectOf(wide, flags.out), groups, grid: source.grid },
  );
  const tables = [design, responses, weights].filter((input) => input !== undefined).filter(isTable);
  const warnings = [
    ...[...new Set(tables)].flatMap((table) => tableWarnings(table, table === design && !layout?.key?.isIndex)),
    ...[layout, cells, weightFile, source].flatMap((part) => part?.warnings ?? []),
    ...(model ? [...identifierWarnings(model.table.source, model, flags), ...modelWarnings(model)] : []),
    ...clashWarnings(summary.names, flags),
    ...summary.warnings,
  ];
  return { ...summary, warnings, findings: findingsOf(wide, { layout, model }) };
}

export function fitWide(flags: Flags, options: FileOptions): Promise<Summary> {
  const { design, responses, weights, out } = flags;
  const paths = [design, responses, weights].filter((path) => path !== undefined).map(fileBehind);
  return writeFiles([out], paths, async (write, scratchOf) => {
    const inputs = new BatchInputs(flags, scratchOf(out), options.signal);
    try {
      return await fitInputs(inputs, flags, options, { out, write, scratchOf });
    } finally {
      await inputs.close();
    }
  });
}
