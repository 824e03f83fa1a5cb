import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMatrixFile } from '../../../src/io/matrix-file.js';
import { writeCsvMatrix } from '../../../src/io/table/write-matrix.js';
import { scratchFolders } from '../../support/helpers.js';
import { readCsvMatrix } from '../../support/tables.js';

const path = join(scratchFolders()(), 'matrix.csv');

function read(content, options = {}) {
  writeFileSync(path, content);
  return readCsvMatrix(path, options);
}

/** A column "x" of these cells, beside one of numbers. */
const beside = (cells) => `n,x\n${cells.map((cell, row) => `${row},"${cell}"\n`).join('')}`;
const many = (count, cellAt) => Array.from({ length: count }, (_, row) => cellAt(row));

test('text columns are left out with a warning, and written back in their places', async () => {
  const { matrix, layout, columnNames, warnings } = await read(
    'a;name;b;note\n1,5;"St. John; Jr.";2;=1+1\n3;007;4;NA\n5;Lee;6;ok\n',
  );
  expect([[...matrix.data], columnNames]).toEqual([
    [1.5, 2, 3, 4, 5, 6],
    ['a', 'b'],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/2 columns hold text.*labels.*"name", "note"$/)]);
  await writeCsvMatrix(path, matrix, layout);
  expect(readFileSync(path, 'utf8')).toBe('a;name;b;note\n1,5;"St. John; Jr.";2;\'=1+1\n3;007;4;NA\n5;Lee;6;ok\n');
});

test.each([
  ['dates', ['2024-01-02', '2024-01-03']],
  ['dates with points', ['01.02.2024', '02.02.2024']],
  ['one word', ['yes', '', 'yes']],
  ['names, a few of which are numbers', ['Golf', '500', 'Polo', '1,5', 'Up', 'inf', 'Ka']],
  ['names whose first fifty are numbers', many(200, (row) => (row < 50 ? `0${row}` : `id${row}`))],
  ['one late remark', many(200, (row) => (row === 150 ? 'checked' : ''))],
])('a column of %s is carried as it stands', async (_, cells) => {
  const { matrix, layout, warnings } = await read(beside(cells));
  expect([[...matrix.data], layout.labels]).toEqual([[...cells.keys()], [{ place: 1, cells }]]);
  expect(warnings).toEqual([expect.stringMatching(/column "x" holds (text|dates)/)]);
});

test.each([
  ['a typing error', ['1', '2', '3o', '4'], /column "x" holds "3o" on line 4, which is not a number/],
  [
    'words in its first forty rows',
    many(200, (row) => (row < 40 ? `w${row}` : row)),
    /column "x" holds "w0" on line 2/,
  ],
  ['a code for its many missing values', ['?', '?', '?', '4'], /holds "\?" on line 2, which is not a number/],
])('a column of numbers with %s is refused', (_, cells, words) => expect(read(beside(cells))).rejects.toThrow(words));

test.each(['3 kg', '<0.1'])('a column of values like %s is pointed out', async (cell) => {
  expect((await read(beside([cell, cell]))).warnings[1]).toContain(`"${cell}"; to fit it, save it as plain numbers`);
});

test('money and percentages are fitted, and dates are labels even if their order is open', async () => {
  const { matrix, readings } = await read('day,a,b\n01/02/2024,"$1,200",12%\n01/03/2024,($3.50),7%\n');
  expect([...matrix.data]).toEqual([1200, 0.12, -3.5, 0.07]);
  expect(readings).toEqual([expect.stringMatching(/^a: amounts in \$/), 'b: percentages, so 10% is 0.1']);
});

test("a model's names match in any case, and a column serves one of them", async () => {
  const { columnNames, modelNames } = await read('B,a\n1,2\n', { modelColumns: ['A', 'a', 'b'] });
  expect([columnNames.join(), modelNames.join()]).toEqual(['B,a', 'b,a']);
});

test('a table needs a column of numbers, and --no-row-labels makes the first one', async () => {
  await expect(read('a,b\nx,y\n')).rejects.toThrow(/no column of numbers/);
  await expect(read('a,b\nx,1\n', { rowLabels: false })).rejects.toThrow(/holds "x" on line 2, which is not a number/);
});

test.each([
  ['years', 'land,2020,2021,2022\nx,1,5,2\n', 1, /read as the header; if it is data, use --no-header/],
  ['an empty corner', ',3,7,8\nx,1,5,2\n', 1, /^$/],
  ['anything else', 'w,3,7,8\nx,1,5,2\n', 2, /line 1 has text but was read as data.*--header/],
])('above labels, a first row of numbers is judged: %s', async (_, content, rows, words) => {
  const { matrix, warnings } = await read(content);
  expect([matrix.rows, matrix.cols]).toEqual([rows, 3]);
  expect(warnings.join()).toMatch(words);
});

test('labels that were asked for get no warning, but a row of totals does', async () => {
  expect((await read('w,3,7\nx,1,5\n', { rowLabels: true })).warnings).toEqual([]);
  expect((await read(',a\nx,1\ny,2\nTotal,3\n')).warnings).toEqual([expect.stringMatching(/last row, "Total"/)]);
});

test('the rows are named by the most distinctive words, unless --row-labels chooses', async () => {
  const content = ',day,maker,model,v\n0,2024-01-01,Kia,Rio,1\n1,2024-01-02,Kia,Soul,2\n2,2024-01-03,Fiat,Uno,3\n';
  expect((await read(content)).layout.naming.cells).toEqual(['Rio', 'Soul', 'Uno']);
  expect((await read(content, { rowLabels: true })).layout.naming.cells).toEqual(['0', '1', '2']);
});

test("a model's names choose the columns, whatever their cells", async () => {
  const { matrix, warnings } = await read('id,b,a,\n7,,1,\n', { modelColumns: ['a', 'b'] });
  expect([...matrix.data]).toEqual([NaN, 1]);
  expect(warnings.at(-1)).toMatch(/column "id" is not in the model/);
  await expect(read('a,b\n1,oops\n', { modelColumns: ['a', 'b'] })).rejects.toThrow(/holds "oops"/);
  expect((await read('2021,2020\n1,2\n', { modelColumns: ['2020', '2021'] })).columnNames).toEqual(['2021', '2020']);
});

test.each([
  ['1,2\n3,4\n', '5,6\n', '7\n8\n', '', ''],
  ['a,b\n1,2\n3,4\n', 'a,b\n5,6\n', 'PC1\n7\n8\n', 'a,b\n', ''],
  ['a;id;b\n1;x;2\n3;y;4\n', 'a;b\n5;6\n', 'id;PC1\nx;7\ny;8\n', 'a;b\n', 'id\nx\ny\n'],
])('the factors of %j follow its layout, at ranks 1 and 0', async (content, ...expected) => {
  writeFileSync(path, content);
  const { writeComponents, writeScores } = await readMatrixFile(path, {});
  const written = async (write, values, rows, cols) => {
    await write(path, { data: Float64Array.from(values), rows, cols });
    return readFileSync(path, 'utf8');
  };
  expect([
    await written(writeComponents, [5, 6], 1, 2),
    await written(writeScores, [7, 8], 2, 1),
    await written(writeComponents, [], 0, 2),
    await written(writeScores, [], 2, 0),
  ]).toEqual(expected);
});

test('any words in any column come back as they were written', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.string({ unit: fc.constantFrom(...'ab1.,"\n é') }), { minLength: 1, maxLength: 40 }),
      fc.nat(2),
      async (words, place) => {
        const cells = words.map((word) => `x${word}x`);
        const matrix = { data: Float64Array.from(many(2 * cells.length, (at) => at / 4)), rows: cells.length, cols: 2 };
        const layout = { delimiter: '\t', decimalMark: ',', header: ['a', 'b', 'c'], labels: [{ place, cells }] };
        await writeCsvMatrix(path, matrix, layout);
        expect(await readCsvMatrix(path, {})).toMatchObject({ matrix, layout });
      },
    ),
    { seed: 2, numRuns: 100 },
  ));

const withFirst = (name, cellAt) =>
  `${name},a,b\n${many(20, (row) => `${cellAt(row)},${Math.sin(row)},${Math.cos(row)}\n`).join('')}`;

test.each([
  ['customerID', (row) => (row * 7919) % 1000],
  ['Unnamed: 0', (row) => row + Math.floor(row / 10)],
])('a column %s of IDs is reported, unless an option says what it is', async (name, cellAt) => {
  const table = withFirst(name, cellAt);
  expect((await read(table)).warnings).toEqual([expect.stringMatching(/looks like an ID.*use --row-labels$/)]);
  for (const rowLabels of [true, false]) expect((await read(table, { rowLabels })).warnings).toEqual([]);
});

test.each([
  ['paid', (row) => (row * 7919) % 1000],
  ['sorted', (row) => row * row],
  ['ID', (row) => 10.5 + row / 7],
])('a column %s of measurements is not taken for IDs', async (name, cellAt) => {
  expect((await read(withFirst(name, cellAt))).warnings).toEqual([]);
});
