import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readMatrixFile } from '../../../src/io/matrix-file.js';
import { headerOf } from '../../../src/io/npy/header.js';
import { readTable } from '../../../src/io/table/read-table.js';
import { CLI } from '../../support/helpers.js';
import { fileWith, fixture, recordsOf, zipOf } from '../../support/table-files.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const OLD_OFFICE = latin1('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1');

test.each([
  ['gzip', gzipSync('é;y\n1;2\n')],
  ['gzip in two members', Buffer.concat([gzipSync('é;y\n1'), gzipSync(';2\n')])],
  ['gzipped UTF-16', gzipSync(Buffer.from('\ufeffé\ty\r\n1\t2\r\n', 'utf16le'))],
])('%s gives the text inside', async (_, content) => {
  expect((await recordsOf(fileWith(content))).rows).toEqual(['é|y', '1|2']);
});

test('the content decides the format, whatever the name', async () => {
  expect((await recordsOf(fileWith('PAR1,PAR2\n1,2', 'a.parquet'))).rows).toEqual(['PAR1|PAR2', '1|2']);
  for (const name of ['openpyxl.xlsx', 'index.parquet']) {
    const { rows } = await recordsOf(fixture(name));
    expect((await recordsOf(fileWith(gzipSync(readFileSync(fixture(name))), 'a.csv'))).rows).toEqual(rows);
  }
});

test('the limit on gzip counts all members, though the trailer states only the last', async () => {
  const members = Array(501).fill(gzipSync(Buffer.alloc(1 << 20, '1\n')));
  await expect(recordsOf(fileWith(Buffer.concat(members)))).rejects.toThrow(/unpacks to more than.*500 MiB/);
});

test.each([
  [/incomplete gzip file/, gzipSync('x,y\n1,2\n').subarray(0, -5)],
  [/gzip twice/, gzipSync(gzipSync('1,2\n'))],
  [/an archive; unpack/, gzipSync(`${'a.csv'.padEnd(257, '\0')}ustar\x0000`)],
  [/bzip2; unpack/, latin1('BZh91AY&SY')],
  [/xz; unpack/, latin1('\xfd7zXZ\0')],
  [/zstd; unpack/, latin1('\x28\xb5\x2f\xfd')],
  [/old \.xls.*as \.xlsx or CSV/, OLD_OFFICE],
  [/without a password/, Buffer.concat([OLD_OFFICE, Buffer.from('EncryptedPackage', 'utf16le')])],
  [/\.ods.*as \.xlsx or CSV/, zipOf({ mimetype: '', 'content.xml': '' })],
  [/a zip archive; unpack/, zipOf({ 'a.csv': '1,2' })],
])('a refusal says %s', (words, content) => expect(recordsOf(fileWith(content))).rejects.toThrow(words));

const GIVE = [/; give a CSV, \.xlsx or Parquet file/, /; give a \.npy, CSV, \.xlsx or Parquet file/];

test.each([
  ['a NumPy array', gzipSync(latin1('\x93NUMPY\x01\0')), /; save it as CSV/, /; give the path of the unpacked/],
  ['a NumPy .npz archive', zipOf({ 'arr_0.npy': '' }), /numpy\.savetxt/, /numpy\.save$/],
  ['a picture', latin1('\x89PNG\r\n\x1a\n\0'), ...GIVE],
  ['a video', latin1('\0\0\0\x20ftypisom'), ...GIVE],
  ['a regression model', '{\n  "format": "capfit-model"\n}\n', ...GIVE],
  ['a decomposition model', '{"format":"capfit-decomposition"}\n', ...GIVE],
  ['JSON', '[[1,2,3],\n[4,5,6]]\n', ...GIVE],
  ['not a text file', latin1('\x7fELF\0abcdefgh'), ...GIVE],
])('a file that is %s gets advice on .npy only where that is read', async (kind, content, forTable, forMatrix) => {
  const path = fileWith(content);
  const messageOf = (read) => read(path, {}).catch(({ message }) => message);
  const messages = [await messageOf(readTable), await messageOf(readMatrixFile)];
  expect(messages).toEqual([expect.stringMatching(forTable), expect.stringMatching(forMatrix)]);
  for (const message of messages) expect(message).toContain(`is ${kind}`);
});

test('a line of JSON above a table is its title', async () => {
  expect((await readTable(fileWith('{"unit":1}\nx,y\n1,2\n3,4\n'), {})).lines).toEqual([3, 4]);
});

test('options that cannot apply to an array or to Parquet are named', async () => {
  const path = fileWith(Buffer.concat([headerOf('|u1', 1, 2), Buffer.of(1, 2)]));
  expect((await readMatrixFile(path, { rowLabels: true, decimal: 'comma' })).warnings).toEqual([
    expect.stringMatching(/no effect; leave out --row-labels, --decimal$/),
  ]);
  expect((await readTable(fixture('named-index.parquet'), { header: false })).warnings).toEqual([
    expect.stringMatching(/--no-header has no effect/),
  ]);
});

test('--sheet is refused for whatever is no workbook', async () => {
  for (const path of [fileWith('1,2\n'), fixture('index.parquet'), fileWith('\x93NUMPY', 'a.npy')])
    await expect(readMatrixFile(path, { sheet: '1' })).rejects.toThrow(/leave out --sheet/);
});

test("a Parquet file's names are its header, even if they are numbers", async () => {
  const path = fixture('named-index.parquet');
  expect(await readMatrixFile(path, {})).toMatchObject({ columnNames: ['id', '2020', '2021'] });
  const { columns, lines, warnings } = await readTable(path, {});
  expect([columns.map(({ name }) => name), lines, warnings]).toEqual([['id', '2020', '2021'], [2, 3, 4], []]);
});

test('standard input may be any format, and only that one loads its libraries', () => {
  const hook = `export const resolve = (name, context, next) => (process._rawDebug('import', name), next(name, context))`;
  const asUrl = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
  const watch = asUrl(`import { register } from 'node:module'; register(${JSON.stringify(asUrl(hook))})`);
  const loadedFor = (input, ...flags) => {
    const args = ['--import', watch, CLI, 'fit', '-', '--method', 'ols', ...flags];
    const { status, stderr } = spawnSync(process.execPath, args, { input, encoding: 'utf8' });
    expect(status).toBe(0);
    return ['hyparquet', 'yauzl'].filter((name) => stderr.includes(`import ${name}`));
  };
  expect(loadedFor('x,y\n1,2\n2,4\n3,7\n')).toEqual([]);
  expect(loadedFor(readFileSync(fixture('index.parquet')))).toEqual(['hyparquet']);
  expect(loadedFor(readFileSync(fixture('xlsxwriter.xlsx')), '--sheet', '2', '--x', 'x')).toEqual(['yauzl']);
});
