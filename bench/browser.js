// What a page loads for each function of capfit/browser, and its speed in Chromium beside Node's.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as inNode from 'capfit';
import * as inPage from 'capfit/browser';
import { buildSync } from 'esbuild';
import { build as vite } from 'vite';
import { CHROMIUM, openBrowser } from '../test/support/browser.js';
import { ISOLATED, makeProject, pageOf, serveFolder } from '../test/support/site.js';
import { WORK } from './browser-work.js';
import { compare, figure, printTable } from './harness.js';

const kilobytesOf = (bytes) => gzipSync(bytes).length / 1000;

function projectIn(scratch, name, main) {
  mkdirSync(join(scratch, name));
  return makeProject(join(scratch, name), { 'index.html': pageOf('./main.js'), 'main.js': main });
}

async function sizesOf(scratch, name) {
  const root = projectIn(scratch, name, `import { ${name} } from 'capfit/browser'; console.log(${name});`);
  const [plain] = buildSync({ entryPoints: [join(root, 'main.js')], bundle: true, write: false }).outputFiles;
  await vite({ root, logLevel: 'silent' });
  const assets = readdirSync(join(root, 'dist/assets')).map((file) => readFileSync(join(root, 'dist/assets', file)));
  return [kilobytesOf(plain.contents), assets.reduce((total, file) => total + kilobytesOf(file), 0)];
}

async function printSpeeds(scratch) {
  const work = JSON.stringify(fileURLToPath(new URL('browser-work.js', import.meta.url)));
  const main = `import * as capfit from 'capfit/browser'; import { WORK } from ${work};
    globalThis.work = (job) => WORK[job](capfit);`;
  const root = projectIn(scratch, 'speed', main);
  const entry = join(root, 'main.js');
  buildSync({ entryPoints: [entry], bundle: true, outfile: entry, allowOverwrite: true });
  const sites = await Promise.all([{}, ISOLATED].map((headers) => serveFolder(root, headers)));
  const browser = await openBrowser();
  try {
    const variants = [(job) => WORK[job](inNode)];
    for (const { address } of sites) {
      const page = await browser.newPage();
      await page.goto(address);
      variants.push((job) => page.evaluate((job) => globalThis.work(job), job));
    }
    const rows = [];
    for (const job of Object.keys(WORK)) {
      const times = await compare(
        variants.map((run) => async () => ({ seconds: await run(job) })),
        5,
      );
      rows.push([job, ...times.map(({ seconds }) => figure(seconds, 2))]);
    }
    printTable('browser: seconds', ['Job', 'Node', 'A page', 'An isolated page'], rows);
  } finally {
    await browser.close();
    for (const { close } of sites) close();
  }
}

export async function benchBrowser(scratch) {
  const sizes = {};
  for (const name of Object.keys(inPage).filter((name) => !name.endsWith('Error')))
    sizes[name] = await sizesOf(scratch, name);
  const rows = Object.entries(sizes).map(([name, both]) => [name, ...both.map((size) => figure(size, 0))]);
  printTable('browser: kilobytes after gzip', ['Function', 'esbuild', 'Vite'], rows);
  if (CHROMIUM) await printSpeeds(scratch);
  else console.log('The speeds are left out: install chromium, or set CAPFIT_CHROMIUM.');
}
