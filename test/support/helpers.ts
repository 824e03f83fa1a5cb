import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { afterAll, expect } from 'vitest';
import { locateFfmpeg } from '../../src/io/ffmpeg/locate.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');
export const BACKENDS = ['simd', 'tensor'];

/** Returns a maker of empty folders, which are removed after the file's tests. */
export function scratchFolders() {
  const root = mkdtempSync(join(tmpdir(), 'capfit-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => mkdtempSync(join(root, 'case-'));
}

export function runProgram(file, args, options = {}) {
  return new Promise((settle) => {
    execFile(file, args, options, (error, stdout, stderr) =>
      settle({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export const capfit = (args, options) => runProgram(process.execPath, [CLI, ...args], options);

/** Runs the text as a program that can import capfit. */
export const runModule = (text, env = {}) =>
  runProgram(process.execPath, ['--input-type=module', '-e', text], { cwd: ROOT, env: { ...process.env, ...env } });

export async function expectRefusal(args, words, options) {
  const { status, stdout, stderr } = await capfit(args, options);
  expect(stderr).toMatch(words);
  expect(stderr.trim().split('\n')).toHaveLength(1);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
}

export async function ffmpeg(args, input) {
  return execFileSync((await locateFfmpeg()).path, ['-v', 'error', '-y', ...args], { input, maxBuffer: 1 << 28 });
}

/** Encodes decoded frames, without loss unless `output` says otherwise. */
export async function writeVideo(path, { frames, width, height }, output = ['-c:v', 'ffv1', '-pix_fmt', 'bgr0']) {
  const input = ['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', `${width}x${height}`, '-r', '25', '-i', 'pipe:0'];
  await ffmpeg([...input, ...output, `file:${path}`], Buffer.concat(frames));
  return path;
}

export async function readImage(path) {
  const { channels } = await sharp(path).metadata();
  const { data, info } = await sharp(path)
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { pixels: new Uint8Array(data), width: info.width, height: info.height, channels };
}

export const filled = (rows, cols, value) => ({
  data: new Float32Array(rows * cols).map((_, at) => value(at)),
  rows,
  cols,
});

export function largestDifference(actual, expected) {
  expect(actual.length).toBe(expected.length);
  let most = 0;
  for (let at = 0; at < expected.length; at++) most = Math.max(most, Math.abs(actual[at] - expected[at]));
  return most;
}

export function meanDifference(actual, expected) {
  expect(actual.length).toBe(expected.length);
  return actual.reduce((total, value, at) => total + Math.abs(value - expected[at]), 0) / actual.length;
}

/** The ids of the processes whose command line mentions `text`. Linux only. */
export function processesMentioning(text) {
  const commandOf = (id) => {
    try {
      return readFileSync(`/proc/${id}/cmdline`, 'utf8');
    } catch {
      return '';
    }
  };
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && commandOf(name).includes(text))
    .map(Number);
}
