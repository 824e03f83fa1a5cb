/* global document, MutationObserver, requestAnimationFrame, window */
// How soon the page of `capfit retouch` answers, on a scan of 24 megapixels, in Chromium.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { encodeImage } from '../dist/io/image-file.js';
import { eachMarked, wholeOf } from '../dist/retouch/boxes.js';
import { capsulesOf, rasterise } from '../dist/retouch/raster.js';
import { landscape } from '../dist/samples/picture.js';
import { CHROMIUM, openBrowser } from '../test/support/browser.js';
import { drag, settled, startRetouch } from '../test/support/retouch.js';
import { compare, figure, hasData, printTable } from './harness.js';
import { SCAN, tiledScan } from './inpaint-speed.js';

const [WIDTH, HEIGHT] = [6000, 4000];
const REPEATS = 3;
const PATIENCE = 1_800_000;
// Each follows the scratch that runs between the corners.
const along = (from, to) => [from, to].map((share) => [share * WIDTH, share * HEIGHT]);
const STROKES = {
  '100 pixels': along(0.5, 0.514),
  '1000 pixels': along(0.3, 0.439),
  'corner to corner': along(0.001, 0.999),
};

async function scratchedScan() {
  const scan = hasData(SCAN) ? await tiledScan(WIDTH, HEIGHT) : landscape(WIDTH, HEIGHT);
  for (const patch of rasterise(capsulesOf({ points: along(0, 1), radius: 1.5 }), scan)) {
    eachMarked(patch, wholeOf(scan), (_, pixel) => {
      for (let at = 3 * pixel; at < 3 * pixel + 3; at++) scan.data[at] = (scan.data[at] + 255) / 2;
    });
  }
  return scan;
}

/**
 * Runs in the page. It counts from the next such event to the frame after the stroke's trail has given way to its repair, and
 * to the frame after the last fill is drawn.
 */
function startClock(type) {
  const [stage, trails] = ['stage', 'trails'].map((id) => document.getElementById(id));
  const when = (test) =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => {
        if (!test()) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now()));
      });
      observer.observe(stage, { attributes: true, childList: true, subtree: true });
    });
  window.clock = new Promise((resolve) => {
    const start = async ({ timeStamp }) => {
      const ends = [when(() => trails.children.length === 0), when(() => stage.ariaBusy === 'false')];
      const [first, last] = (await Promise.all(ends)).map((end) => (end - timeStamp) / 1000);
      resolve({ first, last });
    };
    window.addEventListener(type, start, { once: true });
  });
}

async function clocked(page, type, act) {
  await page.evaluate(startClock, type);
  await act();
  return page.evaluate(() => window.clock);
}

/** Runs in the page: the seconds from a move of the slider to the frame after the one that shows it. */
async function slideTo(step) {
  const slider = document.getElementById('sensitivity');
  const started = performance.now();
  slider.value = step;
  for (const type of ['input', 'change']) slider.dispatchEvent(new Event(type));
  for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
  return (performance.now() - started) / 1000;
}

async function strokeAndUndo(page, points) {
  const stroke = await clocked(page, 'pointerup', () => drag(page, points, 20));
  const notice = await page.textContent('#notice');
  if (!/^(Repaired|Protected)/.test(notice)) throw new Error(`the stroke did nothing: ${notice}`);
  return { ...stroke, undo: (await clocked(page, 'click', () => page.click('#undo'))).last };
}

async function benchStrokes(page) {
  const rows = [];
  const timeAll = async (label) => {
    for (const [name, points] of Object.entries(STROKES)) {
      const [times] = await compare([() => strokeAndUndo(page, points)], REPEATS);
      const seconds = [times.first, times.last, times.undo].map((time) => figure(time, 2));
      rows.push([`${label}, ${await page.textContent('#size-value')}`, name, ...seconds]);
    }
  };
  for (const tool of ['snap', 'eraser', 'brush']) {
    await page.check(`#${tool}`);
    await timeAll(tool);
  }
  // So wide a brush needs texture.
  for (let press = 0; press < 4; press++) await page.keyboard.press(']');
  await timeAll('brush');
  for (let press = 0; press < 4; press++) await page.keyboard.press('[');
  printTable(
    'retouch: seconds from the end of a stroke',
    ['Tool', 'Stroke', 'First repair shown', 'Final repair shown', 'Undo'],
    rows,
  );
}

async function benchSlider(page) {
  let step = 50;
  const slide = async () => {
    const tint = await page.evaluate(slideTo, (step += 5));
    const { first, last } = await clocked(page, 'pointerup', () => drag(page, STROKES['1000 pixels'], 20));
    await page.click('#undo');
    await settled(page);
    return { tint, first, last };
  };
  return (await compare([slide], REPEATS))[0];
}

export async function benchRetouch(scratch) {
  if (!CHROMIUM) return console.log('The page is not timed: install chromium, or set CAPFIT_CHROMIUM.\n');
  const [input, out] = ['scan.png', 'retouched.png'].map((name) => join(scratch, name));
  await writeFile(input, await encodeImage(input, await scratchedScan()));
  const browser = await openBrowser();
  let server;
  try {
    const page = await browser.newPage({ viewport: { width: 1600, height: 1000 } });
    const started = performance.now();
    const since = () => (performance.now() - started) / 1000;
    server = await startRetouch([input, '--out', out, '--no-open']);
    await page.goto(server.line);
    await page.waitForFunction(() => {
      const canvas = document.getElementById('picture');
      return canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[3] > 0;
    });
    const opened = since();
    await settled(page, PATIENCE);
    const searched = since();
    await benchStrokes(page);
    const slider = await benchSlider(page);
    const saving = await clocked(page, 'click', () => page.click('#save'));
    const waits = {
      'from the command to the picture': opened,
      'from the command to the automatic repair': searched,
      'from a move of the slider to its tint': slider.tint,
      'a brush stroke of 1000 pixels right after that, to its first repair': slider.first,
      'from that stroke until the whole repair has caught up': slider.last,
      'saving as PNG': saving.last,
    };
    const rows = Object.entries(waits).map(([name, seconds]) => [name, figure(seconds, 2)]);
    printTable('retouch: other waits', ['Wait', 'Seconds'], rows);
  } finally {
    await browser.close();
    await server?.stop();
  }
}
