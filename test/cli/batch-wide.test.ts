import { expect, test } from 'vitest';
import { headerOf } from '../../src/io/npy/header.js';
import { scratchFolders } from '../support/helpers.js';
import { runBatchIn } from '../support/run-batch.js';

const newFolder = scratchFolders();
const csv = (rows, delimiter = ',') => rows.map((cells) => `${cells.join(delimiter)}\n`).join('');
const npy = (values, ...shape) =>
  Buffer.concat([headerOf('<f8', ...shape), Buffer.from(Float64Array.from(values).buffer)]);

/** A design or responses may be rows of cells, text, or the bytes of an array. */
function run(design, responses, flags = {}, others = {}) {
  const entry = (name, content) =>
    Buffer.isBuffer(content)
      ? [`${name}.npy`, content]
      : [`${name}.csv`, Array.isArray(content) ? csv(content) : content];
  const [x, y] = [entry('sheet', design), entry('wide', responses)];
  const files = { ...Object.fromEntries([x, y]), ...others };
  return runBatchIn(newFolder(), files, { design: x[0], responses: y[0], method: 'ols', ...flags });
}

const figures = ({ rows }, ...names) =>
  rows.map((row) => [row.group, ...names.map((name) => +(+row[name].replace(',', '.')).toFixed(6) + 0)]);

// Sample i has the dose i and is treated if i is odd. Gene k follows 10k + k · dose + 5 · treated.
const PLACES = [0, 1, 2, 3, 4, 5, 6, 7];
const SHUFFLED = [5, 2, 7, 0, 3, 6, 1, 4];
const NAMES = PLACES.map((i) => `s-${i}`);
const levels = (k) => PLACES.map((i) => 10 * k + k * i + 5 * (i % 2));
const sheetOf = (order = SHUFFLED, nameOf = (i) => NAMES[i], title = 'sample') => [
  ['dose', title, 'arm'],
  ...order.map((i) => [i, nameOf(i), i % 2 ? 'drug' : 'control']),
];
const countsOf = (header = NAMES, corner = ['gene'], idOf = (k) => [`g${k}`]) => [
  [...corner, ...header],
  ...[1, 2, 3].map((k) => [...idOf(k), ...levels(k)]),
];
const linesOf = (names) => names.map((name, at) => [name, 10 * (at + 1), at + 1, 5]);
const GENES = linesOf(['g1', 'g2', 'g3']);
const fitted = (result) => figures(result, '(Intercept)', 'dose', 'armdrug');

test('samples are matched by name, in any order, and their column is no predictor', async () => {
  const result = await run(sheetOf(), countsOf());
  expect(fitted(result)).toEqual(GENES);
  expect(result.warnings).toBe('');
  expect(result.text).toMatch(
    /^~ dose \+ arm\nmatched 8 observations by name: the header of wide.csv with column "sample"/,
  );
  expect(Object.keys(result.json)).not.toContain('findings');
});

test.each([
  [
    'row labels in the sheet',
    sheetOf().map(([dose, name, arm], row) => [row ? name : '', dose, arm]),
    countsOf(),
    GENES,
  ],
  ['an unnamed first column', sheetOf(), countsOf(NAMES, ['']), GENES],
  ["R's short header", sheetOf(), countsOf(NAMES, []), GENES],
  ["pandas' index before the names", sheetOf(), countsOf(NAMES, ['', 'symbol'], (k) => [k - 1, `g${k}`]), GENES],
  ['numeric gene IDs', sheetOf(), countsOf(NAMES, ['entrez'], (k) => [`00${k}`]), linesOf(['001', '002', '003'])],
  ['numeric IDs under any name', sheetOf(), countsOf(NAMES, ['locus'], (k) => [70 + k]), linesOf(['71', '72', '73'])],
  ['numeric sample IDs', sheetOf(SHUFFLED, (i) => 101 + i), countsOf(PLACES.map((i) => 101 + i)), GENES],
  ['samples that are counted from 1', sheetOf(SHUFFLED, (i) => 1 + i), countsOf(PLACES.map((i) => 1 + i)), GENES],
  ["names as R's read.csv leaves them", sheetOf(), countsOf(PLACES.map((i) => `s.${i}`)), GENES],
  [
    'a second column of names',
    sheetOf().map((cells, row) => [...cells, row ? `run${row}.fq` : 'file']),
    countsOf(),
    GENES,
  ],
  ['spaces within the quotes', sheetOf(), countsOf(NAMES.map((name) => `"${name} "`)), GENES],
  ['no gene names', sheetOf(), countsOf(NAMES, [], () => []), linesOf(['0', '1', '2'])],
])('%s', async (_, sheet, counts, expected) => expect(fitted(await run(sheet, counts))).toEqual(expected));

test('a header of doses matches the column of doses, which is a predictor if it is named', async () => {
  const [sheet, counts] = [sheetOf().map(([dose, , arm]) => [dose, arm]), countsOf(PLACES, ['strain'])];
  expect(fitted(await run(sheet, counts, { x: 'dose,arm' }))).toEqual(GENES);
  expect((await run(sheet, counts)).warnings).toMatch(/column "dose" names the observations, so it is no predictor/);
});

test("featureCounts' annotations are left out, and a .csv result has commas", async () => {
  const counts = countsOf(NAMES, ['Geneid', 'Chr', 'Start', 'Length'], (k) => [`g${k}`, 'chr1', 900 * k, 50]);
  const result = await run(sheetOf(), `# Program:featureCounts\n${csv(counts, '\t')}`);
  expect(fitted(result)).toEqual(GENES);
  expect(result.warnings).toMatch(/wide.csv: left out 2 name\(s\) that sheet.csv lacks: "Start", "Length"/);
});

test('a category that only an absent sample has gets no coefficient', async () => {
  const result = await run([...sheetOf(), [9, 'failed', 'blank']], countsOf());
  expect(result.json.names).toEqual(['(Intercept)', 'dose', 'armdrug']);
  expect(fitted(result)).toEqual(GENES);
  expect(result.warnings).toBe('sheet.csv: left out 1 name(s) that wide.csv lacks: "failed"');
});

test('missing and infinite values spoil only their own, and repeated genes stay apart', async () => {
  const [sheet, counts] = [sheetOf(), countsOf(NAMES, ['gene'], (k) => [k < 3 ? 'twin' : 'g3'])];
  [sheet[1][0], counts[1][6], counts[2][2], counts[3][1]] = ['', 999, 'NA', '-Inf'];
  const result = await run(sheet, counts, { stats: true });
  expect(fitted(result).slice(0, 2)).toEqual(linesOf(['twin', 'twin']));
  expect(result.rows.map(({ rows }) => rows).slice(0, 2)).toEqual(['7', '6']);
  expect(result.rows[2].status).toBe('infinite-value');
  expect(result.warnings).toMatch(
    /more than one row.*"twin"\n.*1 missing value.*\n.*dropped 1 row with a missing value: line 2/,
  );
});

test('the sheet takes a formula, factors and weights', async () => {
  const sheet = sheetOf().map((cells, row) => [...cells, row ? Number(cells[0] !== 2) : 'w']);
  const counts = countsOf();
  counts[1][3] = 999;
  expect(fitted(await run(sheet, counts, { weights: 'w' }))).toEqual(GENES);
  const means = await run(sheet, counts, { formula: '~ arm + dose - 1', weights: 'w' });
  expect(figures(means, 'armcontrol', 'armdrug')[0]).toEqual(['g1', 10, 15]);
  expect((await run(sheet, counts, { x: 'w', factor: 'w' })).json.names).toEqual(['(Intercept)', 'w1']);
});

test('weights may be a table like the responses, or one column', async () => {
  const counts = countsOf();
  counts[2][3] = 999;
  const weights = counts.map((cells, row) => cells.map((cell, col) => (row && col ? Number(cell !== 999) : cell)));
  expect(fitted(await run(sheetOf(), counts, { weights: 'w.csv' }, { 'w.csv': csv(weights) }))).toEqual(GENES);
  const column = { 'w.csv': csv(PLACES.map((i) => [Number(i !== 2)])) };
  expect(fitted(await run(sheetOf(PLACES), counts, { weights: 'w.csv' }, column))).toEqual(GENES);
  await expect(run(sheetOf(), counts, { weights: 'w.csv' }, column)).rejects.toThrow(/in two orders/);
  const swapped = { 'w.csv': csv([0, 2, 1, 3].map((row) => weights[row])) };
  await expect(run(sheetOf(), counts, { weights: 'w.csv' }, swapped)).rejects.toThrow(/other names than the responses/);
});

test('without names the match is by position, and says so', async () => {
  const nameless = sheetOf(PLACES).map(([dose, , arm]) => [dose, arm]);
  const headed = await run(nameless, countsOf());
  expect(fitted(headed)).toEqual(GENES);
  expect(headed.warnings).toMatch(/matched 8 observations by position/);
  const array = await run(sheetOf(PLACES), npy([1, 2, 3].flatMap(levels), 3, 8));
  expect(fitted(array)).toEqual(linesOf(['0', '1', '2']));
  expect(array.text).toMatch(/by position/);
  const design = npy(
    PLACES.flatMap((i) => [i, i % 2]),
    8,
    2,
  );
  expect(figures(await run(design, countsOf()), '(Intercept)', 'x1', 'x2')).toEqual(GENES);
});

test('numbers that overlap by chance are no names', async () => {
  const times = PLACES.map((i) => [i + 1]);
  const rows = [1, 2].map((k) => times.map(([t]) => k * t));
  expect(figures(await run(times, rows), 'V1')).toEqual([
    ['0', 1],
    ['1', 2],
  ]);
  const indexed = [['', ...PLACES], ...rows.map((cells, k) => [`g${k}`, ...cells])];
  expect(figures(await run([['t'], ...times], indexed, { header: true }), 't')).toEqual([
    ['g0', 1],
    ['g1', 2],
  ]);
});

test.each([
  ['other names', sheetOf(SHUFFLED, (i) => `x${i}`), countsOf(), {}, /names do not match: .*"s-0".*"x5"/],
  [
    'a slip',
    sheetOf(SHUFFLED, (i) => (i ? NAMES[i] : 's-O')),
    countsOf(),
    {},
    /has "s-O", which .* lacks, and that has "s-0"/,
  ],
  ['a sample twice in the sheet', sheetOf([...SHUFFLED, 3]), countsOf(), {}, /"s-3" is repeated in column "sample"/],
  ['a sample twice in the header', sheetOf(), countsOf(NAMES.with(0, 's-3')), {}, /"s-3" is repeated in the header/],
  ['too few rows', [['dose'], [1], [2]], countsOf(), {}, /has 8 column\(s\) of numbers, but .* has 2 row\(s\)/],
  ['the wrong axis', sheetOf(), countsOf(), { axis: 0 }, /names the columns of .*; give --axis 1/],
  [
    'a word among the counts',
    sheetOf(),
    countsOf().with(2, ['g2', 'low', ...levels(2).slice(1)]),
    {},
    /"low" on line 3/,
  ],
  ['a response in the formula', sheetOf(), countsOf(), { formula: 'dose ~ arm' }, /begin it with the ~/],
])('%s is refused', (_, sheet, counts, flags, words) => expect(run(sheet, counts, flags)).rejects.toThrow(words));

// Sensor a rises by 2 a day, and sensor b by 3 a degree.
const dayOf = (i) => `2024-03-${11 + i}`;
const heatOf = (i) => (i * i) % 7;
const SENSORS = [['date', 'a', 'b'], ...PLACES.map((i) => [dayOf(i), 2 * i, 3 * heatOf(i)])];
const weatherOf = (order, title = 'date') => [[title, 'heat'], ...order.map((i) => [dayOf(i), heatOf(i)])];

test('sensors in columns are matched by date over the days that both files have', async () => {
  const weather = weatherOf([9, ...SHUFFLED.slice(1)], 'day');
  const result = await run(weather, SENSORS, { axis: 0, x: 'day,heat' });
  expect(figures(result, 'day', 'heat')).toEqual([
    ['a', 2, 0],
    ['b', 0, 3],
  ]);
  expect(result.warnings).toMatch(/wide.csv: left out 1 .*"2024-03-16"\nsheet.csv: left out 1 .*"2024-03-20"$/);
  expect((await run(weather, SENSORS, { axis: 0 })).json.names).toEqual(['(Intercept)', 'heat']);
});

test('a key that is all the sheet has is the predictor', async () => {
  const days = weatherOf(SHUFFLED).map(([day]) => [day]);
  expect(figures(await run(days, SENSORS, { axis: 0 }), 'date')[0]).toEqual(['a', 2]);
  const byRow = SENSORS[0]
    .map((_, col) => SENSORS.map((cells) => cells[col]))
    .with(0, ['sensor', ...PLACES.map(dayOf)]);
  expect(figures(await run(days, byRow), 'date')[0]).toEqual(['a', 2]);
});

test('one file may be both the design and the responses', async () => {
  const both = (flags) => run('', SENSORS, { design: 'wide.csv', axis: 0, ...flags });
  expect(figures(await both({ x: 'date' }), 'date').map(([name]) => name)).toEqual(['a', 'b']);
  expect(figures(await both({ formula: '~ date + b' }), 'date', 'b')).toEqual([['a', 2, 0]]);
  await expect(both({})).rejects.toThrow(/name its predictors with --x/);
  await expect(both({ x: 'date', axis: undefined })).rejects.toThrow(/give --axis 0/);
});

test('two columns may name a row together', async () => {
  const place = (i) => [i < 4 ? 'north' : 'south', i % 4];
  const sheet = [['site', 'plot', 'heat'], ...SHUFFLED.map((i) => [...place(i), heatOf(i)])];
  const wide = [['site', 'plot', 'b'], ...PLACES.map((i) => [...place(i), 3 * heatOf(i)])];
  expect(figures(await run(sheet, wide, { axis: 0, x: 'heat' }), 'heat')).toEqual([['b', 3]]);
});

test.each([
  ['other days', weatherOf(PLACES.map((i) => i + 10)), { axis: 0 }, /names do not match/],
  [
    'other days under another name',
    weatherOf(
      PLACES.map((i) => i + 10),
      'day',
    ),
    { axis: 0 },
    /names do not match/,
  ],
  ['a day twice', weatherOf([...PLACES, 2]), { axis: 0 }, /"2024-03-13" is repeated/],
  ['no --axis', weatherOf(PLACES), {}, /names the rows of .*; give --axis 0/],
  ['no --axis and no names', weatherOf(PLACES).map(([, heat]) => [heat]), {}, /, or give --axis 0/],
])('sensors with %s are refused', (_, sheet, flags, words) =>
  expect(run(sheet, SENSORS, flags)).rejects.toThrow(words),
);

const numbered = (rows, title = '', start = 0) => rows.map((cells, row) => [row ? row - 1 + start : title, ...cells]);
const slopeOfB = (result) => figures(result, 'heat').find(([name]) => name === 'b')[1];
const BY_HEAT = { axis: 0, x: 'heat' };

test.each([
  ["pandas' row numbers", '', 0],
  ["R's row numbers", '', 1],
  ['the row numbers of a subset', '', 5],
  ['running IDs', 'id', 1],
])('%s give way to dates and names', async (_, title, start) => {
  const both = (sheet, wide) => run(numbered(sheet, title, start), numbered(wide, title, start), BY_HEAT);
  const later = (days, name) =>
    weatherOf(
      PLACES.map((i) => i + days),
      name,
    );
  const result = await both(later(1), SENSORS);
  expect(slopeOfB(result)).toBe(3);
  expect(/column "id" of sheet.csv differ in 7 paired row/.test(result.warnings)).toBe(title === 'id');
  expect(slopeOfB(await both(later(1, 'day'), SENSORS))).toBe(3);
  await expect(both(later(10), SENSORS)).rejects.toThrow(/names do not match: column "date"/);
  await expect(both(later(10, 'day'), SENSORS)).rejects.toThrow(/names do not match: column "date"/);

  const wide = [['sample', 'b'], ...PLACES.map((i) => [NAMES[i], 3 * heatOf(i)])];
  const sheet = [['sample', 'heat'], ...SHUFFLED.map((i) => [NAMES[i], heatOf(i)])];
  expect(slopeOfB(await both(sheet, wide))).toBe(3);
  await expect(both(sheet.with(1, ['slip', 4]), wide)).rejects.toThrow(/has "slip", which .*wide.csv lacks/);
});

test("a header that counts the samples goes with the sheet's IDs, and not with its row numbers", async () => {
  const counts = countsOf(PLACES.map((i) => i + 1));
  const sheet = (idOf, title) => numbered(sheetOf(SHUFFLED, idOf, title), '', 1);
  expect(
    fitted(
      await run(
        sheet((i) => i + 1),
        counts,
      ),
    ),
  ).toEqual(GENES);
  const slip = (i) => (i ? i + 1 : 11);
  await expect(run(sheet(slip), counts)).rejects.toThrow(/has "11", which .*wide.csv lacks/);
  expect((await run(sheet(slip, 'mouse'), counts)).warnings).toMatch(/by position/);
});

test('running IDs serve where the dates repeat and agree', async () => {
  const twiceADay = (rows) =>
    numbered(
      rows.map((cells, row) => (row ? cells.with(0, dayOf(row >> 1)) : cells)),
      'id',
      1,
    );
  const result = await run(twiceADay(weatherOf(PLACES)), twiceADay(SENSORS), BY_HEAT);
  expect([slopeOfB(result), result.warnings]).toEqual([3, '']);
});

test('a count from 0 is not matched with a count from 1', async () => {
  const sheet = numbered([['heat'], ...PLACES.map((i) => [heatOf(i)])], 'id', 1);
  expect(slopeOfB(await run(sheet, numbered(SENSORS.map((cells) => cells.slice(1))), BY_HEAT))).toBe(3);
});

test('a column that both files have must agree in the paired rows', async () => {
  const withSite = (rows, siteOf) => rows.map((cells, row) => [...cells, row ? siteOf(row) : 'site']);
  const sheet = withSite(weatherOf(PLACES), (row) => (row < 4 ? 'north' : 'south'));
  const wide = withSite(SENSORS, (row) => (row < 5 ? 'north' : 'south'));
  expect((await run(sheet, wide, BY_HEAT)).warnings).toMatch(
    /differ in 1 paired row\(s\), such as "north" and "south"/,
  );
  const undated = [sheet, wide].map((rows) =>
    numbered(
      rows.map((cells) => cells.slice(1)),
      'id',
      1,
    ),
  );
  await expect(run(...undated, BY_HEAT)).rejects.toThrow(/only the rows' numbers match, and column "site"/);
});

test('a first column with the values of a column of the sheet is a key, whatever their names', async () => {
  const wide = [['minute', 'b'], ...PLACES.map((i) => [5 * i, 3 * heatOf(i)])];
  const sheet = (step) => [['min', 'heat'], ...SHUFFLED.map((i) => [step * i, heatOf(i)])];
  expect(figures(await run(sheet(5), wide, BY_HEAT), 'heat')).toEqual([['b', 3]]);
  expect(figures(await run(numbered(sheet(5)), numbered(wide), BY_HEAT), 'heat')).toEqual([['b', 3]]);
  expect((await run(sheet(300), wide, BY_HEAT)).warnings).toMatch(/by position/);
});

test('a date and a time in two columns match by value', async () => {
  const moment = (i, seconds) => [dayOf(i >> 1), `${i % 2 ? 18 : '06'}:00${seconds}`];
  const sheet = [['Date', 'Time', 'heat'], ...SHUFFLED.map((i) => [...moment(i, ':00'), heatOf(i)])];
  const wide = [['Date', 'Time', 'b'], ...PLACES.map((i) => [...moment(i, ''), 3 * heatOf(i)])];
  const result = await run(sheet, wide, BY_HEAT);
  expect([slopeOfB(result), result.warnings]).toEqual([3, '']);
});

test('months match by value beside a column of totals', async () => {
  const sheet = [['month', 'heat'], ...[3, 1, 4, 2].map((month) => [`2023-0${month}-01`, month])];
  const result = await run(sheet, 'store,Jan-23,Feb-23,Mar-23,Apr-23,Total\nb,3,6,9,12,30\n', { x: 'heat' });
  expect(slopeOfB(result)).toBe(3);
  expect(result.warnings).toBe('wide.csv: left out 1 name(s) that sheet.csv lacks: "Total"');
});

test('a sample that is mostly text is reported for its text', async () => {
  const counts = countsOf().map((cells, row) => (row ? cells.with(4, 'Filtered') : cells));
  await expect(run(sheetOf(), counts)).rejects.toThrow(/column "s-3" holds "Filtered" on line 2/);
});

test('row labels without a heading get no warning, unless they may be a predictor', async () => {
  expect((await run(numbered(sheetOf()), countsOf(NAMES, ['']))).warnings).toBe('');
  const sheet = sheetOf().map(([dose, name], row) => (row ? [dose, name, row % 3] : ['', name, 'age']));
  expect((await run(sheet, countsOf())).warnings).toMatch(/sheet.csv: column 1 has no name/);
});

test('a table that is read in pieces keeps its quotes, its line numbers and a convention that shows late', async () => {
  const note = 'é'.repeat(500);
  const row = (k) => [k === 2000 ? '"a\nb"' : `g${k}`, note, ...levels(k % 9).map((level) => `1.${100 + level}`)];
  const rows = [['\ufeffgene', 'note', ...NAMES], ...Array.from({ length: 5000 }, (_, k) => row(k))];
  const last = ['last', note, ...levels(1).map((level) => `1.${100 + level},0`)];
  const result = await run(sheetOf(), csv([...rows, last], ';').trimEnd());
  const expected = (name, k) => [name, 1100 + 10 * k, k, 5];
  expect(result.rows).toHaveLength(5001);
  expect(fitted({ rows: [0, 2000, 4999, 5000].map((k) => result.rows[k]) })).toEqual([
    expected('g0', 0),
    expected('a\nb', 2),
    expected('g4999', 4),
    expected('last', 1),
  ]);
  expect(result.text).toMatch(/group thousands/);
  await expect(run(sheetOf(), csv([...rows, last.with(3, 'low')], ';'))).rejects.toThrow(/"low" on line 5003/);
});
