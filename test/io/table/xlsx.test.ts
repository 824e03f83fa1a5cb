import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { openDelimited } from '../../../src/io/table/records.js';
import { fileWith, fixture, recordsOf, workbookOf } from '../../support/table-files.js';

const SEVERAL = fixture('xlsxwriter.xlsx');
const read = (rows, options = {}) => recordsOf(fileWith(workbookOf(rows, options)));
const rowsOf = (...cells) => cells.map((cell) => `<row><c><v>1</v></c>${cell}</row>`).join('');

test.each(['openpyxl', 'xlsxwriter', 'libreoffice'])('a sheet from %s gives its stored values', async (writer) => {
  expect(await recordsOf(fixture(`${writer}.xlsx`))).toMatchObject({
    typed: true,
    lines: [3, 4, 5],
    rows: [
      'text|number|share|price|day|moment|time|duration|flag',
      'a & b|0.125|0.125|1234.5|2023-01-05|2023-03-26T02:00:00|12:30:00|1.5|TRUE',
      'Zürich|-1e-7||0|1969-12-31|2024-02-29|00:00:01|0.25|FALSE',
    ],
  });
});

test('the first visible sheet with data is read, and the others with data are named', async () => {
  const { source, warnings } = await recordsOf(SEVERAL);
  expect(source).toBe(`${SEVERAL} (sheet "Data")`);
  expect(warnings).toEqual([`${SEVERAL}: sheet "Data" was read; use --sheet for "Old" (hidden), "2"`]);
});

test.each([
  ['dATA', 'Data'],
  ['old', 'Old'],
  ['4', 'Data'],
  ['2', '2'],
])('--sheet %s is the sheet %s', async (wanted, name) => {
  expect((await recordsOf(SEVERAL, wanted)).source).toContain(`(sheet "${name}")`);
});

test('a number that counts a hidden sheet gets a warning, and a name none', async () => {
  expect((await recordsOf(SEVERAL, '4')).warnings).toEqual([expect.stringMatching(/sheet 4 is "Data"/)]);
  expect((await recordsOf(SEVERAL, 'Data')).warnings).toEqual([]);
});

test.each([
  ['Chart', /is a chart/],
  ['Blank', /is empty/],
  ['0', /no sheet "0"/],
  ['Date', /no sheet "Date".*"Data".*from 1 to 5/],
])('--sheet %s is refused', (sheet, words) => expect(recordsOf(SEVERAL, sheet)).rejects.toThrow(words));

test('merged cells, hidden rows and a total with no result are each reported', async () => {
  const { rows, warnings } = await recordsOf(SEVERAL, '2');
  expect(rows).toEqual(['Yields||', 'plot|x|y', 'north|1|2', '|2|4', 'south|3|7', '||#N/A']);
  expect(warnings.join('\n')).toMatch(/C6, have no saved result.*\n.*hidden.*\n.*merged.*A3:A4/);
});

test('formulas give their saved results, and a column with none is refused', async () => {
  expect(await recordsOf(fixture('libreoffice.xlsx'), 'Formulas')).toMatchObject({
    rows: ['x|y', '1|2', '2|#DIV/0!', '3|'],
    warnings: [],
  });
  await expect(recordsOf(fixture('openpyxl.xlsx'), 'Formulas')).rejects.toThrow(/from B2 down.*recalculate/);
});

test('a result of 0 is doubted only in a column of them that awaits calculation', async () => {
  const results = (...values) => rowsOf(...values.map((value) => `<c><f>X</f><v>${value}</v></c>`));
  const settings = '<calcPr fullCalcOnLoad="1"/>';
  await expect(read(results(0, 0), { settings })).rejects.toThrow(/no saved result/);
  expect(await read(results(0, 0))).toMatchObject({ rows: ['1|0', '1|0'], warnings: [] });
  expect(await read(results(0, 3), { settings })).toMatchObject({ rows: ['1|0', '1|3'], warnings: [] });
});

test.each([
  ['yyyy\\-mm\\-dd;@', 1, '1900-01-01'],
  ['m/d/yy', 59, '1900-02-28'],
  ['m/d/yy', 61, '1900-03-01'],
  ['[$-409]mmmm', 44931, '2023-01-05'],
  ['dd.mm.yyyy', 44931.99999999999, '2023-01-06'],
  ['d/m/yy h:mm:ss.000', 44931.5 + 0.25 / 86400, '2023-01-05T12:00:00.25'],
  ['mm:ss.0', 90 / 86400, '00:01:30'],
  ['h:mm', 44931.25, '2023-01-05T06:00:00'],
  ['m/d/yy', 1e12, '#NUM!'],
  ['yyyymmdd', 44931, '2023-01-05'],
  ['h:mm', 44931.3333333333, '2023-01-05T08:00:00'],
  ['[$S/.-280A] #,##0.00', 45, '45'],
  ['[mm]:ss', 0.5, '0.5'],
  ['0.0 "days"', 45, '45'],
  ['[Red]General\\d', 45, '45'],
  ['#,##0 [$USD]', 45, '45'],
  ['0.00E+00', 45, '45'],
])('in the format %s, %d is %s', async (format, value, text) => {
  expect((await read(`<row><c s="1"><v>${value}</v></c></row>`, { format })).rows).toEqual([text]);
});

test.each([
  ['a built-in date format', '<c s="2"><v>44931</v></c>', '2023-01-05'],
  ['an ISO date', '<c t="d"><v>2023-01-05T01:00:00</v></c>', '2023-01-05T01:00:00'],
  ['a prefix', '<x:c><x:v>1.10000000000000009</x:v></x:c>', '1.1'],
  [
    'runs and a phonetic guide',
    '<c t="inlineStr"><is><r><t>a </t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>',
    'a b',
  ],
  ['both a value and text', '<c><v>2</v><is><t>2.0</t></is></c><c t="inlineStr"><is><t>a</t></is></c>', '2|a'],
  ['an escape', '<c t="str"><v>a_x0009_b_x000D_</v></c>', 'a\tb'],
])('a cell with %s is read', async (_, cell, text) => {
  expect((await read(rowsOf(cell))).rows).toEqual([`1|${text}`]);
});

test.each(['1', 'true'])('date1904="%s" counts days from 1904', async (flag) => {
  const settings = `<workbookPr date1904="${flag}"/>`;
  expect((await read(rowsOf('<c s="2"><v>366</v></c>'), { settings })).rows).toEqual(['1|1905-01-01']);
});

test('a declared format overrules the built-in date format of the same number', async () => {
  expect((await read(rowsOf('<c s="1"><v>45</v></c>'), { format: '0.0', formatId: 71 })).rows).toEqual(['1|45']);
});

test('a workbook may have its parts at the top of the archive', async () => {
  expect((await read(rowsOf('<c s="2"><v>44931</v></c>'), { folder: '' })).rows).toEqual(['1|2023-01-05']);
});

test('only the rectangle of filled cells counts, with its blank rows', async () => {
  const far = (content) => `<row r="1048576"><c r="XFD1048576" s="1">${content}</c></row>`;
  const table = '<row r="2"><c r="C2"><v>1</v></c></row><row r="4"><c r="B4"><v>2</v></c></row>';
  expect(await read(table + far(''))).toMatchObject({ rows: ['|1', '|', '2|'], lines: [2, 3, 4] });
  await expect(read(table + far('<v>1</v>'))).rejects.toThrow(/A1:XFD1048576.*30 million.*stray cell/);
});

test('a sheet may neither declare more than the limit nor unpack to more than it declares', async () => {
  const rows = rowsOf(...Array(1000).fill(''));
  await expect(read(rows, { declared: { 'sheet.xml': 501 << 20 } })).rejects.toThrow(/limit of 500 MiB/);
  await expect(read(rows, { declared: { 'sheet.xml': 100 } })).rejects.toThrow(/damaged.*too many bytes/);
});

test('a damaged workbook is refused or gives the same cells', async () => {
  const whole = readFileSync(fixture('openpyxl.xlsx'));
  const { rows } = await recordsOf(fixture('openpyxl.xlsx'));
  await expect(recordsOf(fileWith(whole.subarray(0, -30)))).rejects.toThrow(/damaged or incomplete/);
  for (let at = 4; at < whole.length; at += 293) {
    const outcome = await recordsOf(fileWith(whole.with(at, whole[at] ^ 4))).catch((error) => error);
    if (!(outcome instanceof InputError)) expect(outcome.rows).toEqual(rows);
  }
});

test('an interrupt ends the thread that parses a sheet', async () => {
  const path = fileWith(workbookOf(rowsOf('').repeat(50_000)));
  const stopper = new AbortController();
  let thread;
  process.once('worker', (worker) => (thread = worker.once('online', () => stopper.abort())));
  await expect(openDelimited(path, stopper.signal)).rejects.toMatchObject({ name: 'AbortError' });
  expect(thread.threadId).toBe(-1);
});
