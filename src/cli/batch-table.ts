// `capfit batch` on a long table, with a problem for each group of rows.
import { groupSource } from '../api/batch-groups.js';
import { modelOf } from '../api/model-options.js';
import { clashWarnings } from '../io/batch-csv.js';
import { writeFiles } from '../io/output-files.js';
import { chooseRegression } from '../io/table/design.js';
import { groupRows } from '../io/table/groups.js';
import { describeReadings } from '../io/table/numbers.js';
import { readTable } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { missingText } from '../report/fit-facts.js';
import type { BatchFlags, Summary } from './batch-files.js';
import { fitToFile, type FileOptions } from './batch-output.js';

export function fitGroups(path: string, group: string, flags: BatchFlags, options: FileOptions): Promise<Summary> {
  const { out } = flags;
  return writeFiles([out], [fileBehind(path)], async (write, scratchOf) => {
    const table = await readTable(path, flags, options.signal);
    const groups = groupRows(table, group);
    const values = chooseRegression(table, flags, modelOf(flags).intercept);
    const { names, intercept } = values;
    const summary = await fitToFile(
      groupSource(groups, values),
      { ...options, names, intercept },
      { out, write, scratchOf, dialect: table, groups: groups.names },
    );

    const nameless = new Set(groups.dropped);
    const columns = [values.response, ...values.predictors, ...(values.weights ? [values.weights] : [])];
    const isMissing = (row: number): boolean =>
      nameless.has(row) || columns.some((column) => Number.isNaN(column[row]));
    const dropped = [...table.lines.keys()].filter(isMissing);
    const warnings = [
      ...table.warnings,
      ...groups.warnings,
      ...values.warnings,
      ...(dropped.length > 0 ? [`${table.source}: dropped ${missingText(dropped, table.lines)}`] : []),
      ...clashWarnings(names, flags),
      ...summary.warnings,
    ];
    const findings = [
      `${values.responseName} ~ ${summary.names.join(' + ')}`,
      ...describeReadings(table, values.numeric),
    ];
    return { ...summary, response: values.responseName, warnings, findings };
  });
}
