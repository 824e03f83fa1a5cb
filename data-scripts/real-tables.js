// The tables in CAPFIT_DATA, as `fit` takes them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

/** Those in the folder `tables` with 100 rows or more. */
export const LONG_TABLES = ['chickweight', 'engel', 'guns', 'hitters', 'k401k', 'mroz'];

/** The last column is y. A column of text gets an indicator for each category but the first. */
export function readRealTable(name, folder = 'tables') {
  const [header, ...rows] = parse(readFileSync(join(process.env.CAPFIT_DATA, folder, `${name}.csv`)));
  const terms = header.slice(0, -1).flatMap((title, col) => {
    if (!Number.isNaN(Number(rows[0][col]))) return [{ title, read: (row) => Number(row[col]) }];
    const levels = [...new Set(rows.map((row) => row[col]))].sort().slice(1);
    return levels.map((level) => ({ title: title + level, read: (row) => Number(row[col] === level) }));
  });
  return {
    names: terms.map(({ title }) => title),
    x: rows.map((row) => terms.map(({ read }) => read(row))),
    y: rows.map((row) => Number(row.at(-1))),
  };
}

/** Of fits to one table, the terms whose sign differs between two of them, where it is significant in one. */
export function flippedTerms(fits) {
  return fits[0].names.filter(
    (_, term) =>
      new Set(fits.map(({ coefficients }) => coefficients[term] > 0)).size > 1 &&
      fits.some(({ pValues }) => pValues[term] < 0.05),
  );
}

export const warnsOfRival = ({ warnings }) => warnings.some((warning) => warning.startsWith('a rival fit'));
