// The CSV of `fit --out` and `predict`: a row for each data row of the table, in the table's own dialect.
import { dialectFor } from '../output-names.js';
import type { Table } from './read-table.js';
import { csvPieces, type Cell } from './write-table.js';

interface Judged {
  observed: Float64Array;
  residuals: Float64Array;
  outliers: number[];
  /** Each row's own, where they differ. */
  caps?: Float64Array;
}

interface Rows {
  fitted: Float64Array;
  judged?: Judged;
  bounds?: Record<'lower' | 'upper', Float64Array>;
}

/** `path` is where they go, unless they are printed. */
export function rowsText(table: Table, { fitted, judged, bounds }: Rows, path = ''): Iterable<string> {
  const { lines, labels } = table;
  const flagged = new Set(judged?.outliers);
  const caps = judged?.caps;
  const columns: Record<string, (row: number) => Cell> = {
    row: (row) => row,
    line: (row) => lines[row],
    ...(labels && { label: (row) => labels[row] }),
    ...(judged && { observed: (row) => judged.observed[row] }),
    fitted: (row) => fitted[row],
    ...(judged && {
      residual: (row) => judged.residuals[row],
      outlier: (row) => (Number.isNaN(judged.residuals[row]) ? NaN : Number(flagged.has(row))),
    }),
    ...(caps && { cap: (row) => caps[row] }),
    ...(bounds && { lower: (row) => bounds.lower[row], upper: (row) => bounds.upper[row] }),
  };
  const readers = Object.values(columns);
  return csvPieces(
    { header: Object.keys(columns), rows: lines.length, rowAt: (row) => readers.map((read) => read(row)) },
    dialectFor(path, table),
  );
}
