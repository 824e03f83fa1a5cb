import { writeFile } from 'node:fs/promises';
import { stringify } from 'csv-stringify/sync';
import type { Floats, Matrix } from '../../core/matrix.js';
import { asText } from './cells.js';
import type { CsvLayout } from './read-matrix.js';

const CELLS_PER_WRITE = 20_000;

function* pieces({ data, rows, cols }: Matrix<Floats | Uint8Array>, layout: CsvLayout): Generator<string> {
  const { delimiter, decimalMark, header, rowLabels } = layout;
  // With spaces between cells, an empty label would vanish.
  const options = { delimiter, quoted_empty: delimiter === ' ' };
  const format = (value: number): string => (decimalMark === ',' ? String(value).replace('.', ',') : String(value));
  if (header) yield stringify([header.map(asText)], options);
  let records: string[][] = [];
  for (let row = 0; row < rows; row++) {
    const cells = Array.from(data.subarray(row * cols, (row + 1) * cols), format);
    records.push(rowLabels ? [asText(rowLabels[row]), ...cells] : cells);
    if (records.length * cols >= CELLS_PER_WRITE || row === rows - 1) {
      yield stringify(records, options);
      records = [];
    }
  }
}

/** In UTF-8, with the input's delimiter, decimal mark, header and labels. */
export function writeCsvMatrix(path: string, matrix: Matrix<Floats | Uint8Array>, layout: CsvLayout): Promise<void> {
  return writeFile(path, pieces(matrix, layout));
}
