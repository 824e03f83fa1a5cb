import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import sharp from 'sharp';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectRefusal, scratchFolders } from '../support/helpers.js';
import { dustyPicture } from '../support/pictures.js';
import { path, post, startRetouch } from '../support/retouch.js';

const scratch = scratchFolders();
const cwd = scratch();
const PICTURE = dustyPicture(32, 32);

beforeAll(async () => {
  await sharp(PICTURE.data, { raw: PICTURE }).toFile(join(cwd, 'in.png'));
  await sharp(new Uint8Array(16_400), { raw: { width: 16_400, height: 1, channels: 1 } }).toFile(join(cwd, 'wide.png'));
  writeFileSync(join(cwd, 'text.png'), 'not a picture');
});

async function start(args, env) {
  const server = await startRetouch(['in.png', '--threads', '1', ...args], { cwd, env });
  onTestFinished(() => server.stop());
  return server;
}

test.each([
  ['text.png --out out.png', /text.png is not a readable image/],
  ['in.png --out in.png', /would overwrite the input/],
  ['in.png --out out.png --mask-out in.png', /would overwrite the input/],
  ['in.png --out out.gif', /--out must be the path of a .png/],
  ['in.png --out text.png/out.png', /cannot write .*text.png/],
  ['wide.png --out out.webp', /cannot be written as out.webp .*; use PNG/],
  ['in.png --out out.png --port 70000', /--port must be a whole number/],
])('retouch %s is refused before any work is done', async (args, words) => {
  await expectRefusal(['retouch', ...args.split(' '), '--no-open'], words, { cwd });
  expect(readdirSync(cwd)).toEqual(['in.png', 'text.png', 'wide.png']);
});

test('a port that is in use is refused, and a free one is taken and reported as JSON, after the warnings', async () => {
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  const { port } = holder.address();
  const args = ['--out', 'out.jpg', '--port', String(port), '--no-open'];
  await expectRefusal(['retouch', 'in.png', ...args], /--port \d+ is in use; give another/, { cwd });
  await once(holder.close(), 'close');
  const { stop, output } = await start(['--out', 'first.png', ...args, '--json']);
  expect(await stop('SIGINT')).toBe(0);
  expect(JSON.parse(output.stdout)).toEqual({
    address: expect.stringMatching(new RegExp(`^http://127\\.0\\.0\\.1:${port}/[\\w-]{32}/$`)),
    out: 'out.jpg',
    maskOut: 'out.mask.png',
    backend: 'simd',
  });
  expect(output.stderr).toMatch(
    /^warning: --out takes one value[^\n]*\nwarning: out.jpg cannot keep the exact values[^\n]*\n$/,
  );
});

test.runIf(process.platform === 'linux')('the browser is given the address, which --quiet prints too', async () => {
  const bin = scratch();
  writeFileSync(join(bin, 'xdg-open'), `#!/bin/sh\necho "$@" > ${bin}/opened\n`, { mode: 0o755 });
  const { line, output } = await start(['--out', 'out.png', '--quiet'], { PATH: bin });
  await expect.poll(() => readFileSync(join(bin, 'opened'), 'utf8'), { timeout: 30_000 }).toBe(`${line}\n`);
  expect(output).toEqual({ stdout: expect.stringMatching(/^http:\S+\n$/), stderr: '' });
});

test('with no browser it goes on, and Ctrl-C warns of unsaved work, again after more work, and then quits', async () => {
  const { line, child, output, stop } = await start(['--out', 'out.png', '--quiet'], { PATH: scratch() });
  for (const x of [10, 20]) {
    await post(line, { kind: 'stroke', tool: 'brush', radius: 2, points: path(x, 10) });
    child.kill('SIGINT');
    expect(String(await once(child.stderr, 'data'))).toMatch(
      /unsaved work; save it on the page, or press Ctrl-C again/,
    );
  }
  // One that comes sooner is taken for npm's echo.
  await pause(400);
  expect(await stop('SIGINT')).toBe(0);
  expect(output.stderr).toMatch(/stopped with unsaved work/);
  expect(existsSync(join(cwd, 'out.png'))).toBe(false);
});

test('an output that exists gets a warning', async () => {
  const out = join(scratch(), 'yesterday.png');
  writeFileSync(out, 'hand work');
  const { stop, output } = await start(['--out', out, '--no-open', '--quiet']);
  await stop();
  expect(output.stderr).toMatch(/^warning: .*yesterday.png exists already, and Save will replace it/);
  expect(readFileSync(out, 'utf8')).toBe('hand work');
});
