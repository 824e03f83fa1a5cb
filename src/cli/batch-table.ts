// `capfit batch` on a long table, with a problem for each group of rows.
import { groupSource } from '../jobs/batch/groups.js';
import { identifierWarnings, responseWarnings } from '../jobs/regression/column-warnings.js';
import { modelOf } from '../jobs/regression/model-options.js';
import { incompleteRows } from '../core/matrix.js';
import { median } from '../core/statistics.js';
import { clashWarnings } from '../io/batch-csv.js';
import { writeFiles } from '../io/output-files.js';
import { quoted } from '../io/table/cells.js';
import { chooseRegression, type TableRegression } from '../io/table/design.js';
import { groupRows, type Groups } from '../io/table/groups.js';
import { describeReadings } from '../io/table/numbers.js';
import { readTable, type Table } from '../io/table/read-table.js';
import { fileBehind } from '../io/table/records.js';
import { missingText } from '../report/fit-facts.js';
import type { BatchFlags } from './batch-flags.js';
import { fitToFile, type FileOptions, type Summary } from './batch-output.js';
import { withWarnings } from './common.js';

/** On groups that have too few rows for the coefficients, or for the categories of a predictor. */
function smallGroupWarnings({ source, group }: Table, { recipe }: TableRegression, { starts }: Groups): string[] {
  const rows = median(Float64Array.from(starts.subarray(1), (end, group) => end - starts[group]));
  if (rows < 2) {
    return [
      `${source}: most groups of ${quoted(group?.name ?? '')} have one row, as if it named the rows; give --group a column whose value the rows of a problem share`,
    ];
  }
  // A category can repeat from group to group and still name each row within one, as a date in an unknown spelling does.
  return recipe.predictors.flatMap(({ name, levels = [], reference }) => {
    const count = levels.length + Number(reference !== undefined);
    return count > 2 && 2 * count > rows
      ? [
          `${source}: ${quoted(name)} has ${count} categories for groups of about ${rows} rows, so most rows may be fitted exactly; write it as numbers or dates, or leave it out`,
        ]
      : [];
  });
}

export function fitGroups(path: string, group: string, flags: BatchFlags, options: FileOptions): Promise<Summary> {
  const { out } = flags;
  return writeFiles([out], [fileBehind(path)], async (write, scratchOf) => {
    const table = await readTable(path, flags, options.signal);
    const groups = groupRows(table, group);
    const values = await withWarnings(table.warnings, () => chooseRegression(table, flags, modelOf(flags).intercept));
    const { names, intercept } = values;
    const summary = await fitToFile(
      groupSource(groups, values),
      { ...options, names, intercept },
      { out, write, scratchOf, dialect: table, groups: groups.names },
    );

    const columns = [values.response, ...values.predictors, values.weights];
    const dropped = incompleteRows(table.lines.length, columns, groups.dropped);
    const warnings = [
      ...table.warnings,
      ...groups.warnings,
      ...values.warnings,
      ...identifierWarnings(table.source, values, flags),
      ...responseWarnings(values),
      ...smallGroupWarnings(table, values, groups),
      ...(dropped.length > 0 ? [`${table.source}: dropped ${missingText(dropped, table.lines)}`] : []),
      ...clashWarnings(names, flags),
      ...summary.warnings,
    ];
    const findings = [`${values.responseName} ~ ${summary.names.join(' + ')}`, ...describeReadings(values.numeric)];
    return { ...summary, response: values.responseName, warnings, findings };
  });
}
