// A wide table with a problem to a column, such as a sensor, and an observation to a row, such as a day.
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../table/cells.js';
import type { Column } from '../table/column.js';
import { foldName } from '../table/find-column.js';
import type { Table } from '../table/read-table.js';
import { headingOf, holdsDates, holdsText } from './columns.js';
import { columnKey, isDistinct, jointKey, keysOf, namesRows } from './keys.js';
import { soundsLikeId, soundsLikeTime, type Key } from './keys.js';
import { byPosition, checkByPosition, type Counterpart, type Layout } from './layout.js';
import { bestMatches, describeMatch, disagreement, pairByName } from './match.js';

/** The columns that describe the observations, and are no responses. */
function describingColumns(table: Table): Column[] {
  const namesItself = (column: Column): boolean =>
    column === table.columns[0] && [soundsLikeId, soundsLikeTime].some((sounds) => sounds(headingOf(table, column)));
  return table.columns.filter((column) => holdsText(column) || holdsDates(column) || namesItself(column));
}

/** The responses are the columns but `others`. Those of the `used` ones need no mention. */
function responsesOf(table: Table, others: Column[], used: Column[]): Pick<Layout, 'columns' | 'groups' | 'warnings'> {
  const columns = table.columns.filter((column) => !others.includes(column));
  if (columns.length === 0)
    throw new InputError(`${table.source} has no column of numbers beside the design's; add one for each problem`);
  const idle = [...new Set(others)].filter((column) => !used.includes(column) && !holdsDates(column));
  const warning = `${table.source}: ${idle.length} column(s) hold text or describe the rows, and were not fitted: ${listed(idle.map(({ name }) => quoted(name)))}`;
  return {
    columns,
    groups: table.layout.header ? columns.map(({ name }) => name) : undefined,
    warnings: idle.length > 0 ? [warning] : [],
  };
}

/** For a table that is its own design, of which that takes the `used` columns. */
export function ownColumns(table: Table, used: Column[]): Layout {
  const responses = responsesOf(table, [...describingColumns(table), ...used], used);
  return { ...responses, designRows: [...table.lines.keys()], findings: [] };
}

/** The columns of one name in both tables. */
function namesakes(table: Table, sheet: Table): [Key, Key][] {
  const theirs = new Map(sheet.columns.map((column) => [foldName(headingOf(sheet, column)), column]));
  theirs.delete('');
  return table.columns.flatMap((column): [Key, Key][] => {
    const other = theirs.get(foldName(headingOf(table, column)));
    return other ? [[columnKey(table, column), columnKey(sheet, other)]] : [];
  });
}

/** Keys of different names must at least be of one kind. */
function mayPair(own: Key, their: Key): boolean {
  const kinds = [own.kind, their.kind];
  if (kinds.includes('date')) return kinds.every((kind) => kind === 'date' || kind === 'name');
  return their.kind !== 'number' || (own.kind !== 'count' && soundsLikeTime(their.columns[0].name));
}

export function problemColumns(table: Table, design: Counterpart): Layout {
  const { sheet } = design;
  const describing = describingColumns(table);
  const own = keysOf(table, describing).filter((key) => key.kind !== 'name' || namesRows(key));
  const shared = sheet ? namesakes(table, sheet) : [];
  const sharedColumns = shared.flatMap(([key]) => key.columns);
  const joint: [Key, Key][] =
    shared.length > 1 ? [[jointKey(shared.map(([key]) => key)), jointKey(shared.map(([, key]) => key))]] : [];
  const theirs = sheet ? keysOf(sheet) : [];
  const crossed = own.flatMap((key) =>
    theirs.filter((their) => mayPair(key, their)).map((their): [Key, Key] => [key, their]),
  );
  const matches = bestMatches([...shared, ...joint, ...crossed]);
  const [match] = matches;
  const responses = responsesOf(
    table,
    [...describing, ...sharedColumns],
    [...sharedColumns, ...(match?.own.columns ?? [])],
  );

  // Doses or hours may repeat. If they do so alike on both sides, they bear the order out.
  const repeatsAlike =
    match && match.own.kind !== 'name' && !isDistinct(match.ownIds) && String(match.ownIds) === String(match.sheetIds);
  if (repeatsAlike) {
    const warning = `matched the rows by position, as ${describeMatch(match)} agree but have repeats; check the order within those`;
    return {
      ...responses,
      designRows: [...table.lines.keys()],
      findings: [],
      warnings: [warning, ...responses.warnings],
    };
  }
  if (!match) {
    if (shared.length > 0) throw disagreement(...shared[0]);
    const naming = own.filter(({ kind }) => kind === 'date' || kind === 'name');
    checkByPosition(table, table.lines.length, 'row(s)', naming, design);
    const pairing = byPosition(table, design, naming.length > 0);
    return { ...responses, ...pairing, warnings: [...pairing.warnings, ...responses.warnings] };
  }
  const { places, rows, warnings } = pairByName(matches);
  return {
    ...responses,
    rows: places,
    designRows: rows,
    key: match.sheet,
    findings: [`matched ${rows.length} observations by name: ${describeMatch(match)}`],
    warnings: [...warnings, ...responses.warnings],
  };
}
