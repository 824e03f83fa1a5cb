import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

export const CHROMIUM =
  process.env.CAPFIT_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);

const QUIET = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const SOFTWARE_GPU = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'];

export const openBrowser = ({ webgpu = false } = {}) =>
  chromium.launch({ executablePath: CHROMIUM, args: [...QUIET, ...(webgpu ? SOFTWARE_GPU : ['--disable-gpu'])] });

/** Opens a file with the network off. `troubles` gathers errors, and requests for anything but files. */
export async function openPage(browser, path, width) {
  const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
  page.on('request', (request) => /^(file|data):/.test(request.url()) || troubles.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  return { page, troubles };
}
