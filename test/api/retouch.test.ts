import { existsSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { startRetouching } from '../../src/api/retouch.js';
import { scratchFolders } from '../support/helpers.js';
import { dustyPicture } from '../support/pictures.js';

const scratch = scratchFolders();

test('a save that waits for the search counts as unsaved work, even with no edits', async () => {
  const [input, out] = ['in.png', 'out.png'].map((name) => join(scratch(), name));
  const picture = dustyPicture(32, 32);
  await sharp(picture.data, { raw: picture }).toFile(input);
  const { job, close } = await startRetouching(input, { out, threads: 1 });
  onTestFinished(close);
  expect(job.status.unsaved).toBe(false);
  const saving = job.carryOut({ kind: 'save' });
  expect(job.status.unsaved).toBe(true);
  await saving;
  expect([job.status.unsaved, existsSync(out)]).toEqual([false, true]);
});
