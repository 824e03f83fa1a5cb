// A pass over a sheet's XML before the library reads it, for what it would misread or fail to warn of.
import { InputError } from '../../../core/errors.js';
import { MAX_CELLS } from '../limits.js';

/** A cell that has content: its prefix, attributes and content. */
const CELL = /<(\w+:|)c(\s[^<>]*)(?<!\/)>(?!<\/)([^]*?)(?:<\/\1c>|$)/g;
const REFERENCE = /\sr=["']([A-Z]+)(\d+)/;
const RECALCULATE = 'open the workbook in a spreadsheet, recalculate it and save it';

const columnOf = (letters: string): number =>
  [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
const lettersOf = (column: number): string =>
  column === 0 ? '' : lettersOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));

/** The library needs every cell's reference. A cell or a row with none follows the one before. */
function withReferences(xml: string): string {
  if (!/<(\w+:)?c(?=[\s/>])(?![^<>]*\sr=)/.test(xml)) return xml;
  let [row, column] = [0, 0];
  return xml.replace(/<(?:\w+:)?(row|c)(?=[\s/>])(?=[^<>]*\sr=["']([A-Z]*)(\d+)|)/g, (start, tag, letters, digits) => {
    if (tag === 'row') [row, column] = [digits ? Number(digits) : row + 1, 0];
    else column = letters ? columnOf(letters) : column + 1;
    return digits ? start : `${start} r="${lettersOf(column)}${row}"`;
  });
}

/** `awaitsCalculation`: the program that wrote the workbook left its formulas for a spreadsheet to work out. */
export function guardSheet(
  stored: string,
  source: string,
  awaitsCalculation: boolean,
): { xml: string; warnings: string[]; uncalculated: [row: number, column: number][] } {
  // Errors and ISO dates stay text: the library drops the first, and reads the second in the machine's zone.
  const xml = withReferences(stored).replace(/(<(?:\w+:)?c\s[^<>]*\bt=)["'][ed]["']/g, '$1"str"');
  const formulas = new Map<string, { empty: number[]; zero: number[]; hasOtherResult: boolean }>();
  let [lastRow, lastColumn, filledRows] = [0, 0, 0];
  for (const [, prefix, attributes, content] of xml.matchAll(CELL)) {
    const [, letters, digits] = REFERENCE.exec(attributes) ?? [];
    if (!letters) throw new Error('a cell has no place');
    const row = Number(digits);
    if (row > lastRow) [lastRow, filledRows] = [row, filledRows + 1];
    lastColumn = Math.max(lastColumn, columnOf(letters));
    if (lastRow * lastColumn > MAX_CELLS)
      throw new InputError(
        `${source} spans A1:${lettersOf(lastColumn)}${lastRow}, which is over the limit of ${MAX_CELLS / 1e6} million cells; ` +
          'clear any stray cell far from the table, or save fewer rows or columns',
      );
    if (!content.includes(`<${prefix}f`)) continue;
    const column = formulas.get(letters) ?? { empty: [], zero: [], hasOtherResult: false };
    formulas.set(letters, column);
    const result = /<(?:\w+:)?[vt]\b[^<>]*>([^<]*)/.exec(content)?.[1].trim();
    if (result === undefined || (result === '' && !/\bt=.str/.test(attributes))) column.empty.push(row);
    // Libraries that write formulas store 0 for a result that they do not know.
    else if (result === '0' && awaitsCalculation) column.zero.push(row);
    else column.hasOtherResult = true;
  }

  // A few formulas with no result, such as a row of totals, are missing values. A column of them leaves nothing to fit.
  const uncalculated = [...formulas].flatMap(([letters, { empty, zero, hasOtherResult }]) => {
    const rows = hasOtherResult ? empty : empty.concat(zero);
    if (2 * rows.length > filledRows)
      throw new InputError(
        `${source}: the formulas from ${letters}${rows[0]} down have no saved result; ${RECALCULATE}`,
      );
    return rows.map((row): [number, number] => [row, columnOf(letters)]);
  });
  const [first] = uncalculated;
  const merged = /<(?:\w+:)?mergeCell\s+ref=["'](([A-Z]+)\d+:\2\d+)/.exec(xml);
  const warnings = [
    first &&
      `${uncalculated.length} formula(s), such as ${lettersOf(first[1])}${first[0]}, have no saved result and were read as missing; ${RECALCULATE}`,
    /<(\w+:)?row\s[^<>]*\bhidden=["'](1|true)["'][^<>/]*>/.test(xml) &&
      'hidden or filtered rows were read; delete them to leave them out',
    merged && `merged cells, such as ${merged[1]}, have a value in their first row only; unmerge them and fill it down`,
  ];
  return { xml, uncalculated, warnings: warnings.filter(Boolean).map((warning) => `${source}: ${warning}`) };
}
