/* global document, innerWidth */
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { locateFfmpeg } from '../../src/io/ffmpeg/locate.js';
import { CHROMIUM, openBrowser, openPage } from '../support/browser.js';
import { capfit, expectRefusal, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const cwd = scratch();
const folder = join(cwd, 'capfit-demo');
const HOSTILE = '<img src=x onerror=document.title=1>';
const RAW_GREY = ['-f', 'rawvideo', '-pix_fmt', 'gray', '-'];
const FILES = [
  'background.mp4',
  'background.png',
  'cars.csv',
  'clean.png',
  'clip-and-mask.mp4',
  'clip.mp4',
  'damaged.png',
  'found.png',
  'index.html',
  'mask.mp4',
  'points.csv',
  'repaired.png',
];

beforeAll(async () => {
  const { stdout, stderr } = await capfit(['demo', '--json'], { cwd });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'simd', page: 'capfit-demo/index.html' });
});

const pageText = () => readFileSync(join(folder, 'index.html'), 'utf8').replace(/\s+/g, ' ');

test('the demo writes its inputs and results, and its page says that the inputs are generated', () => {
  expect(readdirSync(folder).sort()).toEqual(FILES);
  expect(pageText()).toContain('The inputs below are generated');
  expect(pageText()).not.toMatch(/NaN|undefined|Infinity/);
});

test("the commands on the demo's page run, and give its figures", async () => {
  const [html, here] = [pageText(), scratch()];
  cpSync(folder, here, { recursive: true });
  const results = [];
  for (const [, command] of html.matchAll(/<pre>npx capfit (.*?)<\/pre>/g)) {
    results.push(JSON.parse((await capfit([...command.split(' '), '--json'], { cwd: here })).stdout));
  }
  const [picture, video, , line] = results;
  expect(picture.psnrAfter).toBeGreaterThan(picture.psnrBefore + 10);
  const events = readFileSync(join(here, 'results/events.csv'), 'utf8').trim().split('\n').slice(1);
  expect(events).toHaveLength(3);
  const flags = readFileSync(join(here, 'parts/outliers.csv'), 'utf8').match(/,1\b/g);
  expect(flags).toHaveLength(8);
  // Least squares gives 4.50 litres a tonne on the table without its slips.
  expect(Math.abs(1000 * line.coefficients[1] - 4.5)).toBeLessThan(0.15);
  for (const text of [
    `Repaired: PSNR ${picture.psnrAfter.toFixed(1)} dB`,
    `capfit repaired ${Math.round(100 * picture.damagedFraction)}%`,
    `${video.frames} frames of ${video.width} × ${video.height}`,
    ...events.map((row) => `<td>${parseFloat(row).toFixed(1)} s</td>`),
    '<b>8 of the 9 slips</b>, and raised 0 false alarms',
    `<b>${(1000 * line.coefficients[1]).toFixed(2)}</b>`,
  ])
    expect(html).toContain(text);
  expect(Number(/(\d+)% of the pixels of the vehicles/.exec(html)[1])).toBeGreaterThan(90);
});

test("each frame of the demo's video has that frame's mask on its right", async () => {
  const { path } = await locateFfmpeg();
  const decoded = (name, filter) =>
    execFileSync(path, ['-v', 'error', '-i', join(folder, name), '-vf', `${filter}scale=80:45`, ...RAW_GREY], {
      maxBuffer: 1 << 24,
    });
  for (const [name, left] of [
    ['clip.mp4', 0],
    ['mask.mp4', 320],
  ]) {
    const [alone, half] = [decoded(name, ''), decoded('clip-and-mask.mp4', `crop=320:180:${left}:0,`)];
    expect(half.length).toBe(alone.length);
    // A shift of one frame would move the edges of the cars by far more than the encoding does.
    expect(half.reduce((worst, value, at) => Math.max(worst, Math.abs(value - alone[at])), 0)).toBeLessThan(40);
  }
});

test("the demo replaces an earlier demo, and leaves a file manager's files", async () => {
  const names = ['.DS_Store', 'Thumbs.db'];
  for (const name of names) writeFileSync(join(folder, name), '');
  expect((await capfit(['demo'], { cwd })).stdout).toMatch(/On generated input.*Open capfit-demo.index.html/s);
  expect(readdirSync(folder).sort()).toEqual([...names, ...FILES]);
});

test.each([
  ['index.html', { 'index.html': 'mine' }],
  ['cars.csv', { 'index.html': '<title>capfit demo</title> points.csv', 'points.csv': '', 'cars.csv': 'mine' }],
])("the demo does not replace a user's %s", async (name, files) => {
  const site = scratch();
  for (const [file, text] of Object.entries(files)) writeFileSync(join(site, file), text);
  await expectRefusal(['demo', '--out', site], new RegExp(`${name} is not from an earlier demo`));
  expect(readdirSync(site).sort()).toEqual(Object.keys(files).sort());
  expect(readFileSync(join(site, name), 'utf8')).toBe('mine');
});

if (!CHROMIUM) console.warn('The browser tests are skipped: install chromium, or set CAPFIT_CHROMIUM.');

describe.skipIf(!CHROMIUM).each([1200, 360])('in a browser %i pixels wide', (width) => {
  let browser;
  beforeAll(async () => void (browser = await openBrowser()));
  afterAll(() => browser.close());
  const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

  test('the demo shows its chart and pictures, and plays its video, offline', async () => {
    const { page, troubles } = await openPage(browser, join(folder, 'index.html'), width);
    await page.locator('#video video').first().scrollIntoViewIfNeeded();
    await page.waitForFunction(() => [...document.querySelectorAll('video')].every((video) => video.currentTime > 0.3));
    expect(await page.$$eval('video', (videos) => videos.map((video) => video.videoWidth))).toEqual([640]);
    expect(await page.$$eval('img', (images) => images.map((image) => image.naturalWidth))).toEqual([
      450, 450, 450, 450, 320,
    ]);
    expect([await page.locator('circle.inlier').count(), await page.locator('svg .outlier').count()]).toEqual([111, 5]);
    expect(await page.locator('mark').allTextContents()).toEqual(['132', '3494']);
    expect([await overflow(page), troubles]).toEqual([0, []]);
  });

  test("a fit's report draws its charts, and shows a column's name as text", async () => {
    const here = scratch();
    writeFileSync(join(here, 'table.csv'), readFileSync(join(folder, 'points.csv'), 'utf8').replace('x', HOSTILE));
    await capfit(['fit', 'table.csv', '--report', 'fit.html'], { cwd: here });
    const { page, troubles } = await openPage(browser, join(here, 'fit.html'), width);
    expect(await page.locator('h1').textContent()).toBe(`y ~ ${HOSTILE}`);
    expect([await page.locator('img').count(), await page.locator('svg .outlier').count()]).toEqual([0, 20]);
    for (const chart of await page.locator('svg').all()) expect((await chart.boundingBox()).width).toBeGreaterThan(300);
    expect([await overflow(page), troubles]).toEqual([0, []]);
  });
});
