// Which columns of a matrix's file hold text and not numbers, and which of those names the rows.
import { listed, quoted } from './cells.js';
import type { Column } from './column.js';
import type { Table } from './read-table.js';

/** A column that takes no part in the fit, and is written back as it was read. */
export interface LabelColumn {
  /** Among the file's columns, from 0. */
  place: number;
  cells: string[];
}

/** Like "3 kg" or "<0.1". */
const QUANTITY = /^([<>~]\s?[+\-−]?\d[\d.,]*%?|[+\-−]?\d[\d.,]*\s[\p{L}°/]{1,4})$/u;

const nameIn = ({ header }: Table['layout'], { place }: Column): string =>
  header?.[place] ? quoted(header[place]) : `${place + 1}`;

/**
 * Dates count as text. A few words among numbers are typing errors, and one word repeated among them, such as "?", is a
 * code for a missing value. Both must be reported, and not cost the column its place in the fit.
 */
export function holdsText({ profile: { numbers, dates, words } }: Column): boolean {
  return words.count + dates.count > numbers.count && (words.differ || dates.count > 0 || numbers.count === 0);
}

/** The column that best tells the rows apart, and the first of equals. Numbers and dates count half, as they say less than words. */
export function namingColumn(columns: LabelColumn[]): LabelColumn | undefined {
  if (columns.length < 2) return columns[0];
  const mostlyWords = (cells: string[]): boolean =>
    2 * cells.filter((cell) => /\p{L}{2}/u.test(cell)).length > cells.length;
  const scores = columns.map(({ cells }) => new Set(cells).size * (mostlyWords(cells) ? 1 : 0.5));
  return columns[scores.indexOf(scores.reduce((most, score) => Math.max(most, score)))];
}

/** `columns` are carried as labels without the user's asking. Those with no text are so because a model lacks them. */
export function labelWarnings({ source, layout }: Table, columns: Column[]): string[] {
  const nameOf = (column: Column): string => nameIn(layout, column);
  const warningOn = (kind: Column[], one: string, many: string): string[] => {
    const names = listed(kind.map(nameOf));
    if (kind.length === 0) return [];
    return kind.length === 1
      ? [`${source}: column ${names} ${one}, so it is carried as labels and not fitted`]
      : [`${source}: ${kind.length} columns ${many}, so they are carried as labels and not fitted: ${names}`];
  };
  const text = columns.filter(holdsText);
  const extra = columns.filter((column) => !holdsText(column));
  const firstWord = ({ profile }: Column): string => profile.words.first?.cell ?? '';
  const quantity = text.find((column) => QUANTITY.test(firstWord(column)));
  return [
    ...warningOn(
      text.filter(({ profile }) => profile.words.count >= profile.dates.count),
      'holds text',
      'hold text',
    ),
    ...warningOn(
      text.filter(({ profile }) => profile.words.count < profile.dates.count),
      'holds dates',
      'hold dates',
    ),
    ...warningOn(extra, 'is not in the model', 'are not in the model'),
    ...(quantity
      ? [
          `${source}: column ${nameOf(quantity)} holds ${quoted(firstWord(quantity))}; to fit it, save it as plain numbers`,
        ]
      : []),
  ];
}

/** Like `id`, `Customer ID`, `order_id`, `zipCode` or `No.`. */
function hasIdName(name: string): boolean {
  return /(^|[^a-z])(id|code|zip|postcode|serial|nr\.?|no\.)$/i.test(name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2'));
}

// Fewer rows may count up by chance.
const LEAST_COUNTED_ROWS = 12;
const COUNTED_SHARE = 0.75;

/** Nearly every value is one more than the last. Some rows may have been deleted, or added from elsewhere. */
function isCounter(values: Float64Array): boolean {
  let steps = 0;
  for (let row = 1; row < values.length; row++) steps += Number(values[row] === values[row - 1] + 1);
  return values.length >= LEAST_COUNTED_ROWS && steps >= COUNTED_SHARE * values.length;
}

/** For fitted columns whose numbers seem to name the rows. They would get outliers of their own, and sway the components. */
export function identifierWarnings({ source, layout }: Table, columns: Column[]): string[] {
  const found = columns.filter(
    ({ place, numbers }) =>
      numbers.every((value) => Number.isInteger(value) || Number.isNaN(value)) &&
      (hasIdName(layout.header?.[place] ?? '') || isCounter(numbers)),
  );
  // Where most columns count up, that is the data.
  if (found.length === 0 || 2 * found.length > columns.length) return [];
  const names = listed(found.map((column) => nameIn(layout, column)));
  if (found.length > 1)
    return [`${source}: columns ${names} look like IDs, but were fitted; unless they are measurements, remove them`];
  const remedy = found[0].place === 0 ? 'use --row-labels' : 'remove it, or move it to the front and use --row-labels';
  return [`${source}: column ${names} looks like an ID, but was fitted; unless it is a measurement, ${remedy}`];
}
