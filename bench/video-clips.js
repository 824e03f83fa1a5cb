import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';
import { openVideoFile } from '../dist/io/ffmpeg/video-file.js';
import { hasData } from './harness.js';

const FIRST_SCORED = {
  ...{ highway: 470, traffic: 900, canoe: 800, clouds: 57, board: 2, cavignal: 1, hall: 1, office: 570 },
  ...{ fall: 1000, foliage: 1, toscana: 1, fog: 1, boats: 1, ocean: 1, peds: 1 },
};

export function labelledClips(folder) {
  const present = Object.entries(FIRST_SCORED).filter(([name]) => hasData('video', `${name}.mp4`));
  return present.map(([name, firstScored]) => ({
    name,
    firstScored,
    video: join(folder, `${name}.mp4`),
    labels: join(folder, `${name}.truth.mkv`),
    still: [join(folder, `${name}.background.png`)].find(existsSync),
  }));
}

export async function runFfmpeg(args, cwd) {
  execFileSync((await locateFfmpeg()).path, ['-v', 'error', '-y', ...args.map(String)], { cwd });
}

export async function frameSizeOf(video) {
  const { width, height } = await openVideoFile(video, { threads: 1, findFfmpeg: locateFfmpeg });
  return `${width} × ${height}`;
}

/** The last `frames` frames of `highway`, enlarged. */
export async function enlargedHighway(folder, scratch, width, height, frames) {
  const video = join(scratch, `highway-${height}.mp4`);
  const filters = `trim=start_frame=${1700 - frames},setpts=PTS-STARTPTS,scale=${width}:${height}`;
  await runFfmpeg(['-i', join(folder, 'highway.mp4'), '-vf', filters, '-c:v', 'libx264', '-preset', 'veryfast', video]);
  return video;
}
