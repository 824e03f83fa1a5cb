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

/**
 * Dates count as text. A few words among numbers are typing errors, and one word repeated among them, such as "?", is a
 * code for a missing value. Both must be reported, and not cost the column its place in the fit.
 */
export function holdsText({ survey: { numbers, dates, words } }: Column): boolean {
  return words.count + dates.count > numbers.count && (words.differ || dates.count > 0 || numbers.count === 0);
}

/** The column that best tells the rows apart, and the first of equals. Numbers and dates count half, as they say less than words. */
export function namingColumn(columns: LabelColumn[]): LabelColumn | undefined {
  if (columns.length < 2) return columns[0];
  const mostlyWords = (cells: string[]): boolean =>
    2 * cells.filter((cell) => /\p{L}{2}/u.test(cell)).length > cells.length;
  const merits = columns.map(({ cells }) => new Set(cells).size * (mostlyWords(cells) ? 1 : 0.5));
  return columns[merits.indexOf(merits.reduce((most, merit) => Math.max(most, merit)))];
}

/** `columns` are carried as labels without the user's asking. Those with no text are so because a model lacks them. */
export function labelWarnings({ source, layout }: Table, columns: Column[]): string[] {
  const nameOf = ({ place }: Column): string =>
    layout.header?.[place] ? quoted(layout.header[place]) : `${place + 1}`;
  const warningOn = (kind: Column[], one: string, many: string): string[] => {
    const names = listed(kind.map(nameOf));
    if (kind.length === 0) return [];
    return kind.length === 1
      ? [`${source}: column ${names} ${one}, so it is carried as labels and not fitted`]
      : [`${source}: ${kind.length} columns ${many}, so they are carried as labels and not fitted: ${names}`];
  };
  const text = columns.filter(holdsText);
  const extra = columns.filter((column) => !holdsText(column));
  const firstWord = ({ survey }: Column): string => survey.words.first?.cell ?? '';
  const quantity = text.find((column) => QUANTITY.test(firstWord(column)));
  return [
    ...warningOn(
      text.filter(({ survey }) => survey.words.count >= survey.dates.count),
      'holds text',
      'hold text',
    ),
    ...warningOn(
      text.filter(({ survey }) => survey.words.count < survey.dates.count),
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
