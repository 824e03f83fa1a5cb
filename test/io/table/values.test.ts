import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isReading } from '../../../src/core/reading.js';
import { categoryWarnings, cellsOf, holdsCategories, labelsOf } from '../../../src/io/table/categories.js';
import { CellStore } from '../../../src/io/table/cell-store.js';
import { Column } from '../../../src/io/table/column.js';
import { columnNamed } from '../../../src/io/table/find-column.js';
import { groupRows } from '../../../src/io/table/groups.js';
import { checkMarks, describeReadings, numbersAsFitted, numbersOf, readingOf } from '../../../src/io/table/numbers.js';
import { tableReader } from '../../support/tables.js';

const read = tableReader();

/** A column of these cells, with bars between them, beside one of whole numbers. */
async function column(cells, options = {}, delimiter = ',') {
  const rows = cells.split('|').map((cell, row) => `${row}${delimiter}"${cell}"\n`);
  const table = await read(`n${delimiter}x\n${rows.join('')}`, options);
  return [table, table.columns[1]];
}
const valuesOf = async (...args) => [...numbersOf(...(await column(...args)))];
const day = (iso) => expect.closeTo(Date.parse(iso) / 86_400_000, 9);

test.each([
  ['10%|0.7 %|-2%|0', [0.1, 0.007, -0.02, 0]],
  ['$9.99|-$5|$-5|($1,200.50)|$ (3)| $ -  |7', [9.99, -5, -5, -1200.5, -3, 0, 7]],
  ['1.234,50 €|-2 €|1.000 €', [1234.5, -2, 1000]],
  ["CHF 1'234.50|CHF 2", [1234.5, 2]],
  ['1\u202f234,5|12 000', [1234.5, 12000]],
  ['1,23,456|12.50-|(4)', [123456, -12.5, -4]],
  ['3,752|3,340', [3752, 3340]],
  ['1.234|2.345', [1.234, 2.345]],
  ['1,234|0,5', [1.234, 0.5]],
  ['#DIV/0!|1|#WERT!|Err:502|#N/A', [NaN, 1, NaN, NaN, NaN]],
  ['10:30|11:15|NaT', [0.4375, 0.46875, NaN]],
  ['10.2022|11.2023', [10.2022, 11.2023]],
  ['06:00|6:00 PM|12:00 am', [0.25, 0.75, 0]],
])('%s are the numbers %j', async (cells, values) => expect(await valuesOf(cells)).toEqual(values));

test.each([
  ['2023-01-05|2023/1/6 12:00|2023-01-05T14:30:00.5+01:00', '2023-01-05 2023-01-06T12:00Z 2023-01-05T13:30:00.5Z'],
  ['05/01/2023|25/01/2023', '2023-01-05 2023-01-25'],
  ['1/5/23 2:30 PM|1/25/23', '2023-01-05T14:30Z 2023-01-25'],
  ['05.01.2023|06.02.99', '2023-01-05 1999-02-06'],
  [
    '5 Jan 2023|Jan 6, 2023|07-Jan-23|Sun, 8 Jan 2023|5. März 2023',
    '2023-01-05 2023-01-06 2023-01-07 2023-01-08 2023-03-05',
  ],
  ['2011-12|2012-01|Feb 2012', '2011-12-01 2012-01-01 2012-02-01'],
  ['10.2022|01.2023', '2022-10-01 2023-01-01'],
  ['1/2023|20230105T083000|05JAN2023:08:30:00', '2023-01-01 2023-01-05T08:30Z 2023-01-05T08:30Z'],
  ['2023-03-26 01:00:00 CET|2023-03-26 03:00:00 CEST', '2023-03-26T00:00Z 2023-03-26T01:00Z'],
  ['Nov-22|Dec-22|Jan-23', '2022-11-01 2022-12-01 2023-01-01'],
])('%s are dates', async (cells, dates) => expect(await valuesOf(cells)).toEqual(dates.split(' ').map(day)));

test.each([
  '1.2.10|1.3.11',
  '1:10|1:20',
  '1:2|1:10|1:05',
  '$10|$20|$30+',
  '1-5|6-10',
  'SEPT2|MARCH1',
  'Mar-01|Sep-02',
  'Jan|May',
  '2010-11|2011-12',
  '(1)|(2)',
  '08:00-12:00|12:00-14:00',
])('%s are categories', async (cells) => expect(holdsCategories(...(await column(`${cells}|${cells}`)))).toBe(true));

test.each([
  ['01/02/2024|03/04/2024', ',', /"01\/02\/2024" on line 2.*--date-order dmy or --date-order mdy/],
  ['23-01-15|23-01-16', ',', /--date-order ymd/],
  ['13/01/2024|01/13/2024', ',', /dates in one order/],
  ['2023-02-28|2023-02-29|2023-03-01', ',', /"2023-02-29" on line 3, which is not a date/],
  ['1,234|2,345', '\t', /--decimal point/],
  ['1.234|2.345', ';', /--decimal comma/],
  ['1.338 €|2.120 €', '\t', /--decimal comma/],
  ['23/02/05', ',', /--date-order ymd/],
  ['1.5|2,5', ';', /one kind of decimal mark/],
  ['$5|€5', ',', /one currency/],
  ['10%|20', ',', /as percentages/],
  ['1|-|3', ',', /zero or missing/],
])('%s is refused, but only as numbers', async (cells, delimiter, words) => {
  const found = await column(cells, {}, delimiter);
  expect(labelsOf(...found)).toEqual(cells.split('|'));
  expect(() => numbersOf(...found)).toThrow(words);
});

test('an option, whole hundreds or another column settles what is open', async () => {
  expect(await valuesOf('01/02/2024', { dateOrder: 'mdy' })).toEqual([day('2024-01-02')]);
  expect(await valuesOf('1,234', { decimal: 'comma' })).toEqual([1.234]);
  expect(await valuesOf('899|1.003|314', {}, ';')).toEqual([899, 1003, 314]);
  const table = await read('a;b;c;d\n1.234;0,5;01/02/2024;13/02/2024\n');
  expect(table.columns.map((one) => numbersOf(table, one)[0])).toEqual([
    1234,
    0.5,
    day('2024-02-01'),
    day('2024-02-13'),
  ]);
  await expect(valuesOf('0.5', { decimal: ',' })).rejects.toThrow(/leave out --decimal/);
  await expect(valuesOf('1', { dateOrder: 'iso' })).rejects.toThrow(/must be dmy, mdy or ymd/);
});

test('semicolons speak for a decimal comma, with a warning', async () => {
  const [table, x] = await column('1,234', {}, ';');
  expect([numbersOf(table, x)[0], checkMarks(table, [x])]).toEqual([1.234, [expect.stringMatching(/--decimal point/)]]);
});

test.each([
  ['1,550|2,000', ',', 1550],
  ['1.234|2.345|250|500', '\t', 1234],
  ['1.020|950|1.130', '\t', 1.02],
])('%s is a guess, and gets a warning', async (cells, delimiter, first) => {
  const [table, x] = await column(cells, {}, delimiter);
  expect([numbersOf(table, x)[0], checkMarks(table, [x])]).toEqual([first, [expect.stringMatching(/--decimal/)]]);
});

test("another column's decimal point outweighs whole hundreds", async () => {
  const table = await read('a b\n0.5 1.234\n1 998\n2 999\n');
  expect([...numbersOf(table, table.columns[1])]).toEqual([1.234, 998, 999]);
});

test("a logger's lines of units are skipped, and its names kept", async () => {
  const table = await read('time,T1,T2\ns,degC,degC\n,Avg,Avg\n0,1.5,2\n1,2.5,3\n2,1,1\n3,1,1\n');
  expect([table.columns.map(({ name }) => name), table.lines[0]]).toEqual([['time', 'T1', 'T2'], 4]);
  expect(table.warnings).toEqual([2, 3].map((line) => expect.stringContaining(`line ${line} was skipped as units`)));
});

test("a sheet of factors alone has its header above R's row numbers", async () => {
  const { columns, labels } = await read('"","sample","arm"\n"1","s1","a"\n"2","s2","b"\n');
  expect([columns.map(({ name }) => name), labels]).toEqual([
    ['sample', 'arm'],
    ['1', '2'],
  ]);
});

test('dates in an unknown spelling are pointed out', async () => {
  expect(categoryWarnings(...(await column('1-Jan|2-Jan|1-Jan|2-Jan')))).toEqual([
    expect.stringMatching(/if it holds dates/),
  ]);
  const distinct = await column('1-Jan|2-Jan|3-Jan');
  expect(() => holdsCategories(...distinct)).toThrow(/no date in a known spelling/);
});

test('the summary groups the columns that were read alike', async () => {
  const table = await read('a,b,c,d\n1%,2%,3,25/01/2023\n1%,#REF!,4,\n');
  expect(describeReadings(table.columns)).toEqual([
    'a, b: percentages, so 10% is 0.1',
    'd: dates, day first, as days since 1970-01-01',
    'b: 1 spreadsheet error as missing',
  ]);
});

test('new rows are read as the fitted ones were, unless they show otherwise or are of another kind', async () => {
  const asFitted = async (fitted, cells) => {
    const reading = readingOf((await column(fitted))[1]);
    expect(reading === undefined || isReading(JSON.parse(JSON.stringify(reading)))).toBe(true);
    return numbersAsFitted(...(await column(cells, {}, '\t')), reading).values[0];
  };
  expect(await asFitted('25/01/2023', '01/02/2024')).toEqual(day('2024-02-01'));
  expect(await asFitted('25/01/2023', '01/22/2024')).toEqual(day('2024-01-22'));
  for (const cell of ['May-23', '05.2023']) expect(await asFitted('2023-01-25', cell)).toEqual(day('2023-05-01'));
  expect(await asFitted('24/01/23|25/01/23', '26/01/23')).toEqual(day('2023-01-26'));
  expect([await asFitted('1,200.5', '1,234'), await asFitted('10%', '0.2')]).toEqual([1234, 0.2]);
  for (const pair of [
    ['2023-01-25', '19000'],
    ['19000', '2023-01-25'],
    ['10%', '10'],
    ['$5', '€5'],
  ])
    await expect(asFitted(...pair)).rejects.toThrow(/the model was fitted on/);
});

test('names match in any case, unless that leaves two', async () => {
  const table = await read('Größe,ab,AB\n1,2,3\n#REF!,2,3\n', { group: 'größe' });
  expect([table.group.name, columnNamed(table, 'Größe'.normalize('NFD')).name, columnNamed(table, 'AB').name]).toEqual([
    'Größe',
    'Größe',
    'AB',
  ]);
  expect(() => columnNamed(table, 'Ab')).toThrow(/"ab", "AB"/);
  expect(groupRows(table, 'größe')).toMatchObject({ names: ['1'], dropped: [1] });
});

test('dates above numbers are names, and a lone date is not split at its spaces', async () => {
  expect((await read('id,2023-01-01,2023-02-01\na,1,2\n')).columns[1].name).toBe('2023-01-01');
  expect([...(await read('when\n5 Jan 2023 12:00\n')).columns[0].numbers]).toEqual([day('2023-01-05T12:00Z')]);
});

test('a plain number has the value that Number gives it, and keeps its text', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.stringMatching(/^[+-]?[0-9]{1,12}(\.[0-9]{0,12})?([eE][+-]?[0-9]{1,2})?$/), {
        minLength: 1,
        maxLength: 300,
        size: 'max',
      }),
      async (cells) => {
        const found = await column(cells.join('|'));
        expect([[...numbersOf(...found)], cellsOf(found[1])]).toEqual([cells.map(Number), cells]);
      },
    ),
    { seed: 3, numRuns: 30 },
  ));

test('a workbook stores 1.234 as a number, whatever --decimal says of its text', () => {
  const store = new CellStore();
  store.add('1.234');
  const setting = { delimiter: ',', typed: true, decimal: ',', columns: [], lines: [2] };
  expect([...new Column('x', 0, store, setting).numbers]).toEqual([1.234]);
});
