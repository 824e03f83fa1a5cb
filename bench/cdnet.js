// Scores any sequences in CDnet's layout: input/in000001.jpg, groundtruth/gt000001.png and temporalROI.txt.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { InputError } from 'capfit';
import { scoreMasks } from './background.js';
import { runFfmpeg } from './video-clips.js';

const PARTS = ['input/in000001.jpg', 'groundtruth/gt000001.png', 'temporalROI.txt'];

/** Both streams are packed without loss, so that capfit and the peers get the same frames. */
async function pack(folder, scratch, index) {
  const absent = PARTS.find((part) => !existsSync(join(folder, part)));
  const [firstScored, last] = absent
    ? []
    : (await readFile(join(folder, PARTS[2]), 'utf8')).trim().split(/\s+/).map(Number);
  if (!(firstScored >= 1 && last >= firstScored)) {
    throw new InputError(
      `${folder} ${absent ? `has no ${absent}` : 'has no range of frames in temporalROI.txt'}; give a sequence in CDnet's layout`,
    );
  }
  const [video, labels] = ['input', 'labels'].map((name) => join(scratch, `${name}-${index}.mkv`));
  for (const [pattern, layout, file] of [
    ['input/in%06d.jpg', 'bgr0', video],
    ['groundtruth/gt%06d.png', 'gray', labels],
  ]) {
    await runFfmpeg(['-i', pattern, '-frames:v', last, '-c:v', 'ffv1', '-pix_fmt', layout, file], folder);
  }
  return { name: basename(folder), firstScored, video, labels };
}

export async function benchCdnet(scratch, folders) {
  const clips = [];
  for (const [index, folder] of folders.entries()) clips.push(await pack(folder, scratch, index));
  await scoreMasks(clips, scratch);
}
