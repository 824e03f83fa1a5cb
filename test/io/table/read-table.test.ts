import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeCsvMatrix } from '../../../src/io/table/write-matrix.js';
import { scratchFolders } from '../../support/helpers.js';
import { readCsvMatrix } from '../../support/tables.js';

const path = join(scratchFolders()(), 'matrix.csv');
const PLAIN = '1.5,-2,3\n4,,6e2\n';
const MATRIX = { data: Float64Array.of(1.5, -2, 3, 4, NaN, 600), rows: 2, cols: 3 };

function read(content, options = {}) {
  writeFileSync(path, content);
  return readCsvMatrix(path, options);
}

test.each([
  ['plain', PLAIN],
  ['a header', `a,b,c\n${PLAIN}`],
  ['a byte-order mark and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with a mark', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['semicolons and decimal commas', '1,5;-2;3\n4;NA;600'],
  ['tabs', '1.5\t-2\t3\n4\t\t600\n'],
  ['spaces, as numpy.savetxt writes', '1.5e+00  -2 3\n 4 nan 600\n'],
  ['quotes and padding', '"1.5", -2 ,3\n\n4, ,"600"\n\n'],
  ["pandas' index and numbered columns", ',0,1,2\n0,1.5,-2,3\n1,4,,600\n'],
  ["R's row names", '"a" "b" "c"\n"x" 1.5 -2 3\n"y" 4 NA 600\n'],
  ['a typographic minus', PLAIN.replace('-', '−')],
])('%s gives the matrix, with no warning', async (_, content) => {
  expect(await read(content)).toMatchObject({ matrix: MATRIX, warnings: [] });
});

test.each([
  ['a title', `Survey of 2024\n\na,b,c\n${PLAIN}`, /line 1 was skipped as a title/],
  ['a delimiter after every row', PLAIN.replaceAll('\n', ',\n'), /last column is empty/],
  ['empty rows around the table', `,,\n${PLAIN},,\n`, /2 row\(s\) of empty cells/],
  ['Windows-1252', Buffer.from(`é,b,c\n${PLAIN}`, 'latin1'), /Windows-1252/],
])('%s gives the matrix, and a warning', async (_, content, words) => {
  expect(await read(content)).toMatchObject({ matrix: MATRIX, warnings: [expect.stringMatching(words)] });
});

test('a row of empty cells inside the table keeps its place', async () => {
  expect((await read('1,2\n,\n3,4\n')).matrix.data).toEqual(Float64Array.of(1, 2, NaN, NaN, 3, 4));
});

test('what cannot be told from the file is warned of, or taken from an option', async () => {
  expect((await read('1,234;2\n3;4,500\n')).warnings[0]).toMatch(/"1,234" on line 1/);
  expect((await read(`0,1,2\n${PLAIN}`)).warnings[0]).toMatch(/use --header/);
  expect((await read('id,2020,2021,2022\nx,1.5,-2,3\ny,4,,600\n', { header: true, rowLabels: true })).matrix).toEqual(
    MATRIX,
  );
});

test.each([
  ['1,2,3\n4,5\n', /line 2 has 2 cell\(s\) but the table has 3/],
  ['1,2\n3,4,5\n', /line 2 has 3 cell/],
  ['1,2\n3,inf\n', /column "V2" holds "inf" on line 2, which is infinite/],
  ['1,2\n3,1e999\n', /infinite/],
  ['1,oops\n3,4\n', /column "V2" holds "oops" on line 1.*--header/],
  ['1,2\n0x1F,4\n', /"0x1F" on line 2, which is not a number/],
  ['1.5,2\n"1.200,5",4\n', /one kind of decimal mark/],
  ['id,a\n1,1\n2,1\n3b,1\n', /--row-labels/],
  ['1,2\n"3,4\n', /not valid CSV/],
  ['a,b\n', /no rows of data/],
  [' \n\n', /no rows of data/],
  ['PK\x03\x04', /spreadsheet/],
  ['\x7fELF\x02\x01\x01\x00\x00abcdefghijk', /not a text file/],
])('%j is refused', (content, words) => expect(read(content)).rejects.toThrow(words));

test('names are written back as text, in the form of the input', async () => {
  const { matrix, layout } = await read(';"=1+1";"a;b"\n@x;1,5;-2\n');
  await writeCsvMatrix(path, matrix, layout);
  expect(readFileSync(path, 'utf8')).toBe(';\'=1+1;"a;b"\n\'@x;1,5;-2\n');
});

test('a written matrix reads back exactly', () => {
  const values = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const layouts = fc.constantFrom(
    ...[',.', ';,', ';.', '\t,', '\t.', ' .'].map(([delimiter, decimalMark]) => ({ delimiter, decimalMark })),
  );
  return fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(values, values, values), { minLength: 1, maxLength: 50 }),
      layouts,
      async (rows, layout) => {
        const matrix = { data: Float64Array.from(rows.flat()), rows: rows.length, cols: 3 };
        await writeCsvMatrix(path, matrix, layout);
        expect((await readCsvMatrix(path, {})).matrix).toEqual(matrix);
      },
    ),
    { seed: 5, numRuns: 150 },
  );
});
