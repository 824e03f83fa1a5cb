import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { damage } from '../../src/samples/damage.js';
import { landscape } from '../../src/samples/picture.js';
import { capfit, expectRefusal, readImage, ROOT, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const DICTIONARY_V1 = join(ROOT, 'test/fixtures/dictionary-v1.json');

async function pictures(channels = 3) {
  const cwd = scratch();
  const clean = landscape(90, 70, channels);
  const { image, mask } = damage(clean, ['scratches', 'specks']);
  for (const [name, picture] of Object.entries({ clean, damaged: image, mask })) {
    await sharp(picture.data, { raw: picture })
      .toColourspace(picture.channels > 1 ? 'srgb' : 'b-w')
      .toFile(join(cwd, `${name}.png`));
  }
  return { cwd, mask };
}

async function jsonOf(args, cwd) {
  const { status, stdout, stderr } = await capfit([...args, '--json'], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

test('inpaint writes the repair and the mask, and psnr agrees with its score', async () => {
  const { cwd, mask } = await pictures();
  const json = await jsonOf(
    ['inpaint', 'damaged.png', '--out', 'a.png', '--mask-out', 'm.png', '--reference', 'clean.png'],
    cwd,
  );
  expect((await readImage(join(cwd, 'm.png'))).pixels).toEqual(mask.data);
  expect(json).toMatchObject({
    backend: 'simd',
    damagedFraction: mask.data.filter(Boolean).length / mask.data.length,
    tau: expect.any(Number),
  });
  expect(json.psnrAfter).toBeGreaterThan(json.psnrBefore + 15);
  expect(await jsonOf(['psnr', 'a.png', 'clean.png'], cwd)).toMatchObject({
    psnr: json.psnrAfter,
    ssim: json.ssimAfter,
  });
  expect(await jsonOf(['psnr', 'a.png', 'a.png'], cwd)).toMatchObject({ psnr: null, ssim: 1 });
});

// The figures are those of scikit-image 0.19's peak_signal_noise_ratio and structural_similarity on the same files.
test.each([
  [1, 17.56463502, 0.74968618],
  [3, 17.13458796, 0.75924189],
])('psnr agrees with scikit-image on %d channels', async (channels, psnr, ssim) => {
  const { cwd } = await pictures(channels);
  expect(await jsonOf(['psnr', 'clean.png', 'damaged.png'], cwd)).toMatchObject({
    psnr: expect.closeTo(psnr, 6),
    ssim: expect.closeTo(ssim, 6),
  });
});

test('in a list, a bad file is reported and the rest are done', async () => {
  const { cwd } = await pictures();
  writeFileSync(join(cwd, 'bad.png'), 'not a picture');
  const { status, stdout, stderr } = await capfit(
    ['inpaint', 'clean.png', 'bad.png', 'damaged.png', '--out', 'done', '--json'],
    { cwd },
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: bad.png is not a readable image.*\n$/);
  expect(JSON.parse(stdout)).toMatchObject({
    failed: 1,
    files: [{ damagedFraction: 0 }, { error: expect.any(String) }, { output: 'done/damaged.png' }],
  });
  expect(readdirSync(join(cwd, 'done'))).toEqual(['clean.png', 'damaged.png']);
});

test('a folder of images takes its masks from a folder, and gets overlays', async () => {
  const { cwd, mask } = await pictures();
  for (const folder of ['scans', 'masks']) mkdirSync(join(cwd, folder));
  for (const name of ['scans/2.png', 'scans/10.png', 'scans/lone.png'])
    copyFileSync(join(cwd, 'damaged.png'), join(cwd, name));
  for (const name of ['masks/2.mask.png', 'masks/10.png', 'scans/2.mask.png'])
    copyFileSync(join(cwd, 'mask.png'), join(cwd, name));
  writeFileSync(join(cwd, 'scans/notes.txt'), 'not a picture');
  const { status, stdout } = await capfit(
    ['inpaint', 'scans', '--mask', 'masks', '--out', 'done', '--overlay-out', 'done', '--json'],
    { cwd },
  );
  expect(status).toBe(2);
  expect(JSON.parse(stdout).files).toMatchObject([
    { output: 'done/2.png' },
    { output: 'done/10.png' },
    { error: expect.stringMatching(/masks.lone.mask.png/) },
  ]);
  expect(readdirSync(join(cwd, 'done'))).toEqual(['10.overlay.png', '10.png', '2.overlay.png', '2.png']);
  const [overlay, input] = await Promise.all(
    ['done/2.overlay.png', 'damaged.png'].map((name) => readImage(join(cwd, name))),
  );
  const isTinted = (_, pixel) => 255 * Number(overlay.pixels[3 * pixel + 1] !== input.pixels[3 * pixel + 1]);
  expect(mask.data.map(isTinted)).toEqual(mask.data);
});

test('where nothing is found, the command says what to try', async () => {
  const { stdout, stderr } = await capfit(['inpaint', 'clean.png', '--out', 'a.png'], await pictures());
  expect(stdout).toMatch(/^a.png: no damage found.*\n.*try --sensitivity 0.8, or .* --mask.\n$/);
  expect(stderr).toBe('');
});

test('no input is overwritten, nor one result by another', async () => {
  const { cwd } = await pictures();
  const before = readFileSync(join(cwd, 'damaged.png'));
  await expectRefusal(['inpaint', 'damaged.png', '--out', '.'], /would overwrite an input/, { cwd });
  await expectRefusal(
    ['inpaint', 'clean.png', '--mask', 'damaged.png', '--out', 'damaged.png'],
    /would overwrite an input/,
    { cwd },
  );
  expect(readFileSync(join(cwd, 'damaged.png'))).toEqual(before);
  mkdirSync(join(cwd, 'other'));
  writeFileSync(join(cwd, 'other/damaged.png'), before);
  const { stderr } = await capfit(['inpaint', 'damaged.png', 'other/damaged.png', '--out', 'done'], { cwd });
  expect(stderr).toMatch(/would overwrite the result for damaged.png/);
});

test('a dictionary that is learnt from a folder and stored serves the preset', async () => {
  const { cwd } = await pictures(1);
  mkdirSync(join(cwd, 'sound'));
  copyFileSync(join(cwd, 'clean.png'), join(cwd, 'sound/a.png'));
  expect(await jsonOf(['dictionary', 'sound', '--out', 'sound/d.json'], cwd)).toMatchObject({ atoms: 256, side: 15 });
  const json = await jsonOf(
    [
      'inpaint',
      'damaged.png',
      '--preset',
      'paper',
      '--dictionary',
      'sound/d.json',
      '--out',
      'a.png',
      '--reference',
      'clean.png',
    ],
    cwd,
  );
  expect(json.psnrAfter).toBeGreaterThan(json.psnrBefore + 8);
});

test('a dictionary of format version 1 opens, and a later or damaged one is refused', async () => {
  const { cwd } = await pictures(1);
  const command = (dictionary) => [
    'inpaint',
    'damaged.png',
    '--dictionary',
    dictionary,
    '--out',
    'a.png',
    '--reference',
    'clean.png',
  ];
  const json = await jsonOf(command(DICTIONARY_V1), cwd);
  expect(json.psnrAfter).toBeGreaterThan(json.psnrBefore + 10);
  const stored = JSON.parse(readFileSync(DICTIONARY_V1, 'utf8'));
  for (const [change, words] of [
    [{ version: 2 }, /format version 2.*upgrade capfit/],
    [{ atoms: [[1]] }, /damaged "atoms" field/],
    [{ format: 'capfit-model' }, /not a whole capfit dictionary/],
  ]) {
    writeFileSync(join(cwd, 'd.json'), JSON.stringify({ ...stored, ...change }));
    await expectRefusal(command('d.json'), words, { cwd });
  }
});

test.each([
  [['inpaint', 'none.png', '--out', 'a.png'], /none.png/],
  [['inpaint', 'damaged.png', 'clean.png', '--out', 'a.png'], /--out must name a folder/],
  [['inpaint', 'damaged.png', '--out', 'a.png', '--tau', '-1'], /--tau must be auto or a positive number/],
  [['inpaint', '.', '--out', 'a.png'], /--out must name a folder/],
  [['inpaint', 'damaged.png', '--out', 'a.png', '--max-width', 'thin'], /--max-width must be a number/],
  [['psnr', 'clean.png', '.'], /not a file/],
])('%j is refused', async (args, words) => expectRefusal(args, words, await pictures()));

test.skipIf(['/dev/dri', '/dev/nvidiactl', '/dev/dxg'].some((path) => existsSync(path)))(
  'a large image is repaired without a word where there is no GPU',
  async () => {
    const cwd = scratch();
    const picture = landscape(1000, 1000, 1);
    await sharp(picture.data, { raw: picture }).toFile(join(cwd, 'large.png'));
    const env = { ...process.env, VK_ICD_FILENAMES: 'no-such-driver.json' };
    expect(await capfit(['inpaint', 'large.png', '--out', 'a.png', '--quiet'], { cwd, env })).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  },
);
