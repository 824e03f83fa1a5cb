import { execFileSync, spawnSync } from 'node:child_process';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';
import {
  beside,
  CHECKOUTS,
  compare,
  figure,
  measure,
  measureCommand,
  measurePeer,
  printTable,
  timed,
} from './harness.js';
import { enlargedHighway, frameSizeOf, labelledClips, runFfmpeg } from './video-clips.js';

const THREADS = 2;
const REPEATS = 5;
const FRAMES_AT_720 = 900;
const FRAMES_AT_1080 = 300;

const timedClips = (folder) =>
  labelledClips(folder).filter(({ name }) => ['highway', 'traffic', 'canoe', 'clouds', 'hall'].includes(name));

export async function benchDecoded(folder, scratch) {
  const large = { name: 'highway, enlarged', video: await enlargedHighway(folder, scratch, 1280, 720, FRAMES_AT_720) };
  const rows = [];
  for (const { name, video } of [...timedClips(folder), large]) {
    const variants = [
      async () => (await measurePeer('mog2_decoded.py', [video, THREADS], THREADS)) ?? { framesPerSecond: NaN },
      ...CHECKOUTS.map((checkout) => () => measure('measure-decoded.js', { video, threads: THREADS, checkout })),
    ];
    const [peer, ...own] = (await compare(variants, 3)).map(({ framesPerSecond }) => framesPerSecond);
    rows.push([name, await frameSizeOf(video), beside(own, (rate) => rate.toFixed(0)), figure(peer, 0)]);
  }
  printTable('decoded frames a second', ['Clip', 'Frame size', 'capfit', 'MOG2'], rows);
}

export async function benchCommand(folder, scratch) {
  const large = {
    name: 'highway, enlarged',
    video: await enlargedHighway(folder, scratch, 1920, 1080, FRAMES_AT_1080),
  };
  const out = join(scratch, 'masks');
  const afresh = (work) => () => rm(out, { recursive: true, force: true }).then(() => timed(work));
  const cell = ({ seconds, megabytes }) =>
    seconds ? `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB` : 'missing';
  const rows = [];
  for (const { name, video } of [...timedClips(folder), large]) {
    const command = ['background', video, '--out', out, '--write', 'mask', '--threads', THREADS];
    const variants = [
      () => measurePeer('mog2_command.py', [video, out, 'mp4', THREADS], THREADS),
      ...CHECKOUTS.map((checkout) => () => measureCommand(command, checkout)),
    ];
    const [peer, ...own] = await compare(variants.map(afresh), video === large.video ? 1 : REPEATS);
    rows.push([name, await frameSizeOf(video), own[0].frames, beside(own, cell), cell(peer)]);
  }
  printTable('the whole command, writing masks', ['Clip', 'Frame size', 'Frames', 'capfit', 'MOG2 script'], rows);
}

/** The CPU time of a command and all its children, from the shell's `times`. */
function cpuTime(...command) {
  const { status, stdout } = spawnSync('sh', ['-c', '"$@" && times', 'sh', ...command], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command.join(' ')} failed`);
  const parts = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return { seconds: parts.reduce((total, [, minutes, seconds]) => total + 60 * minutes + Number(seconds), 0) };
}

export async function benchEvents(folder, scratch) {
  const cli = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
  const { path } = await locateFfmpeg();
  const video = await enlargedHighway(folder, scratch, 1920, 1080, FRAMES_AT_1080);
  const command = [cli, 'background', video, '--out', join(scratch, 'events'), '--write', 'events', '--quiet'];
  const variants = [
    () => cpuTime(process.execPath, ...command),
    () => cpuTime(path, '-v', 'error', '-i', video, '-f', 'null', '-'),
  ];
  const [own, alone] = (await compare(variants, REPEATS)).map(({ seconds }) => seconds);
  const row = [FRAMES_AT_1080, own.toFixed(1), alone.toFixed(1), (own / alone).toFixed(2)];
  printTable('events at 1080p: CPU seconds', ['Frames', 'capfit', 'ffmpeg decoding alone', 'Ratio'], [row]);
}

export async function benchPhotographs(folder, scratch) {
  const rows = [];
  for (const size of ['4032:3024', '8160:6120']) {
    const photographs = join(scratch, size.replace(':', '-'));
    await mkdir(photographs);
    await runFfmpeg(
      ['-i', join(folder, 'toscana.mp4'), '-vf', `scale=${size},noise=alls=6:allf=t`, '-q:v', 3, '%d.jpg'],
      photographs,
    );
    const { seconds, megabytes } = await measureCommand(['background', photographs, '--out', join(scratch, 'scene')]);
    rows.push([size.replace(':', ' × '), seconds.toFixed(1), megabytes.toFixed(0)]);
  }
  printTable('six photographs', ['Size', 'Seconds', 'MB'], rows);
}

export async function benchLength(scratch) {
  const rows = [];
  const street = join(scratch, 'street.mp4');
  execFileSync(process.execPath, [
    fileURLToPath(new URL('../data-scripts/make-clip.js', import.meta.url)),
    street,
    200,
  ]);
  for (const [size, write] of [
    ['320:240', 'background,foreground,mask,overlay,still'],
    ['1920:1080', 'mask,still'],
    ['1920:1080', 'events'],
  ]) {
    const [short, long] = ['short', 'long'].map((name) => join(scratch, `${name}.mp4`));
    await runFfmpeg(['-i', street, '-vf', `scale=${size}`, '-c:v', 'libx264', '-preset', 'veryfast', short]);
    await runFfmpeg(['-stream_loop', 9, '-i', short, '-c', 'copy', long]);
    const peaks = [];
    for (const video of [short, long]) {
      peaks.push(
        (await measureCommand(['background', video, '--out', join(scratch, 'street'), '--write', write])).megabytes,
      );
    }
    rows.push([size.replace(':', ' × '), write, ...peaks.map((peak) => peak.toFixed(0))]);
  }
  printTable('peak memory in MB', ['Size', 'Writing', '200 frames', '2000 frames'], rows);
}
