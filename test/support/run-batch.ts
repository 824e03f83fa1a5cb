import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { fitFiles } from '../../src/cli/batch-files.js';

/** Writes the files into a folder and runs `capfit batch` on them in this process. A flag's value may name one of them. */
export async function runBatchIn(folder, files, flags) {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const named = Object.entries(flags).map(([flag, value]) => [flag, value in files ? join(folder, value) : value]);
  const out = join(folder, flags.out ?? 'out.csv');
  const { json, text, warnings } = await fitFiles(undefined, { ...Object.fromEntries(named), out }, { threads: 1 });
  const bytes = readFileSync(out);
  const plain = (lines) => [...lines].join('\n').replaceAll(`${folder}/`, '');
  const rows = out.endsWith('.csv')
    ? parse(bytes, { columns: true, delimiter: bytes.includes('group;') ? ';' : ',' })
    : undefined;
  return { json, bytes, rows, text: plain(text), warnings: plain(warnings) };
}
