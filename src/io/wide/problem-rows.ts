// A wide table with a problem to a row, such as a gene, and an observation to a column, such as a sample.
import { cellsOf } from '../table/categories.js';
import { isNumber, listed, quoted } from '../table/cells.js';
import type { Column } from '../table/column.js';
import { parseMoment } from '../table/dates.js';
import type { Table } from '../table/read-table.js';
import { asColumn, headingOf, isAnnotation } from './columns.js';
import { isCount, isDistinct, keysOf, soundsLikeId, type Key } from './keys.js';
import { byPosition, checkByPosition, type Counterpart, type Layout } from './layout.js';
import { bestMatches, compare, describeMatch, pairByName, type Match } from './match.js';

function headerKey(table: Table, columns: Column[]): Key {
  const cells = columns.map((column) => headingOf(table, column));
  const key = { source: table.source, title: 'header', cells, columns };
  if (isCount(cells)) return { ...key, kind: 'count' };
  const { setting } = table.columns[0];
  const { dates, numbers, words } = asColumn(cells, setting).profile;
  // A heading such as Total stays a word, and the others still match by value.
  const isDated = dates.count > numbers.count;
  const valued = cells.map((cell) => ((isDated ? parseMoment(cell) : isNumber(cell)) ? cell : ''));
  const kind = isDated && dates.count >= words.count ? 'date' : words.count > 0 ? 'name' : 'number';
  return { ...key, kind, values: asColumn(words.count > 0 ? valued : cells, setting).numbers };
}

function matchHeader(table: Table, columns: Column[], sheet?: Table): Match[] {
  if (!table.layout.header || !sheet) return [];
  const own = headerKey(table, columns);
  return bestMatches(keysOf(sheet).map((key) => [own, key]));
}

/** The columns of numbers, and any that the sheet names: text in those is a fault, and does not make them annotations. */
function observationsOf(table: Table, sheet?: Table): Column[] {
  const columns = table.columns.filter((column, at) => at > 0 || !soundsLikeId(headingOf(table, column)));
  const numeric = columns.filter((column) => !isAnnotation(column));
  const [match] = numeric.length < columns.length ? matchHeader(table, numeric, sheet) : [];
  if (!match) return numeric;
  const { ownIds, sheetIds } = compare(headerKey(table, columns), match.sheet);
  const named = new Set(sheetIds.filter((id) => id !== ''));
  return columns.filter((column, at) => !isAnnotation(column) || named.has(ownIds[at]));
}

/** Whole numbers that all differ, such as Entrez IDs. */
function holdsIds(column: Column): boolean {
  return column.numbers.every(Number.isInteger) && isDistinct(cellsOf(column));
}

/** The problems' names: the row labels, unless those only count the rows, or else the first of the `spare` columns. */
function namesOf(table: Table, spare: Column[]): Pick<Layout, 'groups' | 'warnings'> {
  const { labels, source } = table;
  const column = labels && !(isCount(labels) && spare.length > 0) ? undefined : spare[0];
  const groups = column ? cellsOf(column) : labels;
  const seen = new Set<string>();
  const repeated = new Set(groups?.filter((name) => seen.size === seen.add(name).size));
  const warning = `${source}: ${repeated.size} name(s) stand on more than one row, and each row is a problem of its own: ${listed([...repeated].map(quoted))}`;
  return { groups, warnings: repeated.size > 0 ? [warning] : [] };
}

export function problemRows(table: Table, design: Counterpart): Layout {
  const [first] = table.columns;
  const { header } = table.layout;
  const numeric = observationsOf(table, design.sheet);
  const matches = matchHeader(table, numeric, design.sheet);
  const isSpare =
    matches.length > 0 ? !matches[0].sheetIds.includes(matches[0].ownIds[0]) : numeric.length === design.rows + 1;
  const hasIds = header !== undefined && isSpare && numeric[0] === first && !table.labels && holdsIds(first);
  const names = namesOf(
    table,
    table.columns.filter((column) => !numeric.includes(column) || (hasIds && column === first)),
  );
  if (hasIds)
    names.warnings.push(
      `${table.source}: column ${quoted(first.name)} was read as the names of the rows, and not fitted`,
    );

  if (matches.length === 0) {
    const columns = numeric.slice(Number(hasIds));
    const key = header && headerKey(table, columns);
    checkByPosition(table, columns.length, 'column(s) of numbers', key ? [key] : [], design);
    // A header that counts the columns may yet be meant for a column of the sheet that has most of its numbers.
    const theirs = design.sheet ? keysOf(design.sheet).filter(({ kind }) => kind !== 'count') : [];
    const mayBeKey = (own: Key): boolean =>
      own.kind !== 'count' || theirs.some((their) => 2 * compare(own, their).common > design.rows);
    const pairing = byPosition(table, design, key !== undefined && mayBeKey(key));
    return { ...pairing, columns, groups: names.groups, warnings: [...pairing.warnings, ...names.warnings] };
  }
  const { places, rows, warnings } = pairByName(matches, hasIds ? [0] : []);
  return {
    columns: places.map((place) => numeric[place]),
    groups: names.groups,
    designRows: rows,
    key: matches[0].sheet,
    findings: [`matched ${rows.length} observations by name: ${describeMatch(matches[0])}`],
    warnings: [...warnings, ...names.warnings],
  };
}
