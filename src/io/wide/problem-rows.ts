// A wide table with a problem to a row, such as a gene, and an observation to a column, such as a sample.
import { cellsOf } from '../table/categories.js';
import { listed, quoted } from '../table/cells.js';
import type { Column } from '../table/column.js';
import type { Table } from '../table/read-table.js';
import { asColumn, headingOf, holdsDates, holdsText } from './columns.js';
import { isCount, isDistinct, keysOf, soundsLikeId, type Key } from './keys.js';
import { byPosition, checkByPosition, type Counterpart, type Layout } from './layout.js';
import { bestMatches, describeMatch, pairByName } from './match.js';

const isAnnotation = (column: Column): boolean => holdsText(column) || holdsDates(column);

function headerKey(table: Table, columns: Column[]): Key {
  const cells = columns.map((column) => headingOf(table, column));
  const key = { source: table.source, title: 'header', cells, columns };
  if (isCount(cells)) return { ...key, kind: 'count' };
  const read = asColumn(cells, table.columns[0].setting);
  if (read.survey.words.count > 0) return { ...key, kind: 'name' };
  return { ...key, values: read.numbers, kind: holdsDates(read) ? 'date' : 'number' };
}

/** Whole numbers that all differ, such as Entrez IDs. */
function holdsIds(table: Table, column: Column): boolean {
  return column.numbers.every(Number.isInteger) && isDistinct(cellsOf(table, column));
}

/** The problems' names: the row labels, unless those only count the rows, or else the first of the `spare` columns. */
function namesOf(table: Table, spare: Column[]): Pick<Layout, 'groups' | 'warnings'> {
  const { labels, source } = table;
  const column = labels && !(isCount(labels) && spare.length > 0) ? undefined : spare[0];
  const groups = column ? cellsOf(table, column) : labels;
  const seen = new Set<string>();
  const repeated = new Set(groups?.filter((name) => seen.size === seen.add(name).size));
  const warning = `${source}: ${repeated.size} name(s) stand on more than one row, and each row is a problem of its own: ${listed([...repeated].map(quoted))}`;
  return { groups, warnings: repeated.size > 0 ? [warning] : [] };
}

export function problemRows(table: Table, design: Counterpart): Layout {
  const [first] = table.columns;
  const isId = (column: Column): boolean => column === first && soundsLikeId(headingOf(table, column));
  const numeric = table.columns.filter((column) => !isAnnotation(column) && !isId(column));
  const own = table.layout.header ? headerKey(table, numeric) : undefined;
  const matches = own && design.sheet ? bestMatches(keysOf(design.sheet).map((key) => [own, key])) : [];
  const isSpare =
    matches.length > 0 ? !matches[0].sheetIds.includes(matches[0].ownIds[0]) : numeric.length === design.rows + 1;
  const hasIds = own !== undefined && isSpare && numeric[0] === first && !table.labels && holdsIds(table, first);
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
    const key = own && headerKey(table, columns);
    checkByPosition(table, columns.length, 'column(s) of numbers', key ? [key] : [], design);
    const pairing = byPosition(table, design, key !== undefined && key.kind !== 'count');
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
