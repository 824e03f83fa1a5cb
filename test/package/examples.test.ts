import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { landscape } from '../../src/samples/picture.js';
import { ROOT, runProgram, scratchFolders } from '../support/helpers.js';
import { dataPath } from '../support/real-data.js';

test.each([
  ['fit', /^found 60 of 60 outliers\nsquared error 0\.0\d+, and \d\d\.\d+ for least squares\n$/],
  ['batch', /^20000 fits, 0 failed\nmedian squared error 0\.\d+, and \d\d\.\d+ for least squares\n$/],
  [
    'decompose',
    /^rank 6, 30% outliers\nexplained (\d\d%, ){5}\d\d%\nrelative error \de-[678]\non 20 new rows \de-[678]\n$/,
  ],
  ['inpaint', /^repaired \d+% of the pixels: 1\d\.\d dB to [45]\d\.\d dB\n$/],
  ['tensor', /^rank 3, largest error \de-[567]\n$/],
  ['live', /^something came at 3 s\n$/],
  ['background', /^80 frames, rank \d, F-measure (0\.9[789]|1\.0)/],
])('the %s example prints its answer', async (name, answer) => {
  const { status, stdout } = await runProgram(process.execPath, [`examples/${name}.js`], { cwd: ROOT });
  expect(status).toBe(0);
  expect(stdout).toMatch(answer);
});

const scratch = scratchFolders();

async function reproduce(name, ...args) {
  const cwd = scratch();
  const { status, stdout, stderr } = await runProgram(
    process.execPath,
    [join(ROOT, `examples/paper/${name}.js`), ...args],
    { cwd },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const pictures = [...stdout.matchAll(/^wrote (.*)/gm)].map(([, path]) => sharp(join(cwd, path)).metadata());
  return { stdout, widths: (await Promise.all(pictures)).map(({ width }) => width) };
}

test("capfit finds the lowest point of each of the paper's landscapes", async () => {
  const { stdout, widths } = await reproduce('landscapes');
  expect(stdout).toMatch(/^\| 1: clean( \| [45]\.\d\d, [45]\.\d\d){5} \|$/m);
  expect(stdout).not.toContain('not the lowest');
  expect(widths).toEqual([800]);
});

test('the simulated efficiency is that of the theory', async () => {
  const rows = [...(await reproduce('efficiency')).stdout.matchAll(/^\| [\d.]+ \| ([\d.]+) \| ([\d.]+)/gm)];
  expect(rows).toHaveLength(5);
  for (const [, theory, simulated] of rows) expect(Math.abs(theory - simulated)).toBeLessThan(0.04);
});

test("the simulation sets the paper's figures beside ours", async () => {
  expect((await reproduce('simulation', '9')).stdout).toMatch(/a = 100 \| \d\d\.\d+ \(22.296\).* 0\.\d+ \(0.162\) \|/);
});

test('the inpainting example takes any picture', async () => {
  const path = join(scratch(), 'own.png');
  const picture = landscape(150, 120);
  await sharp(picture.data, { raw: picture }).toFile(path);
  const { stdout, widths } = await reproduce('inpainting', path);
  expect(stdout).toMatch(/\| 300 pixels \| 0.4 \| [12]\d\.\d \| 47.5 \| [2-5]\d\.\d \| [4-6]\d\.\d \|/);
  expect(widths).toEqual([450, 240]);
});

test.skipIf(!process.env.CAPFIT_DATA)("NCI-60 gives the paper's errors and loss", async () => {
  dataPath('regression/nci60-krt19.csv');
  const { stdout } = await reproduce('nci60');
  expect(stdout).toMatch(/\| OLS .* 18.29 \(18.29\)/);
  expect(stdout).toMatch(/\| exact .* 8.78 \(8.78\) \| 5.77 \|/);
});

test.skipIf(!process.env.CAPFIT_DATA)(
  'on the lobby, PCA keeps the people from rank 3 on, and the capped model never',
  async () => {
    dataPath('video/lobby.mkv');
    const { stdout } = await reproduce('video');
    expect(stdout).toContain('σ = 0.1512, τ = 2.9811');
    for (const rank of [3, 10]) expect(stdout).toMatch(new RegExp(`\\| ${rank} \\| \\d% \\| [6-9]\\d% `));
  },
);

test('an example without its data says how to get it', async () => {
  const { status, stderr } = await runProgram(process.execPath, ['examples/paper/nci60.js'], {
    cwd: ROOT,
    env: { CAPFIT_DATA: scratch() },
  });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/is missing; run "node data-scripts.fetch.js"/)]);
});
