// Pairs the observations of a wide table with the rows of a sample sheet, by their names.
import { InputError } from '../../core/errors.js';
import { isMissingLabel, listed, quoted } from '../table/cells.js';
import { isCount, isDistinct, type Key } from './keys.js';

export interface Match {
  /** The wide table's key, and the sheet's. */
  own: Key;
  sheet: Key;
  /** Their cells, as they are compared. */
  ownIds: string[];
  sheetIds: string[];
  /** The number of different names that both have. */
  common: number;
}

/** The observations that take part, in the wide table's order, and the sheet's row for each. */
interface Pairing {
  places: number[];
  rows: number[];
  warnings: string[];
}

/** R turns "1-A" in a header into "X1.A", and people vary the case. */
const loosely = (cell: string): string =>
  cell
    .normalize('NFKC')
    .trim()
    .replace(/^X(?=\d)/, '')
    .replace(/[^\p{L}\p{N}]/gu, '.')
    .toLowerCase();

/** A date or a number stands for its value, and any other cell is spelt by `spell`. */
function idAt({ cells, values, parts }: Key, at: number, spell = (cell: string): string => cell): string {
  if (parts) return parts.map((part) => idAt(part, at, spell)).join(', ');
  return values && Number.isFinite(values[at]) ? String(values[at]) : spell(cells[at]);
}

const looseIds = (key: Key): string[] => key.cells.map((_, at) => idAt(key, at, loosely));

export function compare(own: Key, sheet: Key): Match {
  const matchOf = (ownIds: string[], sheetIds: string[]): Match => {
    const known = new Set(sheetIds);
    const common = [...new Set(ownIds)].filter((id) => id !== '' && known.has(id)).length;
    return { own, sheet, ownIds, sheetIds, common };
  };
  const [exact, loose] = [matchOf(own.cells, sheet.cells), matchOf(looseIds(own), looseIds(sheet))];
  return loose.common > exact.common ? loose : exact;
}

/** Numbers overlap by chance. Two counts say no more than the position does, or less if one is from 0 and one from 1. */
function isCredible({ own, sheet, common }: Match): boolean {
  const kinds = [own.kind, sheet.kind];
  if (kinds.every((kind) => kind === 'count')) return false;
  if (isCount(own.cells) && isCount(sheet.cells) && own.cells[0].at(-1) !== sheet.cells[0].at(-1)) return false;
  const fewer = Math.min(own.cells.length, sheet.cells.length);
  if (kinds.includes('count') && !kinds.includes('name'))
    return common === own.cells.length && common === sheet.cells.length;
  return kinds.includes('number') || kinds.includes('count') ? 2 * common > fewer : common > 0;
}

/** The pairs of keys that share the most names, in the order given. */
export function bestMatches(pairs: [Key, Key][]): Match[] {
  const matches = pairs.map(([own, sheet]) => compare(own, sheet)).filter(isCredible);
  const most = matches.reduce((best, { common }) => Math.max(best, common), 0);
  return matches.filter(({ common }) => common === most);
}

const placeOf = ({ title, source }: Key): string => `the ${title} of ${source}`.replace(/^the (?=column)/, '');
const namesAt = ({ cells }: Key, places: number[]): string => listed(places.map((place) => quoted(cells[place])));

export const describeMatch = ({ own, sheet }: Match): string => `${placeOf(own)} with ${placeOf(sheet)}`;

export function disagreement(own: Key, sheet: Key): InputError {
  const sample = (key: Key): string => `${placeOf(key)} has ${key.cells.slice(0, 3).map(quoted).join(', ')}, …`;
  return new InputError(
    `the observations' names do not match: ${sample(own)} and ${sample(sheet)}; spell them alike, or to match by position remove the names from ${sheet.source}`,
  );
}

/** What is wrong, for each pair of columns that differ where the wide table's `places` go with the sheet's `rows`. */
export function conflicts(pairs: [Key, Key][], { places, rows }: Pick<Pairing, 'places' | 'rows'>): string[] {
  return pairs.flatMap(([own, sheet]) => {
    const differing = [...places.keys()].filter((at) => {
      const [ours, theirs] = [own.cells[places[at]], sheet.cells[rows[at]]];
      if (ours === theirs || isMissingLabel(ours) || isMissingLabel(theirs)) return false;
      return idAt(own, places[at], loosely) !== idAt(sheet, rows[at], loosely);
    });
    if (differing.length === 0) return [];
    const [at] = differing;
    return `${placeOf(own)} and ${placeOf(sheet)} differ in ${differing.length} paired row(s), such as ${quoted(own.cells[places[at]])} and ${quoted(sheet.cells[rows[at]])}`;
  });
}

function checkRepeats(key: Key, ids: string[], others: Set<string>): void {
  const seen = new Set<string>();
  for (const [place, id] of ids.entries()) {
    if (id !== '' && seen.has(id) && others.has(id)) {
      throw new InputError(
        `${quoted(key.cells[place])} is repeated in ${placeOf(key)}, so the observations cannot be matched; give each a name of its own`,
      );
    }
    seen.add(id);
  }
}

function rowsOf({ ownIds, sheetIds }: Match): number[] {
  const rowOf = new Map(sheetIds.map((id, row) => [id, row]));
  rowOf.delete('');
  return ownIds.map((id) => rowOf.get(id) ?? -1);
}

/** `matches` are equally good, and the first is used. `ignored` are places of the wide table that are no observations. */
export function pairByName(matches: Match[], ignored: number[] = []): Pairing {
  const [match, ...alternatives] = matches;
  const { own, sheet, ownIds, sheetIds } = match;
  checkRepeats(own, ownIds, new Set(sheetIds));
  checkRepeats(sheet, sheetIds, new Set(ownIds));
  const all = rowsOf(match);
  const places = [...all.keys()].filter((place) => all[place] >= 0);
  const rows = places.map((place) => all[place]);
  const taken = new Set(rows);
  const ownOnly = [...all.keys()].filter((place) => all[place] < 0 && !ignored.includes(place));
  const sheetOnly = [...sheetIds.keys()].filter((row) => !taken.has(row));
  // Two series often cover different periods. A name that is left over on each side is more likely a slip.
  const areNames = [own, sheet].every(({ kind }) => kind === 'name' || kind === 'count');
  if (ownOnly.length > 0 && sheetOnly.length > 0 && areNames) {
    throw new InputError(
      `${sheet.source} has ${namesAt(sheet, sheetOnly)}, which ${own.source} lacks, and that has ${namesAt(own, ownOnly)}, which ${sheet.source} lacks; spell them alike, or remove those rows from ${sheet.source}`,
    );
  }

  const warnings: string[] = [];
  for (const [key, left, other] of [
    [own, ownOnly, sheet],
    [sheet, sheetOnly, own],
  ] as const) {
    if (left.length > 0)
      warnings.push(`${key.source}: left out ${left.length} name(s) that ${other.source} lacks: ${namesAt(key, left)}`);
  }
  const respelt = places.find(
    (place) => own.cells[place] !== sheet.cells[all[place]] && idAt(own, place) !== idAt(sheet, all[place]),
  );
  if (respelt !== undefined) {
    warnings.push(
      `names were matched in spite of their spelling, such as ${quoted(own.cells[respelt])} in ${own.source} with ${quoted(sheet.cells[all[respelt]])} in ${sheet.source}`,
    );
  }
  const alternative = alternatives.find(
    (other) => other.sheet.kind !== 'count' && isDistinct(other.sheetIds) && String(rowsOf(other)) !== String(all),
  );
  if (alternative) {
    warnings.push(
      `matched ${describeMatch(match)}, but ${describeMatch(alternative)} would pair them otherwise; if that is meant, put it first`,
    );
  }
  return { places, rows, warnings };
}
