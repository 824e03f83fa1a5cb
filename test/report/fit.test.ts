import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fitTable } from '../../src/cli/fit-table.js';
import { fit } from '../../src/index.js';
import { pageOf } from '../../src/report/fit-page.js';
import { heapsOf } from '../../src/report/heaps.js';
import { drawnRanks } from '../../src/report/quantile-chart.js';
import { summaryOf } from '../../src/report/summary.js';
import { scratchFolders } from '../support/helpers.js';
import { evenLine, fan, mostlyZeros, noisyLine } from '../support/spread.js';

const newFolder = scratchFolders();
const line = noisyLine(() => 1, 60);
const withResponse = (change, { x, y } = line) => ({ x, y: y.map(change) });

async function report(columns, flags = {}) {
  const folder = newFolder();
  const [path, page] = [join(folder, 'in.csv'), join(folder, 'page.html')];
  const rows = columns.y.map((_, row) => Object.values(columns).map((values) => values[row]));
  writeFileSync(path, [Object.keys(columns), ...rows].join('\n'));
  const { text, json } = await fitTable(path, { ...flags, report: page }, {});
  const html = readFileSync(page, 'utf8');
  return { html, json, text: text.join('\n'), noticed: html.match(/class="diagnostics">(.*?)<\/div>/s)[1] };
}

/** A chart's marks and paths in the units of its axes, which are read from their ticks. */
function chartOf(html, id) {
  const svg = html.split('<svg').find((part) => part.includes(`<clipPath id="${id}"`));
  const [toX, toY] = [/d="M([\d.]+) 12V\d+"\/><text[^>]*>([^<]+)/g, /d="M76 ([\d.]+)H\d+"\/><text[^>]*>([^<]+)/g].map(
    (pattern) => {
      const ticks = [...svg.matchAll(pattern)].map((found) => found.slice(1).map(Number));
      const [[from, low], [to, high]] = [ticks[0], ticks.at(-1)];
      return (pixel) => low + ((pixel - from) * (high - low)) / (to - from);
    },
  );
  const placesOf = (text, pattern) =>
    [...text.matchAll(pattern)].map(([, x, y]) => ({ x: toX(x), y: toY(y), pixel: +y }));
  return {
    inliers: placesOf(svg, /class="inlier" cx="([\d.]+)" cy="([\d.]+)"/g),
    arrowheads: svg.match(/rotate\(-?\d+\)" d=/g)?.length ?? 0,
    path: (kind) => placesOf(svg.match(new RegExp(`class="${kind}" d="([^"]+)`))[1], /[ML](\S+) ([^LZ]+)/g),
  };
}

const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const SMALL = { x: [1, 2, 3, 4, 5, 6], y: [2.1, 4.9, 8.2, 17.5, 24.1, 37.3] };

describe("under least squares the figures are R's", () => {
  const flags = { method: 'ols', formula: 'y ~ poly(x, 2)', level: 0.9 };

  test('the intervals are those of confint, in the summary and on the page', async () => {
    const { text, html } = await report(SMALL, flags);
    expect(text).toMatch(/^90% confidence intervals:\n +Lower +Upper\n.*\n.*\n +poly\(x, 2\)2 +0.6803 +1.648$/m);
    expect(html).toMatch(/<th>90% interval<.*<td>0.6803 to 1.648</s);
  });

  test('the bands end where predict.lm puts them', async () => {
    const chart = chartOf((await report(SMALL, flags)).html, 'fit');
    const ends = (kind) => [0, -1].map((place) => chart.path(kind).at(place).y);
    expect([...ends('confidence'), ...ends('prediction')]).toEqual(close([-0.466, 4.895, -1.777, 6.206], 1));
  });

  test('the Q–Q plot is qqnorm of the weighted residuals over sigma', async () => {
    const { html } = await report({ ...SMALL, w: [1, 4, 1, 9, 1, 2] }, { ...flags, weights: 'w' });
    const { inliers } = chartOf(html, 'quantiles');
    expect(inliers.map(({ x }) => x)).toEqual(close([-1.282, -0.643, -0.202, 0.202, 0.643, 1.282], 2));
    expect(inliers.map(({ y }) => y)).toEqual(close([-1.173, -1.072, -0.05, 0.166, 0.19, 0.64], 2));
  });
});

test('normal noise of unequal spread lies on the diagonal of the Q–Q plot, in a thinned table too', async () => {
  const { html } = await report(noisyLine((x) => 0.2 * Math.exp(0.8 * x), 8000));
  const { inliers } = chartOf(html, 'quantiles');
  expect(inliers.length).toBeLessThan(1500);
  expect(inliers.filter(({ x, y }) => Math.abs(x - y) > (Math.abs(x) < 2.5 ? 0.15 : 0.6))).toEqual([]);
  expect(html).toMatch(/Of 8000 rows, 15\d\d are drawn/);
});

test('a thinned Q–Q plot keeps every row of both tails', () => {
  const ranks = drawnRanks(1e6);
  const ends = [...Array(50).keys()];
  expect([ranks.slice(0, 50), ranks.slice(-50).reverse()]).toEqual([ends, ends.map((rank) => 999_999 - rank)]);
  expect(ranks.length).toBeLessThan(1500);
  expect(drawnRanks(7)).toEqual([0, 1, 2, 3, 4, 5, 6]);
});

test.each(['fit', 'fitted', 'quantiles'])('gross outliers do not flatten the chart "%s"', async (id) => {
  const { html } = await report(withResponse((value, row) => [1e300, -1e300, 1e4][row] ?? value));
  const { inliers, arrowheads } = chartOf(html, id);
  const heights = inliers.map(({ pixel }) => pixel);
  expect(arrowheads).toBe(3);
  expect(Math.max(...heights) - Math.min(...heights)).toBeGreaterThan(40);
});

test('under a cap that is far too small, the residuals stay in view', async () => {
  const { html } = await report(line, { tau: 1e-9 });
  expect(['fitted', 'residuals'].map((id) => chartOf(html, id).arrowheads)).toEqual([0, 0]);
  expect(html).not.toContain('NaN');
});

describe('the page says what the fit noticed', () => {
  test('nothing, in sound data', async () => {
    expect((await report(evenLine())).noticed).toBe(
      '<p>The fit noticed no unequal spread, no unusual heap of tied responses and no rival fit.</p>',
    );
  });

  test('by how much the spread varies, and with which column', async () => {
    const { x, y } = fan();
    const { noticed } = await report(
      { other: x.map((_, row) => row % 7), x, y },
      { formula: 'y ~ other + poly(x, 2)' },
    );
    // The true ratio is e^3.2, or 24.5.
    expect(Math.abs(Math.log(noticed.match(/about ([\d.]+) times/)[1] / 24.5))).toBeLessThan(0.4);
    expect(noticed).toContain('It tends to grow with x.');
  });

  test('a heap that is no majority', async () => {
    const { noticed } = await report(withResponse((value, row) => (row % 5 < 2 ? 0 : value), evenLine()));
    expect(noticed).toContain('120 of 300 rows (40%) are tied at y = 0.');
  });

  test('a tied majority, once', async () => {
    const { html, json } = await report(mostlyZeros());
    expect(json.warnings.join()).toContain('are tied');
    expect(html.match(/\d+ of 300 rows[^.]*tied[^.]*/g)).toEqual(['210 of 300 rows (70%) are tied at y = 0']);
  });

  test.each([
    [{ method: 'ols' }, 'unequal spread or a rival fit, under --method ols'],
    [{ method: 'huber' }, 'unequal spread or a rival fit, under --method huber'],
    [{ tau: 5 }, 'unequal spread or a rival fit, under a given --tau'],
    [{ solver: 'hybrid' }, 'unequal spread or a rival fit, under --solver hybrid'],
    [{ spread: 'constant' }, 'unequal spread, under --spread constant'],
    [{ formula: 'y ~ 1' }, 'unequal spread, as there is no predictor'],
  ])('and what it did not look for under %o', async (flags, words) => {
    const { noticed } = await report(fan(), flags);
    expect(noticed).toContain(`did not look for ${words}.`);
    expect(noticed).not.toContain('no unequal spread');
  });
});

test.each([
  ['a floor and a ceiling', evenLine().y.map((value) => Math.min(Math.max(value, 3), 8)), [3, 8]],
  ['rounded values', evenLine().y.map(Math.round), []],
  ['values of which most are rounded', evenLine().y.map((value, row) => (row % 9 ? Math.round(value) : value)), []],
  ['ratings with a favourite', evenLine().y.map((_, row) => (row % 20 < 9 ? 7 : 1 + (row % 6))), []],
])('the heaps in %s', (_, values, expected) => {
  expect(heapsOf(Float64Array.from(values), false).map(({ value }) => value)).toEqual(expected);
});

test("readings and rivals are shown, and users' text in them stays text", async () => {
  const result = await fit(line.x, line.y);
  const facts = {
    ...{ source: 's', method: 'acls', response: 'y', formula: 'y ~ x', intercept: true, level: 0.95, warnings: [] },
    request: { tau: 'auto', spread: 'auto', solver: 'auto' },
    result: { ...result, names: ['(Intercept)', '<i>'] },
    diagnostics: { tiedRows: 0, rivalTerms: [1] },
    readings: ['<i> was read as dates'],
    observed: Float64Array.from(line.y),
    predictors: [Float64Array.from(line.x)],
    lines: line.x.map((_, row) => row + 2),
  };
  expect(summaryOf(facts)).toContain('<i> was read as dates');
  const html = pageOf(facts);
  expect(html).toMatch(/rival fit is nearly as good but differs in &#60;i&#62;,.*&#60;i&#62; was read as dates/s);
  expect(html).not.toMatch(/<i>|no rival/);
});

test.each([
  ['an exact fit', withResponse((_, row) => (row < 5 ? 99 : 2 * line.x[row]))],
  ['a constant response', withResponse(() => 4)],
  ['an aliased column', { twice: line.x.map((value) => 2 * value), ...line }],
  ['a constant column', { ...line, x: line.x.map(() => 3) }],
  ['no degrees of freedom', { x: [1, 2], y: [3, 7] }],
  ['one row', { y: [3] }],
  ['no intercept', line, { intercept: false }],
  ['missing values', withResponse((value, row) => (row % 9 ? value : 'NA'))],
  ['weights of 0', { w: line.x.map((_, row) => row % 3), ...line }, { weights: 'w' }],
  ['a pole', { ...line, x: line.x.map((_, row) => (row % 2 ? 1 : -1) * (1 + (row % 5))) }, { formula: 'y ~ I(1/x)' }],
  ['a huge predictor', { ...line, x: line.x.with(0, 1e300) }],
])('the page of a fit with %s has only numbers in its charts', async (_, columns, flags) => {
  const { html, text } = await report(columns, flags);
  expect(html + text).not.toMatch(/NaN|Infinity|undefined|d="MZ?"/);
  expect(chartOf(html, 'residuals').inliers.length).toBeGreaterThan(0);
});
