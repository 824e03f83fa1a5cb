// A wide table with a problem to a column, such as a sensor, and an observation to a row, such as a day.
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../table/cells.js';
import type { Column } from '../table/column.js';
import type { Table } from '../table/read-table.js';
import { headingOf, isAnnotation, isMostlyDates } from './columns.js';
import { columnKey, isDistinct, isSerial, keysOf, namesRows, soundsLikeId, soundsLikeTime, type Key } from './keys.js';
import { byPosition, checkByPosition, checkUnnamed, type Counterpart, type Layout } from './layout.js';
import { conflicts, describeMatch, disagreement, pairByName, type Match } from './match.js';
import { looksLikeKey, matchFirstColumn, matchRows, sharedColumns } from './row-keys.js';

type Pairing = Omit<Layout, 'columns' | 'groups'>;

/** The columns that describe the observations, and are no responses. */
function describingColumns(table: Table): Column[] {
  const namesItself = (column: Column): boolean =>
    column === table.columns[0] && [soundsLikeId, soundsLikeTime].some((sounds) => sounds(headingOf(table, column)));
  return table.columns.filter((column) => isAnnotation(column) || namesItself(column));
}

/** The responses are the columns but `others`. Those of the `used` ones need no mention. */
function responsesOf(table: Table, others: Column[], used: Column[]): Pick<Layout, 'columns' | 'groups' | 'warnings'> {
  const columns = table.columns.filter((column) => !others.includes(column));
  if (columns.length === 0)
    throw new InputError(`${table.source} has no column of numbers beside the design's; add one for each problem`);
  const unfitted = [...new Set(others)].filter((column) => !used.includes(column) && !isMostlyDates(column));
  const warning = `${table.source}: ${unfitted.length} column(s) hold text or describe the rows, and were not fitted: ${listed(unfitted.map(({ name }) => quoted(name)))}`;
  return {
    columns,
    groups: table.layout.header ? columns.map(({ name }) => name) : undefined,
    warnings: unfitted.length > 0 ? [warning] : [],
  };
}

/** For a table that is its own design, of which that takes the `used` columns. */
export function ownColumns(table: Table, used: Column[]): Layout {
  const responses = responsesOf(table, [...describingColumns(table), ...used], used);
  return { ...responses, designRows: [...table.lines.keys()], findings: [] };
}

/** `shared` are the columns that both files have, which must bear the pairing out. */
function pairMatches(matches: Match[], own: Key[], shared: [Key, Key][], sheet: Table): Pairing {
  const [match] = matches;
  // Doses or hours may repeat. If they do so alike on both sides, they bear the order out.
  const repeatsAlike =
    match.own.kind !== 'name' && !isDistinct(match.ownIds) && String(match.ownIds) === String(match.sheetIds);
  const inOrder = [...match.ownIds.keys()];
  const repeats = `matched the rows by position, as ${describeMatch(match)} agree but have repeats; check the order within those`;
  const pairing = repeatsAlike ? { places: inOrder, rows: inOrder, warnings: [repeats] } : pairByName(matches);
  const faults = conflicts(shared, pairing);
  if (isSerial(match.own) && isSerial(match.sheet)) {
    const [ours, theirs] = [own, keysOf(sheet)].map((keys) => keys.filter((key) => !isSerial(key)));
    const agrees = (key: Key): boolean =>
      theirs.some((their) => their.kind === key.kind && conflicts([[key, their]], pairing).length === 0);
    if (!ours.some(agrees)) checkUnnamed(ours, theirs);
    if (faults.length > 0)
      throw new InputError(`only the rows' numbers match, and ${faults[0]}; give both files a column of names`);
  }
  const warnings = [...pairing.warnings, ...faults.map((fault) => `${fault}; check that those rows belong together`)];
  if (repeatsAlike) return { designRows: inOrder, findings: [], warnings };
  return {
    rows: pairing.places,
    designRows: pairing.rows,
    key: match.sheet,
    findings: [`matched ${pairing.rows.length} observations by name: ${describeMatch(match)}`],
    warnings,
  };
}

export function problemColumns(table: Table, design: Counterpart): Layout {
  const { sheet } = design;
  const describing = describingColumns(table);
  const own = keysOf(table, describing).filter((key) => key.kind !== 'name' || namesRows(key));
  const naming = own.filter(({ kind }) => kind !== 'count');
  const shared = sheet ? sharedColumns(table, sheet) : [];
  const first = columnKey(table, table.columns[0]);
  const mayBeFirst = sheet && naming.every(({ isIndex }) => isIndex) && shared.length === 0 && table.columns.length > 1;
  const guessed = mayBeFirst && first.kind === 'number' ? matchFirstColumn(first, sheet) : [];
  const matches = sheet && guessed.length === 0 ? matchRows(own, shared, sheet) : guessed;
  const used = [...shared.flatMap(([key]) => key.columns), ...(matches[0]?.own.columns ?? [])];
  const responses = responsesOf(table, [...describing, ...used], used);
  if (guessed.length > 0)
    responses.warnings.push(`${table.source}: ${first.title} was read as the names of the rows, and not fitted`);

  if (matches.length === 0) {
    if (shared.length > 0) throw disagreement(...shared[0]);
    checkByPosition(table, table.lines.length, 'row(s)', naming, design);
  }
  const pairing =
    sheet && matches.length > 0
      ? pairMatches(matches, own, shared, sheet)
      : byPosition(table, design, naming.length > 0 || (first.kind === 'number' && looksLikeKey(first)));
  return { ...responses, ...pairing, warnings: [...pairing.warnings, ...responses.warnings] };
}
