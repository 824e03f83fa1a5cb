// The files in CAPFIT_DATA, for tests. docs/data.md describes that folder, of which a contributor may have only a part.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { TestRunner } from 'vitest';
import * as matrices from '../../data-scripts/matrix-scores.js';
import * as tables from '../../data-scripts/real-tables.js';

// Some tests start programs in other folders.
if (process.env.CAPFIT_DATA) process.env.CAPFIT_DATA = resolve(process.env.CAPFIT_DATA);

/** The path of a file or folder there. If it is missing, the running test is skipped, or under CAPFIT_TEST_ALL fails. */
export function dataPath(...parts) {
  const path = join(process.env.CAPFIT_DATA, ...parts);
  if (existsSync(path)) return path;
  const reason = `${path} is missing; see docs/data.md`;
  if (process.env.CAPFIT_TEST_ALL) throw new Error(reason);
  return TestRunner.getCurrentTest().context.skip(reason);
}

export function readRealMatrix(name) {
  dataPath('matrices', `${name}.npy`);
  return matrices.readRealMatrix(name);
}

export function readRealTable(name) {
  dataPath('tables', `${name}.csv`);
  return tables.readRealTable(name);
}
