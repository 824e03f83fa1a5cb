/* global document, innerWidth */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CHROMIUM, openBrowser, openPage } from '../support/browser.js';
import { capfit, expectRefusal, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const cwd = scratch();
const folder = join(cwd, 'capfit-demo');
const HOSTILE = '<img src=x onerror=document.title=1>';

beforeAll(async () => {
  const { stdout, stderr } = await capfit(['demo', '--json'], { cwd });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'simd', page: 'capfit-demo/index.html' });
});

test("the commands on the demo's page run, and give its figures", async () => {
  const html = readFileSync(join(folder, 'index.html'), 'utf8');
  const results = [];
  for (const [, command] of html.matchAll(/<pre>capfit (.*?)<\/pre>/g)) {
    results.push(JSON.parse((await capfit([...command.split(' '), '--json'], { cwd: folder })).stdout));
  }
  const [line, video, picture] = results;
  expect(line.coefficients[1]).toBeCloseTo(2, 1);
  expect(picture.psnrAfter).toBeGreaterThan(40);
  for (const text of [
    `<b>${line.coefficients[1].toFixed(2)}</b>`,
    `${video.frames} frames`,
    `PSNR ${picture.psnrAfter.toFixed(1)} dB`,
  ])
    expect(html).toContain(text);
});

test("the demo replaces an earlier demo, and none of a user's files", async () => {
  expect((await capfit(['demo'], { cwd })).stdout).toMatch(/Open capfit-demo.index.html/);
  const site = scratch();
  writeFileSync(join(site, 'index.html'), 'mine');
  await expectRefusal(['demo', '--out', site], /index.html is not from an earlier demo/);
  expect(readdirSync(site)).toEqual(['index.html']);
});

if (!CHROMIUM) console.warn('The browser tests are skipped: install chromium, or set CAPFIT_CHROMIUM.');

describe.skipIf(!CHROMIUM).each([1200, 360])('in a browser %i pixels wide', (width) => {
  let browser;
  beforeAll(async () => void (browser = await openBrowser()));
  afterAll(() => browser.close());
  const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

  test('the demo shows its chart and pictures, and plays its clips, offline', async () => {
    const { page, troubles } = await openPage(browser, join(folder, 'index.html'), width);
    await page.locator('#video video').first().scrollIntoViewIfNeeded();
    await page.waitForFunction(() => [...document.querySelectorAll('video')].every((video) => video.currentTime > 0.3));
    expect(await page.$$eval('video', (videos) => videos.map((video) => video.videoWidth))).toEqual([320, 320, 320]);
    expect(await page.$$eval('img', (images) => images.map((image) => image.naturalWidth))).toEqual([400, 400, 400]);
    expect([await page.locator('circle.inlier').count(), await page.locator('circle.outlier').count()]).toEqual([
      80, 20,
    ]);
    expect([await overflow(page), troubles]).toEqual([0, []]);
  });

  test("a fit's report draws its charts, and shows a column's name as text", async () => {
    const here = scratch();
    writeFileSync(join(here, 'table.csv'), readFileSync(join(folder, 'points.csv'), 'utf8').replace('x', HOSTILE));
    await capfit(['fit', 'table.csv', '--report', 'fit.html'], { cwd: here });
    const { page, troubles } = await openPage(browser, join(here, 'fit.html'), width);
    expect(await page.locator('h1').textContent()).toBe(`y ~ ${HOSTILE}`);
    expect([await page.locator('img').count(), await page.locator('svg .outlier').count()]).toEqual([0, 80]);
    for (const chart of await page.locator('svg').all()) expect((await chart.boundingBox()).width).toBeGreaterThan(300);
    expect([await overflow(page), troubles]).toEqual([0, []]);
  });
});
