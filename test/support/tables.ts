import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTable } from '../../src/io/table/read-table.js';
import { tableMatrix } from '../../src/io/table/table-matrix.js';
import { scratchFolders } from './helpers.js';

export async function readCsvMatrix(path, options) {
  return tableMatrix(await readTable(path, options), options);
}

/** A function that reads text as a table. */
export function tableReader() {
  const path = join(scratchFolders()(), 'table.csv');
  return (content, options = {}) => {
    writeFileSync(path, content);
    return readTable(path, options);
  };
}
