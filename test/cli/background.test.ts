import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { streetClip } from '../../src/samples/street-clip.js';
import { capfit, CLI, expectRefusal, meanDifference, processesMentioning, readImage } from '../support/helpers.js';
import { runProgram, scratchFolders, writeVideo } from '../support/helpers.js';

const scratch = scratchFolders();
const clip = streetClip({ width: 96, height: 72, frames: 30 });
const cwd = scratch();

beforeAll(async () => {
  await writeVideo(join(cwd, 'in.mkv'), clip.decoded());
  const whole = readFileSync(await writeVideo(join(cwd, 'in.mp4'), clip.decoded(), ['-c:v', 'mpeg4']));
  writeFileSync(join(cwd, 'cut.mp4'), whole.subarray(0, whole.length >> 1));
  writeFileSync(join(cwd, 'empty.mp4'), '');
  writeFileSync(join(cwd, 'words.avi'), 'not a video');
});

test('png output has a file per frame and stream, the still, and the activity', async () => {
  const out = scratch();
  const { stdout, stderr } = await capfit(
    ['background', 'in.mkv', '--out', out, '--format', 'png', '--min-duration', '0.1', '--json'],
    { cwd },
  );
  const number = expect.any(Number);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual({
    backend: 'simd',
    seconds: number,
    frames: 30,
    width: 96,
    height: 72,
    rank: number,
    tau: number,
    scale: number,
    warnings: [],
  });
  expect(readdirSync(out).sort()).toEqual([
    'activity.csv',
    'background',
    'background.png',
    'events.csv',
    'foreground',
    'mask',
    'overlay',
  ]);
  const [header, ...rows] = readFileSync(join(out, 'activity.csv'), 'utf8').trim().split('\n');
  expect([header, rows.length]).toEqual(['frame,seconds,foregroundFraction,outlier', 30]);

  const score = new MaskScore();
  for (const [index, row] of rows.entries()) {
    const name = `${String(index + 1).padStart(6, '0')}.png`;
    const [mask, background, foreground] = await Promise.all(
      ['mask', 'background', 'foreground'].map((stream) => readImage(join(out, stream, name))),
    );
    const truth = clip.frame(index);
    expect(mask).toMatchObject({ width: 96, height: 72, channels: 1 });
    expect(mask.pixels.every((value) => value === 0 || value === 255)).toBe(true);
    expect(meanDifference(background.pixels, truth.background)).toBeLessThan(1);
    expect(
      meanDifference(
        foreground.pixels,
        truth.pixels.map((value, at) => value & mask.pixels[Math.floor(at / 3)]),
      ),
    ).toBe(0);
    const share = mask.pixels.filter(Boolean).length / (96 * 72);
    expect(row.split(',').map(Number)).toEqual([index + 1, index / 25, expect.closeTo(share, 7), Number(share > 0)]);
    score.add(mask.pixels, truth.mask);
  }
  expect(score.fMeasure).toBeGreaterThan(0.97);
  expect(readFileSync(join(out, 'events.csv'), 'utf8')).toMatch(
    /^start,end,firstFrame,lastFrame,peakFraction\n0,1.2,1,30,0.0\d+\n$/,
  );
});

test('--write, --grey and an infinite cap are honoured', async () => {
  const out = scratch();
  const { stdout } = await capfit(
    [
      'background',
      'in.mp4',
      '--out',
      out,
      '--write',
      'mask,still',
      '--grey',
      '--tau',
      'Infinity',
      '--rank',
      '2',
      '--json',
    ],
    { cwd },
  );
  expect(JSON.parse(stdout)).toMatchObject({ rank: 2, tau: null });
  expect(readdirSync(out).sort()).toEqual(['activity.csv', 'background.png', 'events.csv', 'mask.mp4']);
  expect((await readImage(join(out, 'background.png'))).channels).toBe(1);
});

test.each([
  [['absent.mp4'], /no such file/],
  [['empty.mp4'], /is empty/],
  [['cut.mp4'], /truncated/],
  [['words.avi'], /not a video/],
  [['in.mkv', '--rank', '300'], /--rank must be auto or a whole number from 1 to 30 \(the number of frames\); got 300/],
  [['in.mkv', '--write', 'mask,shadow'], /--write must be/],
  [['in.mkv', '--format', 'gif'], /--format must be mp4 or png/],
])('%j exits 2 and writes nothing', async (args, words) => {
  const parent = scratch();
  await expectRefusal(['background', ...args, '--out', join(parent, 'out')], words, { cwd });
  expect(readdirSync(parent)).toEqual([]);
});

test.runIf(existsSync('/usr/bin/prlimit')).each([
  ['background', 'mp4'],
  ['background', 'png'],
  ['mask', 'png'],
])('a write of %s as %s that fails part-way exits 2 and leaves nothing', async (stream, format) => {
  const out = scratch();
  const args = [
    '--fsize=100',
    process.execPath,
    CLI,
    'background',
    'in.mkv',
    '--out',
    out,
    '--write',
    stream,
    '--format',
    format,
  ];
  expect(await runProgram('/usr/bin/prlimit', args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: cannot write/),
  });
  expect(readdirSync(out)).toEqual([]);
});

test.runIf(process.platform === 'linux')('Ctrl-C leaves no process and no file', async () => {
  const out = scratch();
  const child = spawn(process.execPath, [CLI, 'background', 'in.mkv', '--out', out, '--backend', 'tensor'], { cwd });
  await vi.waitUntil(() => processesMentioning(out).length > 1, { timeout: 60_000, interval: 5 });
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([1, null]);
  expect([processesMentioning(out), readdirSync(out)]).toEqual([[], []]);
});

test('a terminal gets a progress bar on standard error, unless --quiet', async () => {
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY=true'];
  const run = (flag) =>
    runProgram(process.execPath, [...asTerminal, CLI, 'background', 'in.mkv', '--out', scratch(), flag], { cwd });
  const { stdout, stderr } = await run('--json');
  expect(stderr).toMatch(/separating \[.{30}\] \d+%/);
  expect(JSON.parse(stdout).frames).toBe(30);
  expect(await run('--quiet')).toEqual({ status: 0, stdout: '', stderr: '' });
});
