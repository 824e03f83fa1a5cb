import { writeFile } from 'node:fs/promises';
import { firstIndices, type Floats, type Matrix } from '../../core/matrix.js';
import type { LabelColumn } from './text-columns.js';
import { csvPieces, type Cell, type Dialect } from './write-table.js';

/** What it takes to write a matrix in the form of the table that it came from. */
export interface CsvLayout extends Dialect {
  /** A name for each of the file's columns, those of labels too. */
  header?: string[];
  /** From left to right. */
  labels?: LabelColumn[];
  /** The one of `labels` that names the rows. */
  naming?: LabelColumn;
}

/** In UTF-8, with the input's delimiter, decimal mark, header and labels. */
export function writeCsvMatrix(path: string, matrix: Matrix<Floats | Uint8Array>, layout: CsvLayout): Promise<void> {
  const { data, rows, cols } = matrix;
  const { header, labels = [] } = layout;
  const rowAt = (row: number): Cell[] => {
    const cells: Cell[] = [...data.subarray(row * cols, (row + 1) * cols)];
    for (const label of labels) cells.splice(label.place, 0, label.cells[row]);
    return cells;
  };
  return writeFile(path, cols + labels.length === 0 ? '' : csvPieces({ header, rows, rowAt }, layout));
}

/** The input's columns of numbers, and no labels. */
export function componentsLayout({ delimiter, decimalMark }: CsvLayout, columnNames?: string[]): CsvLayout {
  return { delimiter, decimalMark, header: columnNames };
}

/** The rows' names and then the components, with a header and labels only where the input has them. */
export function scoresLayout({ delimiter, decimalMark, header, naming }: CsvLayout, rank: number): CsvLayout {
  const components = firstIndices(rank).map((index) => `PC${index + 1}`);
  return {
    delimiter,
    decimalMark,
    header: header && [...(naming ? [header[naming.place]] : []), ...components],
    labels: naming && [{ place: 0, cells: naming.cells }],
  };
}
