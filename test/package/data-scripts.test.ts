import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { streetClip } from '../../src/samples/street-clip.js';
import { ROOT, runProgram, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();

test("the benchmark scores a sequence in CDnet's layout, and names a missing peer", async () => {
  const folder = join(scratch(), 'my 100% street');
  const clip = streetClip({ width: 160, height: 120, frames: 40 });
  for (const name of ['input', 'groundtruth']) mkdirSync(join(folder, name), { recursive: true });
  for (let index = 0; index < clip.frames; index++) {
    const [{ pixels, mask }, number] = [clip.frame(index), String(index + 1).padStart(6, '0')];
    await sharp(pixels, { raw: { ...clip, channels: 3 } })
      .jpeg({ quality: 95 })
      .toFile(join(folder, `input/in${number}.jpg`));
    // Labels before the scored range are wrong on purpose.
    await sharp(index < 9 ? mask.fill(255) : mask, { raw: { ...clip, channels: 1 } })
      .toColourspace('b-w')
      .toFile(join(folder, `groundtruth/gt${number}.png`));
  }
  const bench = () =>
    runProgram(process.execPath, ['bench/run.js', 'cdnet', folder], {
      cwd: ROOT,
      env: { ...process.env, CAPFIT_PYTHON: 'no-such-python' },
    });
  expect(await bench()).toMatchObject({ status: 2, stderr: expect.stringMatching(/has no temporalROI.txt/) });
  writeFileSync(join(folder, 'temporalROI.txt'), '10 35\r\n');
  const { stdout } = await bench();
  expect(stdout).toMatch(/\| my 100% street \| 0\.9\d\d \| missing \| missing \|/);
  expect(stdout).toContain('Peer subtractor.py is missing');
});
