/* global document, innerWidth, requestAnimationFrame */
// One picture is retouched from start to end, so each test goes on from the one before.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodeImage } from '../../src/io/image-file.js';
import { CHROMIUM, openBrowser } from '../support/browser.js';
import { capfit, readImage, scratchFolders } from '../support/helpers.js';
import { covered, dustyPicture, errorWhere } from '../support/pictures.js';
import { distanceToPath, drag, path, placesOf, settled, startRetouch } from '../support/retouch.js';

const cwd = scratchFolders()();
const NAME = '<img src=x>.png';
const [WIDTH, HEIGHT] = [128, 96];
const isBlot = (x, y) => Math.hypot(x - 32, y - 32) < 3.5;
const isScratch = (x, y) => x > 10 && x < 90 && Math.abs(y - 63.5) < 1;
const deep = (picture) => ({
  ...picture,
  data: Uint16Array.from(picture.data, (level, at) => 256 * level + (at % 251)),
});
const DUSTY = dustyPicture(WIDTH, HEIGHT);
const [CLEAN, DAMAGED] = [DUSTY, covered(DUSTY, 10, (x, y) => 0.8 * isBlot(x, y) + 0.5 * isScratch(x, y))].map(deep);
const SPECK = [120.5, 24.5];
const ERASED = path(120, 18, 120, 30);

const open = (name) => sharp(join(cwd, name), { ignoreIcc: true });
async function valuesOf(name) {
  const bytes = await open(name).toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
  return { ...CLEAN, data: new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) };
}

describe.skipIf(!CHROMIUM)('the page in Chromium', () => {
  const troubles = [];
  let browser, page, server, profile;
  const start = (name = NAME) => startRetouch([name, '--out', 'saved/out.png', '--no-open', '--threads', '1'], { cwd });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const shows = (text) => page.getByText(text).waitFor();

  /** What the canvas has at a point of the picture, after the next frame. */
  async function colourAt(point) {
    const [place] = await placesOf(page, [point]);
    return page.$eval(
      '#picture',
      async (canvas, [x, y]) => {
        await new Promise(requestAnimationFrame);
        const { left, top } = canvas.getBoundingClientRect();
        return [
          ...canvas
            .getContext('2d')
            .getImageData(x - left, y - top, 1, 1)
            .data.subarray(0, 3),
        ];
      },
      place,
    );
  }
  const isTinted = async (point) => (([red, green]) => red > green + 40)(await colourAt(point));

  beforeAll(async () => {
    const tagged = sharp(DUSTY.data, { raw: DUSTY })
      .withDensity(600)
      .withIccProfile('p3')
      .withExif({ IFD0: { Make: 'Pinhole Works' } });
    const { icc, exif } = await sharp(await tagged.png().toBuffer()).metadata();
    const metadata = { profile: (profile = icc), exif: exif.subarray(exif.indexOf('II')), dpi: [600, 600] };
    writeFileSync(join(cwd, NAME), await encodeImage(NAME, DAMAGED, metadata));
    [browser, server] = await Promise.all([openBrowser(), start()]);
    const context = await browser.newContext({ viewport: { width: 800, height: 500 }, hasTouch: true });
    page = await context.newPage();
    context.on('weberror', (failure) => troubles.push(failure.error().message));
    context.on('console', (message) => /Content.Security/.test(message.text()) && troubles.push(message.text()));
    context.on('request', (request) => request.url().startsWith(server.line) || troubles.push(request.url()));
    await page.goto(server.line);
    await settled(page);
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  test('it names the picture as text, tints what was found, and shows the original while C is held', async () => {
    expect([await page.textContent('h1'), await page.locator('img').count()]).toEqual([NAME, 0]);
    expect([await isTinted(SPECK), await isTinted([64, 16])]).toEqual([true, false]);
    await press('t');
    const [, repaired] = await colourAt(SPECK);
    await page.keyboard.down('c');
    await expect.poll(async () => (await colourAt(SPECK))[1]).toBeGreaterThan(repaired + 60);
    await page.keyboard.up('c');
    expect((await colourAt(SPECK))[1]).toBe(repaired);
    await press('t');
  });

  test('the tint follows the slider with no request', async () => {
    const tintedAt = async (step) => {
      await page.$eval(
        '#sensitivity',
        (slider, value) => Object.assign(slider, { value }).dispatchEvent(new Event('input')),
        step,
      );
      return page.$eval('#picture', async (canvas) => {
        await new Promise(requestAnimationFrame);
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return data.reduce((count, red, at) => count + Number(at % 4 === 0 && red > data[at + 1] + 40), 0);
      });
    };
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    expect(await tintedAt(100)).toBeGreaterThan(2 * (await tintedAt(0)));
    expect(requests).toEqual([]);
    await page.locator('#sensitivity').fill('20');
    await settled(page);
  });

  test('the wheel zooms about the pointer, and two fingers zoom without drawing', async () => {
    const [[x, y], [far]] = await placesOf(page, path(40, 40, 50, 40));
    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -300);
    await expect.poll(async () => (await placesOf(page, path(50, 40)))[0][0] - x).toBeGreaterThan(1.5 * (far - x));
    const [[stillX, stillY]] = await placesOf(page, path(40, 40));
    expect(Math.hypot(stillX - x, stillY - y)).toBeLessThan(2);
    await press('0');
    const input = await page.context().newCDPSession(page);
    const touch = (type, ...places) =>
      input.send('Input.dispatchTouchEvent', { type, touchPoints: places.map((x, id) => ({ x, y: 200, id })) });
    await touch('touchStart', 200, 300);
    await touch('touchMove', 150, 350);
    await touch('touchEnd');
    await expect.poll(() => page.textContent('#zoom')).toBe(`${Math.round((200 * (far - x)) / 10)}%`);
    expect(await page.getAttribute('#undo', 'aria-disabled')).toBe('true');
    await press('0');
    await expect.poll(async () => (await placesOf(page, path(40, 40)))[0][0]).toBeCloseTo(x);
  });

  test('the mouse snaps, paints and erases, and a snap on sound ground says that it found nothing', async () => {
    await drag(page, path(10, 66, 40, 61, 70, 67, 92, 63), 3);
    await shows(/^Repaired \d+ pixels/);
    await press('[', '[', '[', '[', '[');
    await drag(page, path(30, 80, 60, 80));
    await shows(/No scratch stands out/);
    await press('b');
    await drag(page, path(32, 32));
    await drag(page, path(96, 80));
    await settled(page);
    expect(await isTinted([96, 80])).toBe(true);
    await press('Control+z', 'e', '[', '[', '[');
    await drag(page, ERASED);
    await settled(page);
    expect([await isTinted([96, 80]), await isTinted(SPECK)]).toEqual([false, false]);
  });

  test('leaving with unsaved work asks first, and a reload keeps the edits', async () => {
    const asked = [];
    page.once('dialog', (dialog) => (asked.push(dialog.type()), dialog.accept()));
    await page.reload();
    await settled(page);
    expect([asked, await page.inputValue('#sensitivity'), await isTinted([32, 36])]).toEqual([
      ['beforeunload'],
      '20',
      true,
    ]);
  });

  test('Tab reaches every control, and the keyboard alone paints', async () => {
    const reached = [];
    while (reached.at(-1) !== 'SUMMARY' && reached.length < 30) {
      await press('Tab');
      reached.push(await page.evaluate(() => document.activeElement.id || document.activeElement.tagName));
    }
    expect(reached.join(' ')).toBe(
      'undo redo save stage snap size sensitivity tint compare zoom-out zoom-in fit actual SUMMARY',
    );
    await page.focus('#stage');
    await press('b', '[', '[', '[', 'Enter', 'Shift+ArrowRight', 'Shift+ArrowRight', 'Enter');
    await settled(page);
    expect(await isTinted([80, 48])).toBe(true);
  });

  test('when the server has gone, the page says so and hands its edits to a new one', async () => {
    await server.stop();
    await shows(/has stopped, or cannot be reached/);
    const old = server;
    const handTo = async (address) => {
      await page.fill('#address', address);
      return (await Promise.all([page.context().waitForEvent('page'), page.press('#address', 'Enter')]))[0];
    };
    // A run on another picture of the same size takes nothing, and the edits are still there to hand on.
    writeFileSync(join(cwd, 'other.png'), await encodeImage('other.png', DUSTY));
    server = await start('other.png');
    const other = await handTo(server.line);
    await other.getByText(`they are for ${NAME}, of 128 × 96 pixels`).waitFor();
    await other.close();
    await server.stop();
    server = await start();
    const next = await handTo(server.line);
    await page.close();
    page = next;
    await page.waitForSelector('#undo[aria-disabled=false]');
    await settled(page);
    expect([await page.inputValue('#sensitivity'), await isTinted([80, 48])]).toEqual(['20', true]);
    troubles.splice(0, Infinity, ...troubles.filter((trouble) => !trouble.startsWith(old.line)));
  });

  test('a save that fails says so, and can be made again', async () => {
    mkdirSync(join(cwd, 'saved/out.png'), { recursive: true });
    await press('Control+s');
    await shows(/^Not saved\..*out.png is in the way/);
    rmSync(join(cwd, 'saved'), { recursive: true });
    await page.getByRole('button', { name: 'Save' }).click();
    await shows('Saved saved/out.png and saved/out.mask.png.');
    await settled(page);
  });

  test('the saved picture has the repairs, and its exact 16 bits outside the mask', async () => {
    const [saved, { pixels: mask }] = [
      await valuesOf('saved/out.png'),
      await readImage(join(cwd, 'saved/out.mask.png')),
    ];
    const isMarked = (x, y) => mask[y * WIDTH + x] === 255;
    expect(errorWhere(saved, DAMAGED, (x, y) => !isMarked(x, y))).toBe(0);
    expect(errorWhere(saved, DAMAGED, (x, y) => distanceToPath(ERASED, x, y) < 7)).toBe(0);
    for (const isDamaged of [isBlot, isScratch]) expect(errorWhere(saved, CLEAN, isDamaged)).toBeLessThan(6 * 256);
    const marks = path(32, 36, 80, 48, 104, 24, 120, 24, 96, 80, 48, 70).map(([x, y]) => isMarked(x, y));
    expect(marks).toEqual([true, true, true, false, false, false]);
    const { depth, icc, exif, density } = await open('saved/out.png').metadata();
    expect([depth, icc, exif.includes('Pinhole Works'), density]).toEqual(['ushort', profile, true, 600]);
  });

  test('capfit inpaint takes the saved mask as it is', async () => {
    const args = ['inpaint', NAME, '--mask', 'saved/out.mask.png', '--out', 'again.png', '--mask-out', 'used.png'];
    expect(await capfit([...args, '--quiet', '--threads', '1'], { cwd })).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
    expect((await open('used.png').raw().toBuffer()).equals(await open('saved/out.mask.png').raw().toBuffer())).toBe(
      true,
    );
    expect(errorWhere(await valuesOf('again.png'), CLEAN, isBlot)).toBeLessThan(6 * 256);
  });

  test('it fits 360 pixels, asked for nothing from elsewhere, and once saved lets its user leave', async () => {
    await page.setViewportSize({ width: 360, height: 640 });
    const overflows = () =>
      [document.documentElement, document.querySelector('aside')].map((part) => part.scrollWidth - innerWidth);
    expect(await page.evaluate(overflows)).toEqual([0, 0]);
    page.once('dialog', (dialog) => (troubles.push(dialog.type()), dialog.accept()));
    await page.reload();
    expect(troubles).toEqual([]);
  });
});
