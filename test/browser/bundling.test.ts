import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build as esbuild } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CHROMIUM, openBrowser } from '../support/browser.js';
import { ROOT, runProgram, scratchFolders } from '../support/helpers.js';
import { makeProject, pageOf, serveFolder } from '../support/site.js';

const scratch = scratchFolders();
const fitting = (entry, show) => `import { fit } from '${entry}';
  fit([1, 2, 3, 4, 5, 6], [2, 4, 6, 8, 30, 12]).then(({ coefficients, backend }) => ${show}(coefficients[1].toFixed(3) + ' ' + backend));`;

async function vite(folder) {
  const { status, stderr } = await runProgram(
    process.execPath,
    [join(ROOT, 'node_modules/vite/bin/vite.js'), 'build'],
    { cwd: folder },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return join(folder, 'dist');
}

async function inPlace(folder, options) {
  const { warnings } = await esbuild({
    absWorkingDir: folder,
    entryPoints: ['main.js'],
    outfile: 'main.js',
    allowOverwrite: true,
    bundle: true,
    ...options,
  });
  expect(warnings).toEqual([]);
  return folder;
}

describe.skipIf(!CHROMIUM)('with no configuration', () => {
  let browser;
  beforeAll(async () => void (browser = await openBrowser()));
  afterAll(() => browser?.close());

  async function open(folder, path = '') {
    const { address, sent, close } = await serveFolder(folder);
    const page = await browser.newPage();
    onTestFinished(() => page.close().then(close));
    await page.goto(address + path);
    return { page, sent };
  }

  const SHOW = '((text) => (document.title = text))';
  const IN_WORKER = {
    'main.js': `new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => ${SHOW}(data);`,
    'worker.js': fitting('capfit/browser', 'postMessage'),
  };

  test.each([
    ['esbuild', inPlace, { 'main.js': fitting('capfit/browser', SHOW) }],
    ["esbuild, given Node's entry,", inPlace, { 'main.js': fitting('capfit', SHOW) }],
    ['Vite', vite, { 'main.js': fitting('capfit/browser', SHOW) }],
    ['Vite, for a worker,', vite, IN_WORKER],
  ])('%s makes a page that fits a line in under 150 kB', async (_, bundle, files) => {
    const { page, sent } = await open(
      await bundle(makeProject(scratch(), { 'index.html': pageOf('./main.js'), ...files })),
    );
    await expect.poll(() => page.title(), { timeout: 30_000 }).toBe('2.000 simd');
    expect(sent.reduce((total, file) => total + gzipSync(file).length, 0)).toBeLessThan(150_000);
  });

  test('the example page needs only a file server, and a stray point leaves its line alone', async () => {
    const { page } = await open(ROOT, 'examples/browser/');
    await page.getByText(/^Slope 0\.(49|5[01]), against 0\.[34]\d .*; 5 outliers, on simd/).waitFor();
    await page.getByRole('img').click({ position: { x: 30, y: 20 } });
    await page.getByText(/^Slope 0\.(49|5[01]), .*; 6 outliers/).waitFor();
  });
});

describe.each(['esm', 'cjs'])('a bundle for Node, as %s,', (format) => {
  async function bundleAndRun(entry) {
    const outfile = format === 'esm' ? 'bundle.mjs' : 'bundle.cjs';
    const folder = makeProject(scratch(), { 'main.js': fitting(entry, 'console.log') });
    await esbuild({
      absWorkingDir: folder,
      entryPoints: ['main.js'],
      outfile,
      bundle: true,
      platform: 'node',
      format,
      logLevel: 'silent',
    });
    return runProgram(process.execPath, [outfile], { cwd: folder });
  }

  test("of Node's entry says how to mend it", async () => {
    const { status, stdout, stderr } = await bundleAndRun('capfit');
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/UnavailableError: capfit was bundled.*--external:capfit.*capfit\/browser/);
  });

  test('of capfit/browser fits on simd', async () => {
    expect(await bundleAndRun('capfit/browser')).toEqual({ status: 0, stdout: '2.000 simd\n', stderr: '' });
  });
});
