import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { capfit, ROOT, scratchFolders } from '../support/helpers.js';

const cwd = scratchFolders()();
const HOUSES = join(ROOT, 'test/fixtures/houses.csv');
const quietly = async (...args) => (await capfit([...args, '--quiet'], { cwd })).stdout;

test('--quiet hides the summary of a fit only if a file holds the result', async () => {
  expect(await quietly('fit', HOUSES)).toMatch(/^Coefficients:$/m);
  expect(await quietly('fit', HOUSES, '--save', 'model.json')).toBe('');
  expect(await quietly('predict', 'model.json', HOUSES, '--out', 'rows.csv')).toBe('');
});

test('--quiet prints the PSNR', async () => {
  const raw = { width: 16, height: 16, channels: 1 };
  for (const level of [100, 151])
    await sharp(new Uint8Array(256).fill(level), { raw }).toFile(join(cwd, `${level}.png`));
  // 20 log10(255 / 51)
  expect(await quietly('psnr', '100.png', '151.png')).toMatch(/^PSNR 13\.98 dB/);
});

test('each --help ends with commands that stand in the page it names', async () => {
  const helpOf = async (...command) => (await capfit([...command, '--help'])).stdout;
  const top = await helpOf();
  const commands = [...top.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(commands).toContain('fit');
  for (const help of [top, ...(await Promise.all(commands.map((name) => helpOf(name))))]) {
    const [, examples, page] = /\nExamples?:\n([^]+)\nMore in the package's (\S+)\.\n$/.exec(help);
    const text = readFileSync(join(ROOT, page), 'utf8');
    for (const example of examples.match(/(?<=^ {2})capfit .*/gm))
      expect.soft(text.includes(example), example).toBe(true);
  }
});

test("--quiet prints the doctor's findings, and the scores of a repair", async () => {
  expect(await quietly('doctor')).toMatch(/^simd +yes/m);
  const raw = { width: 16, height: 16, channels: 1 };
  await sharp(new Uint8Array(256).fill(90), { raw }).toFile(join(cwd, 'flat.png'));
  expect(await quietly('inpaint', 'flat.png', '--out', 'r.png', '--reference', 'flat.png')).toMatch(/SSIM 1\.0000/);
});

test.each([
  ['fit --report r.pdf --save m.csv', ['r.pdf holds HTML', 'm.csv holds JSON']],
  ['fit --report r.HTM --save houses.model', []],
  ['decompose --out parts.csv --report r.png', ['parts.csv is a folder of results', 'r.png holds HTML']],
  ['decompose --out parts-0.5', []],
])('%s warns of the names that promise another format', async (line, expected) => {
  const { stderr } = await capfit([...line.split(' '), HOUSES], { cwd });
  expect(stderr.match(/(?<=warning: ).*(?=, whatever its name says)/g) ?? []).toEqual(expected);
});
