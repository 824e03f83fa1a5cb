import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { BACKENDS, capfit, CLI, expectRefusal, ROOT, scratchFolders } from '../support/helpers.js';

const newFolder = scratchFolders();
const HOUSES = join(ROOT, 'test/fixtures/houses.csv');
const TEXT = readFileSync(HOUSES, 'utf8');

// From R 4.2.2: lm(price ~ area + site + age), without row 7 and with it. Only least squares has lm's errors.
const INLIERS = {
  coefficients: [-0.18495415139, 1.99697764463, 20.25049999009, 12.36098210683, -0.51827500505],
};
const ALL_ROWS = {
  coefficients: [357.3800358721, 1.02676079418, -108.04191786092, -122.31817246242, -6.34504971263],
  standardErrors: [240.09946781437, 1.44597155079, 150.08885093181, 130.45226827132, 6.53273111935],
  pValues: [0.167469988169, 0.493878032967, 0.488098618679, 0.370519109232, 0.354319894273],
};

function expectFigures(result, expected) {
  for (const [field, values] of Object.entries(expected))
    expect(
      result[field].map((value, term) => value / values[term]),
      field,
    ).toEqual(values.map(() => expect.closeTo(1, 8)));
}

function save(content, name = 'table.csv') {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

async function fitJson(path, ...flags) {
  const { status, stdout, stderr } = await capfit(['fit', path, '--json', ...flags]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each(BACKENDS)("on %s the coefficients and the scale are those of R's lm on the inliers", async (backend) => {
  const result = await fitJson(HOUSES, '--backend', backend);
  expectFigures(result, INLIERS);
  expect(result).toMatchObject({
    names: ['(Intercept)', 'area', 'siteGenève', 'siteZürich', 'age'],
    scale: expect.closeTo(0.768237097896, 10),
    outliers: [7],
    dropped: [5],
    status: 'converged',
    backend,
    seconds: expect.any(Number),
  });
  expect(result).not.toHaveProperty('lowerBound');
});

test("--method ols is R's lm", async () => {
  expectFigures(await fitJson(HOUSES, '--method', 'ols'), ALL_ROWS);
});

test('--y, --x and --no-intercept choose the terms', async () => {
  const result = await fitJson(HOUSES, '--y', 'price', '--x', 'site,3,area', '--no-intercept');
  expect(result.names).toEqual(['siteBern', 'siteGenève', 'siteZürich', 'age', 'area']);
  expectFigures(result, {
    coefficients: [-0.18495415139, 20.0655458387, 12.17602795544, -0.51827500505, 1.99697764463],
  });
});

test('the summary lists outliers and dropped rows by line, from standard input too', () => {
  const { stdout, stderr } = spawnSync(process.execPath, [CLI, 'fit', '-'], { input: TEXT, encoding: 'utf8' });
  expect(stdout).toMatch(/^area +1\.99698 +0\.005\d+ +3\d\d\.?\d? +<2e-16 +\*\*\*$/m);
  expect(stdout).toMatch(/Outliers:\nLine +price +Fitted +Residual\n +9 +999\.5 /);
  expect(stderr).toBe('warning: standard input: dropped 1 row with a missing value: line 7\n');
});

describe('tables as people save them', () => {
  const semicolons = TEXT.replaceAll(',', ';').replaceAll('.', ',');
  test.each([
    ['a BOM and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', iconv.encode(TEXT.replaceAll(',', '\t'), 'utf16')],
    ['Windows-1252 with decimal commas', iconv.encode(semicolons, 'windows-1252')],
    [
      'a title, empty rows and a footnote',
      `Sales in 2020,,,\n,,,\n${TEXT.replace('\n98', '\n\n98')}\nSource: a survey\n`,
    ],
    ['every cell quoted', TEXT.replace(/[^,\n]+/g, '"$&"')],
    ['an empty cell', TEXT.replace('NA', '')],
    [
      "R's row names",
      TEXT.trim()
        .split('\n')
        .map((line, row) => `"${row || ''}",${line}`)
        .join('\n'),
    ],
  ])('%s', async (_, content) => {
    const result = await fitJson(save(content));
    expectFigures(result, INLIERS);
    expect(result).toMatchObject({ outliers: [7], dropped: [5] });
    expect(result.names[3]).toBe('siteZürich');
  });

  test('no header', async () => {
    const result = await fitJson(save(TEXT.slice(TEXT.indexOf('\n') + 1)));
    expectFigures(result, INLIERS);
    expect(result.names).toEqual(['(Intercept)', 'V1', 'V2Genève', 'V2Zürich', 'V3']);
  });

  test('--out answers in the dialect of the table', async () => {
    const out = join(newFolder(), 'rows.csv');
    await fitJson(save(semicolons), '--out', out);
    const rows = parse(readFileSync(out), { delimiter: ';', columns: true });
    expect(rows).toHaveLength(16);
    expect(rows[5]).toMatchObject({ row: '5', line: '7', fitted: '', outlier: '' });
    expect(rows[7]).toMatchObject({ observed: '999,5', fitted: expect.stringMatching(/^216,33/), outlier: '1' });
  });
});

const LABELLED = `name,x,y\n${[...'abcdefgh'].map((name, i) => `${name},${i},${2 * i}\n`).join('')}`;

test.each([
  [TEXT.replace('143', 'about 143'), [], /column "area" holds "about 143" on line 11, which is not a number/],
  [LABELLED, [], /column "name" holds "a" on line 2.*--row-labels/],
  [TEXT.replace('98,Bern,', '98,'), [], /line 3 has 3 cell\(s\) but the table has 4/],
  [TEXT.replace('461', 'inf'), [], /column "price" holds "inf" on line 5, which is infinite/],
  ['a,b,y\n1,2,3\n2,1,5\n', [], /fewer rows than coefficients/],
  ['a,b,y\n', [], /no rows of data/],
  [TEXT, ['--y', 'cost'], /--y names "cost".*its columns are "area", "site"/],
  [TEXT, ['--y', 'site'], /cannot be the response/],
  [TEXT, ['--x', 'area,price'], /--x names "price", which is the response/],
  [TEXT, ['--tau', '-1'], /--tau must be/],
  [TEXT, ['--time-limit', 'soon'], /--time-limit must be a positive number/],
])('bad input %# is refused, and nothing is written', async (content, flags, message) => {
  const path = save(content);
  await expectRefusal(['fit', path, '--out', `${path}.out`, ...flags], message);
  expect(readdirSync(join(path, '..'))).toEqual(['table.csv']);
});

test('no output replaces the input, or another output', async () => {
  const folder = newFolder();
  const [path, link] = ['houses.csv', 'link.csv'].map((name) => join(folder, name));
  copyFileSync(HOUSES, path);
  symlinkSync(path, link);
  for (const flag of ['--out', '--report', '--save'])
    await expectRefusal(['fit', path, flag, link], /overwrite the input/);
  await expectRefusal(['fit', path, '--out', join(folder, 'a'), '--save', join(folder, 'a')], /two outputs/);
  expect(readFileSync(path, 'utf8')).toBe(TEXT);
});

test("the page is self-contained, and users' text stays text in it and in the rows", async () => {
  const table = LABELLED.replace('x,y', '<script>x</script>,y').replace('c,2,4', '=1+1<img src=x>,2,40');
  const [page, out] = ['page.html', 'rows.csv'].map((name) => join(newFolder(), name));
  await fitJson(save(table), '--row-labels', '--report', page, '--out', out);
  const html = readFileSync(page, 'utf8');
  expect(html).not.toMatch(/<script|<img|<link|https?:|NaN/);
  expect(html).toContain('=1+1&');
  expect(html).toMatch(/least squares/i);
  expect(html.match(/<svg/g)).toHaveLength(3);
  expect(parse(readFileSync(out), { columns: true })[2]).toMatchObject({ label: "'=1+1<img src=x>", outlier: '1' });
});
