// The column of a table that holds the rows' weights.
import { InputError, OptionError } from '../../core/errors.js';
import { findBadWeight, WEIGHT_RULE } from '../../core/weights.js';
import { quoted } from './cells.js';
import type { Column } from './column.js';
import { numbersOf, placeOf } from './numbers.js';
import type { Table } from './read-table.js';

export function checkWeightColumn(table: Table, column: Column): void {
  if (column === table.group)
    throw new OptionError('weights', `names ${quoted(column.name)}, which holds the groups; choose another column`);
  if (column.interpretation.fault) numbersOf(table, column);
  const row = findBadWeight(column.numbers);
  if (row >= 0) {
    const value = column.numbers[row];
    const cell = (value === Infinity && column.profile.firstInfinite?.cell) || String(value);
    throw new InputError(`${placeOf(table, column, { cell, line: table.lines[row] })}; ${WEIGHT_RULE}`);
  }
  if (!numbersOf(table, column).some((weight) => weight > 0)) {
    throw new InputError(
      `${table.source}: column ${quoted(column.name)} has no weight above 0, so no row takes part; name another with --weights`,
    );
  }
}
