// Sorts the first lines of a table into titles, a header and data. Its columns may hold values or text.
import { firstIndices } from '../../core/matrix.js';
import { isNumber, kindOf, parsePlain, type CellKind } from './cells.js';
import { foldName } from './find-column.js';
import type { Line } from './records.js';

export interface Heading {
  titles: Line[];
  /** With an empty name for a first column that it leaves out, as R does. */
  header?: Line;
  isHeaderShort?: boolean;
  /** The lines of words alone under the header, as loggers write them. */
  units?: Line[];
  data: Line[];
  /** The number of columns, without and with the empty ones that pad every line. */
  width: number;
  paddedWidth: number;
  /** A warning, where it is unclear whether the first row is a header or data. */
  doubt?: string;
}

export interface HeadingOptions {
  /** Whether the first row holds names. By default it does if it has text above values. */
  header?: boolean;
  /** Whether the first column holds labels. By default it does if the header gives it no name. */
  rowLabels?: boolean;
  /** The columns that a saved model needs. A row that has them all is the header. */
  modelColumns?: string[];
  /** A saved model's categories. A line with one of them alone is a row, and no footnote. */
  categories?: Set<string>;
}

interface Row extends Line {
  kinds: CellKind[];
}

const isValue = (kind?: CellKind): boolean => kind !== undefined && kind !== 'text' && kind !== 'missing';

export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** A comment, or a line with text in one cell and nothing in the others. */
export function isNote({ cells }: Line, width: number): boolean {
  const first = cells.findIndex((cell) => cell !== '');
  const isAlone = width > 1 && first === filledWidth(cells) - 1;
  if (!isAlone && !(cells[0].startsWith('#') && cells.length !== width)) return false;
  return cells.length < width ? parsePlain(cells[first]) === undefined : kindOf(cells[first]) === 'text';
}

/** The rows that have the commonest number of cells, among those with a value if there are any. */
function bodyOf(rows: Row[]): Row[] {
  const valued = rows.filter(({ kinds }) => kinds.some(isValue));
  const pool = valued.length > 0 ? valued : rows;
  const alike = pool.map(({ cells }) => pool.filter((row) => row.cells.length === cells.length));
  // Of two as common, the first is the titles, unless it has nothing but numbers.
  const isBare = ([{ cells }]: Row[]): boolean => cells.length > 1 && cells.every(isNumber);
  return alike.reduce((best, group) => (group.length >= best.length + Number(isBare(best)) ? group : best));
}

/** Each column's commonest kind of value, or undefined where text is as common as values are. */
function columnKinds(body: Row[], width: number): (CellKind | undefined)[] {
  return firstIndices(width).map((column) => {
    const counts = { number: 0, percent: 0, currency: 0, date: 0, time: 0, missing: 0, text: 0 };
    let usual: CellKind | undefined;
    for (const { kinds } of body) {
      const kind = kinds[column];
      counts[kind]++;
      if (isValue(kind) && (!usual || counts[kind] >= counts[usual])) usual = kind;
    }
    return body.length - counts.missing > 2 * counts.text ? usual : undefined;
  });
}

/** pandas names unnamed columns 0, 1, 2, …, after an empty cell if it wrote its index. */
function isNumbering(cells: string[]): boolean {
  const numbering = cells.slice(cells[0] === '' ? 1 : 0);
  return numbering.length > 2 && numbering.every((cell, index) => cell === String(index));
}

/** Like years or wavelengths: they rise in equal steps that are small beside them. */
function isAxis({ cells }: Line): boolean {
  const values = cells.map((cell) => parsePlain(cell) ?? NaN).filter((value) => !Number.isNaN(value));
  const step = values[1] - values[0];
  return (
    values.length > 2 &&
    values[0] > 10 * step &&
    values.every((value, index) => Math.abs(value - values[0] - index * step) < 0.01 * step)
  );
}

const numbersInHeader = (line: number): string =>
  `line ${line} has numbers but was read as the header; if it is data, use --no-header`;

/** A first row with values where the others have them is data, unless it has the marks of names that are numbers. */
function classifyFirstRow(top: Row, below: Row[], rowLabels?: boolean): { header?: Row; doubt?: string } {
  const { cells, kinds, line } = top;
  const isLabel = (kind: CellKind): boolean => kind === 'text' || kind === 'date' || kind === 'time';
  const isAboveLabels = below.length > 0 && below.every((row) => isLabel(row.kinds[0]));
  const hasOnlyNames = kinds.slice(1).every((kind) => kind === 'text');
  if (cells[0] === '' && (isNumbering(cells) || isAboveLabels || hasOnlyNames)) return { header: top };
  const asData = (what: string): string => `line ${line} ${what} read as data; if it names the columns, use --header`;
  if (isNumbering(cells)) return { doubt: asData('(0, 1, 2, …) was') };
  if (!kinds.includes('text')) return {};
  if (below.length > 0 && isAxis(top) && !below.some(isAxis)) return { header: top, doubt: numbersInHeader(line) };
  const mayBeName = (cell: string, column: number): boolean =>
    kinds[column] === 'text' && !(column === 0 && rowLabels) && !below.some((row) => row.cells[column] === cell);
  return cells.some(mayBeName) ? { doubt: asData('has text but was') } : {};
}

/** `lines` has no blank one, and is not empty. */
export function readHeading(lines: Line[], options: HeadingOptions): Heading {
  const rows = lines.map((line): Row => ({ ...line, kinds: line.cells.map(kindOf) }));
  const body = bodyOf(rows);
  const bodyWidth = body[0].cells.length;
  const width = Math.max(...body.map(({ cells }) => filledWidth(cells)));
  const usual = columnKinds(body, width);
  const valued = firstIndices(width).filter((column) => usual[column]);

  // A date or a percentage is a name if it stands above values of another kind.
  const isWord = (kind: CellKind | undefined, column: number): boolean =>
    kind === 'text' || (isValue(kind) && kind !== 'number' && kind !== usual[column]);
  const words = ({ kinds }: Row): number => kinds.filter(isWord).length;
  // Names differ, and units repeat.
  const distinctWords = ({ cells, kinds }: Row): number =>
    new Set(cells.filter((_, column) => isWord(kinds[column], column))).size;
  const isData = ({ kinds }: Row): boolean =>
    kinds.length >= width &&
    2 * valued.filter((column) => isValue(kinds[column]) && !isWord(kinds[column], column)).length > valued.length;
  const mayBeHeader = (row: Row): boolean => {
    const { cells, kinds } = row;
    if (cells.length < width - 1 || cells.length > bodyWidth + 1) return false;
    if (cells[0].startsWith('#') && cells.length !== width && cells.length !== bodyWidth) return false;
    return (
      valued.some((column) => isWord(kinds[column], column)) &&
      (words(row) > 1 || isWord(kinds[width - 1], width - 1) || kinds.includes('number'))
    );
  };
  const top = rows.find((row) => !isNote(row, width) && row.cells.length >= width) ?? rows[0];
  const guess = (): { header?: Row; doubt?: string } => {
    // Names that are numbers, such as years, make a header look like data. It is the header only if nothing above is.
    const candidates = rows.slice(0, Math.max(0, rows.findIndex(isData))).filter(mayBeHeader);
    const likeliest = candidates.reduce(
      (best, row) => (distinctWords(best) > distinctWords(row) ? best : row),
      candidates[0],
    );
    const present = options.modelColumns && new Set(top.cells.map(foldName));
    if (options.modelColumns?.every((name) => present?.has(foldName(name)))) return { header: top };
    const header = likeliest ?? (valued.length === 0 || mayBeHeader(top) ? top : undefined);
    if (!header) return classifyFirstRow(top, rows.slice(rows.indexOf(top) + 1), options.rowLabels);
    const hasNumbers = header.kinds.some((kind) => kind === 'number' || kind === 'currency');
    return { header, doubt: hasNumbers ? numbersInHeader(header.line) : undefined };
  };
  const guessed = options.header === false ? {} : guess();
  const { header, doubt } = options.header ? { header: guessed.header ?? top, doubt: undefined } : guessed;

  // A short line is a title if it has words, and else a fault that the reader will name.
  const start = header
    ? rows.indexOf(header)
    : rows.findIndex((row) => row === top || (words(row) === 0 && !isNote(row, width)));
  const titles = lines.slice(0, start);
  if (!header) return { titles, data: lines.slice(start), width, paddedWidth: bodyWidth, doubt };
  const isUnits = ({ kinds }: Row): boolean =>
    !kinds.some(isValue) && valued.filter((column) => kinds[column] === 'text').length > 1;
  const end = Math.max(
    start + 1,
    rows.findIndex((row, place) => place > start && !isUnits(row)),
  );
  const isHeaderShort = header.cells.length === width - 1;
  const cells = isHeaderShort ? ['', ...header.cells] : header.cells;
  return {
    titles,
    header: { line: header.line, cells },
    isHeaderShort,
    units: lines.slice(start + 1, end),
    data: lines.slice(end),
    width: Math.max(width, filledWidth(cells)),
    paddedWidth: Math.max(width, cells.length),
    doubt,
  };
}
