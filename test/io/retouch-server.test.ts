import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startRetouching } from '../../src/api/retouch.js';
import { inpaint } from '../../src/index.js';
import { readImage, scratchFolders } from '../support/helpers.js';
import { dustyPicture } from '../support/pictures.js';
import { path, post } from '../support/retouch.js';

const folder = scratchFolders()();
const [input, results] = ['in.png', 'results'].map((name) => join(folder, name));
const PICTURE = dustyPicture(48, 32);
const STROKE = { kind: 'stroke', tool: 'brush', radius: 3, points: path(10, 10) };
const JSON_TYPE = { 'content-type': 'application/json' };
let server, own;

beforeAll(async () => {
  await sharp(PICTURE.data, { raw: PICTURE }).withIccProfile('p3').toFile(input);
  server = await startRetouching(input, { out: join(results, 'out.png'), threads: 1 });
  own = new URL(server.address);
});
afterAll(() => server.close());

/** The path goes as it is written. A body goes in chunks, with no length given. */
function statusOf(target, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request({ host: own.hostname, port: own.port, path: target, agent: false, ...options }, (response) => {
      resolve(response.statusCode);
      response.destroy();
    });
    if (body) sent.write(body);
    sent.on('error', reject).end();
  });
}

test.each(['', 'style.css', 'page/main.js', 'protocol.js', 'updates', 'before/0/0/0', 'after/0/0/0'])(
  'the route "%s" wants the token, its own host, and no foreign origin',
  async (route) => {
    const target = own.pathname + route;
    expect(await statusOf(target, { headers: { origin: own.origin } })).toBe(200);
    const refused = [
      statusOf(`/${route}`),
      statusOf(`${own.pathname.slice(0, -2)}!/${route}`),
      statusOf(target, { headers: { host: `localhost:${own.port}` } }),
      statusOf(target, { headers: { origin: 'http://example.test' } }),
      statusOf(target, { headers: { origin: 'null' } }),
    ];
    expect(await Promise.all(refused)).toEqual([403, 403, 403, 403, 403]);
  },
);

test('no path but those in its table is served', async () => {
  for (const route of ['editor.js', '../in.png', 'page/../editor.js', '%2e%2e/', input, 'after/1/0/0', 'after/0/1/0'])
    expect([route, await statusOf(own.pathname + route)]).toEqual([route, 404]);
});

test('the page may load nothing from elsewhere, and its address is neither stored nor passed on', async () => {
  const { headers } = await fetch(server.address);
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect([headers.get('cache-control'), headers.get('referrer-policy')]).toEqual(['no-store', 'no-referrer']);
});

test('a command must be a short JSON body, posted from the page', async () => {
  const send = (body, headers = JSON_TYPE) => statusOf(`${own.pathname}command`, { method: 'POST', headers, body });
  expect([
    await statusOf(`${own.pathname}command`),
    await statusOf('/command', { method: 'POST', headers: JSON_TYPE, body: JSON.stringify(STROKE) }),
    await send(JSON.stringify(STROKE), { ...JSON_TYPE, origin: 'http://example.test' }),
    await send(JSON.stringify(STROKE), { 'content-type': 'text/plain' }),
    await send('{'),
    await send(' '.repeat(270_000)),
    await send(undefined, { ...JSON_TYPE, 'content-length': 1e9 }),
  ]).toEqual([405, 403, 403, 415, 400, 413, 413]);
  expect(server.job.strokes).toEqual([]);
});

test.each([
  [/kind must be/, null],
  [/whole number from 0 to 100/, { kind: 'sensitivity', step: 0.5 }],
  [/tool must be/, { ...STROKE, tool: 'constructor' }],
  [/radius must be/, { ...STROKE, radius: '3' }],
  [/radius must be/, { ...STROKE, radius: 1e9 }],
  [/1 to 4096 points/, { ...STROKE, points: [] }],
  [/1 to 4096 points/, { ...STROKE, points: Array(4097).fill([1, 1]) }],
  [/points must be/, { ...STROKE, points: path(1e9, 0) }],
  [/points must be/, { ...STROKE, points: path(null, 0) }],
  [/make it in parts/, { ...STROKE, points: Array.from({ length: 200 }, (_, at) => [at % 2 ? 200 : -200, 0]) }],
])('a bad command is refused with %s', async (words, command) => {
  const response = await post(server.address, command);
  expect([response.status, await response.text()]).toEqual([400, expect.stringMatching(words)]);
});

test("a tile is a PNG file of the picture's own values, with its profile", async () => {
  const body = Buffer.from(await (await fetch(`${server.address}before/0/0/0`)).arrayBuffer());
  const [tile, original] = [body.subarray(4, 4 + body.readUInt32BE(0)), input].map((file) =>
    sharp(file, { ignoreIcc: true }),
  );
  expect((await tile.metadata()).icc).toEqual((await original.metadata()).icc);
  expect(await tile.raw().toBuffer()).toEqual(await original.raw().toBuffer());
});

test("a failed save says why, and the next waits for the slider's last place and writes inpaint's files", async () => {
  expect(readdirSync(folder)).toEqual(['in.png']);
  writeFileSync(results, 'in the way');
  await post(server.address, { kind: 'sensitivity', step: 10 });
  const failed = await post(server.address, { kind: 'save' });
  expect([failed.status, await failed.text()]).toEqual([400, expect.stringMatching(/cannot write .*results/)]);
  expect(server.job.status.unsaved).toBe(true);
  rmSync(results);
  mkdirSync(results);
  for (const step of [30, 100, 90]) void server.job.carryOut({ kind: 'sensitivity', step });
  expect((await post(server.address, { kind: 'save' })).status).toBe(200);
  expect(server.job.status.unsaved).toBe(false);
  const [out, maskOut] = ['out.png', 'out.mask.png'].map((name) => join(folder, name));
  await inpaint(input, { out, maskOut, sensitivity: 0.9, threads: 1 });
  expect(readdirSync(results)).toEqual(['out.mask.png', 'out.png']);
  for (const name of readdirSync(results))
    expect(await readImage(join(results, name))).toEqual(await readImage(join(folder, name)));
});
