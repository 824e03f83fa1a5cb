/* global capfit, run, runInWorker, tf */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import * as inNode from '../../src/index.js';
import { CHROMIUM, openBrowser } from '../support/browser.js';
import { largestDifference, ROOT, scratchFolders } from '../support/helpers.js';
import { ISOLATED, makeProject, pageOf, serveFolder } from '../support/site.js';
import { JOBS } from './jobs.js';

const scratch = scratchFolders();
const THREADED = [
  ['decompose', { threads: 2 }, 1000],
  ['fitBatch', { threads: 2, chunkSize: 4 }, 600],
];
const hasCores = availableParallelism() > 1;

/** The last digits of `Math` differ between versions of V8, and a GPU rounds in its own way. */
async function expectNodes({ close, same }, [job, , size], tolerance = 1e-5) {
  const expected = await JOBS[job](inNode, { backend: 'simd' }, size);
  expect(same).toEqual(expected.same);
  expect(largestDifference(close, expected.close)).toBeLessThanOrEqual(tolerance);
}

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser, folder;
  beforeAll(async () => {
    folder = makeProject(scratch(), { 'index.html': pageOf('page.js') });
    buildSync({ entryPoints: [join(ROOT, 'test/browser/page.js')], bundle: true, format: 'esm', outdir: folder });
    browser = await openBrowser({ webgpu: true });
  });
  afterAll(() => browser?.close());

  async function open(headers, prepare) {
    const site = await serveFolder(folder, headers);
    const page = await browser.newPage();
    const said = [];
    page.on('pageerror', ({ message }) => said.push(message));
    page.on('console', (message) => said.push(message.text()));
    if (prepare) await page.addInitScript(prepare);
    await page.goto(site.address);
    return { page, said, close: () => page.close().then(site.close) };
  }

  async function openForTest(...given) {
    const opened = await open(...given);
    onTestFinished(opened.close);
    return opened;
  }

  describe('a page that is not isolated', () => {
    let page, said, close;
    beforeAll(async () => void ({ page, said, close } = await open()));
    afterAll(() => close());

    test('has the seven functions and the errors, and no SharedArrayBuffer', async () => {
      const found = await page.evaluate(() => [Object.keys(capfit).sort(), typeof SharedArrayBuffer]);
      expect(found).toEqual([['InputError', 'UnavailableError', ...Object.keys(JOBS).sort()], 'undefined']);
    });

    test.each(Object.keys(JOBS))("gets Node's result from %s on simd", async (job) => {
      const { result, submissions } = await page.evaluate((request) => run(request), [job, {}]);
      await expectNodes(result, [job]);
      expect([result.backend ?? 'simd', submissions, said]).toEqual(['simd', 0, []]);
    });

    test.each(Object.keys(JOBS))("gets Node's result from %s on webgpu", async (job) => {
      const { result, submissions } = await page.evaluate((request) => run(request), [job, { backend: 'webgpu' }]);
      await expectNodes(result, [job], ['inpaint', 'streamBackground'].includes(job) ? 1 : 1e-3);
      expect(result.backend ?? 'webgpu').toBe('webgpu');
      // These two only open the back end.
      if (!['predict', 'psnr'].includes(job)) expect(submissions).toBeGreaterThan(1);
    });

    test('does a large job on one thread', async () => {
      const { result, workers } = await page.evaluate((request) => run(request), THREADED[0]);
      await expectNodes(result, THREADED[0]);
      expect(workers).toBe(0);
    });

    test.each([
      ['inpaint', { backend: 'simd' }, 1e-5],
      ['decompose', { backend: 'webgpu' }, 1e-3],
    ])('runs %s with %o in a Web Worker', async (job, options, tolerance) => {
      const { result } = await page.evaluate((request) => runInWorker(request), [job, options]);
      await expectNodes(result, [job], tolerance);
      expect(result.backend).toBe(options.backend);
    });

    test("repairs a canvas's ImageData", async () => {
      const speck = await page.evaluate(async () => {
        const pen = new OffscreenCanvas(32, 32).getContext('2d');
        const paint = (colour, ...box) => (
          Object.assign(pen, { fillStyle: colour }).fillRect(...box),
          pen.getImageData(0, 0, 32, 32)
        );
        paint('black', 0, 0, 32, 32);
        const mask = paint('white', 9, 0, 1, 1);
        paint('rgb(40, 90, 160)', 0, 0, 32, 32);
        const { image } = await capfit.inpaint(paint('white', 9, 0, 1, 1), { mask });
        return [...image.data.subarray(36, 40)];
      });
      expect(speck).toEqual([40, 90, 160, 255]);
    });

    test('gets its own events during a job, and can abort it', async () => {
      const outcome = await page.evaluate(() => {
        const picture = new ImageData(
          new Uint8ClampedArray(640_000).map((_, at) => at % 251),
          400,
        );
        return capfit.inpaint(picture, { signal: AbortSignal.timeout(1) }).catch(({ name }) => name);
      });
      expect(outcome).toBe('TimeoutError');
    });

    test.each([
      ['inpaint', ['scan.png'], /cannot open scan.png; .*getImageData/],
      ['inpaint', [{}, { out: 'a.png' }], /^out must be left out in a browser.*; got 'a.png'$/],
      ['inpaint', [{}, { dictionary: 'd.json' }], /cannot open d.json; give the dictionary itself/],
      ['fitBatch', [[], { queue: 'redis://:secret@host' }], /^queue needs Node; leave it out in a browser$/],
      ['decompose', [[[1]], { backend: 'tensor' }], /^backend cannot be tensor in a browser; use simd or webgpu/],
      ['decompose', [{ rows: [1], size: 'big' }], /; got \{ rows: \[Array\], size: 'big' \}$/],
      ['decompose', [[[1]], { rank: [1, 2, 3, 4, 5, 6, 7] }], /; got \[ 1, 2, 3, 4, 5, … \]$/],
    ])('refuses %s of %j with a remedy', async (name, given, words) => {
      const call = ([name, given]) => capfit[name](...given).catch((error) => [error.name, error.message]);
      expect(await page.evaluate(call, [name, given])).toEqual(['InputError', expect.stringMatching(words)]);
    });

    test("takes and gives the tensors of the page's own TensorFlow.js", async () => {
      for (const name of ['core', 'backend-cpu'])
        await page.addScriptTag({ path: join(ROOT, `node_modules/@tensorflow/tfjs-${name}/dist/tf-${name}.min.js`) });
      const found = await page.evaluate(async () => {
        const table = tf.outerProduct(tf.range(1, 9), tf.range(1, 7));
        const { lowRank, outliers } = await capfit.decompose(table, { output: 'tensor' });
        return [tf.max(tf.abs(tf.sub(lowRank, table))).arraySync() < 1e-3, tf.any(outliers).arraySync()];
      });
      expect(found).toEqual([true, 0]);
    });
  });

  describe.skipIf(!hasCores)('an isolated page', () => {
    test.each(THREADED)('shares %s with a thread, which then ends', async (...request) => {
      const { page, said } = await openForTest(ISOLATED);
      const { result, workers, messages } = await page.evaluate((request) => run(request), request);
      await expectNodes(result, request);
      expect([workers, said]).toEqual([1, []]);
      // A batch's thread first says that it is ready.
      expect(messages).toBeGreaterThan(Number(request[0] === 'fitBatch'));
      await expect.poll(() => page.workers(), { timeout: 10_000 }).toEqual([]);
    });

    test('lets a Web Worker start threads of its own', async () => {
      const { page } = await openForTest(ISOLATED);
      const { result, messages } = await page.evaluate((request) => runInWorker(request), THREADED[0]);
      await expectNodes(result, THREADED[0]);
      expect(messages).toBe(1);
    });

    test('whose policy forbids threads warns, and does without', async () => {
      const { page, said } = await openForTest({ ...ISOLATED, 'Content-Security-Policy': "worker-src 'self'" });
      for (const request of THREADED)
        await expectNodes((await page.evaluate((request) => run(request), request)).result, request);
      expect(said.filter((text) => /^capfit: .*add blob: to its worker-src$/.test(text))).toHaveLength(2);
    });
  });

  const failureOf = (page, options) =>
    page.evaluate((options) => run(['fit', options]).catch(({ name, message }) => `${name}: ${message}`), options);

  test('a policy that forbids WebAssembly is named', async () => {
    const { page } = await openForTest({ 'Content-Security-Policy': "script-src 'self'" });
    expect(await failureOf(page, {})).toMatch(/^UnavailableError: .*add 'wasm-unsafe-eval' to its script-src$/s);
  });

  test('webgpu without navigator.gpu fails with a remedy', async () => {
    const { page } = await openForTest({}, () => delete Navigator.prototype.gpu);
    expect(await failureOf(page, { backend: 'webgpu' })).toMatch(/^UnavailableError: .*navigator.gpu; .*https/);
  });

  test('a browser that refuses 4 GiB of addresses is asked for less', async () => {
    const { page } = await openForTest({}, () => {
      WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
        construct: (Memory, [limits]) => new Memory(limits.maximum > 8192 ? { initial: -1 } : limits),
      });
    });
    await expectNodes((await page.evaluate(() => run(['fit', {}]))).result, ['fit']);
  });
});
