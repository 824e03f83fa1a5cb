import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { yardClip } from '../../data-scripts/yard-clip.js';
import { walker } from '../../data-scripts/yard-scenes.js';
import { extractBackground } from '../../src/index.js';
import { CHROMIUM, openBrowser, openPage } from '../support/browser.js';
import { capfit, CLI, expectRefusal, ffmpeg, scratchFolders, writeVideo } from '../support/helpers.js';

const scratch = scratchFolders();
const cwd = scratch();
const isVisit = (index) => (index >= 100 && index < 130) || (index >= 200 && index < 230);
const visits = yardClip({ frames: 300, objects: (index) => (isVisit(index) ? [walker((index % 100) + 20)] : []) });
const rowsOf = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const spansIn = (folder) =>
  rowsOf(join(folder, 'events.csv'))
    .slice(1)
    .map((row) => row.slice(0, 4).join());
const SPANS = ['4,5.2,101,130', '8,9.2,201,230'];

beforeAll(async () => {
  // A tone sounds during the first visit alone.
  const tone = ['-f', 'lavfi', '-i', "aevalsrc='sin(3000*t)*between(t,4,5.2)':d=12", '-c:a', 'aac'];
  await writeVideo(join(cwd, 'yard.mp4'), visits.decoded(), [...tone, '-pix_fmt', 'yuv420p', '-crf', '12']);
  for (const name of ['yard.mkv', 'yard.ts', 'yard.h264'])
    await ffmpeg(['-i', join(cwd, 'yard.mp4'), '-c', 'copy', join(cwd, name)]);
});

test('--write events writes the two tables alone, and objects adds a box for each frame', async () => {
  const [bare, out] = [scratch(), scratch()];
  await capfit(['background', 'yard.mp4', '--out', bare, '--write', 'events'], { cwd });
  expect([readdirSync(bare).sort(), spansIn(bare)]).toEqual([['activity.csv', 'events.csv'], SPANS]);
  await capfit(['background', 'yard.mp4', '--out', out, '--write', 'objects'], { cwd });
  const [header, ...rows] = rowsOf(join(out, 'objects.csv'));
  expect([header.join(), rows.length]).toEqual(['frame,seconds,object,x,y,width,height,area', 60]);
  for (const [frame, , object, x, y, width, height] of rows.map((row) => row.map(Number))) {
    const errors = [x - walker(((frame - 1) % 100) + 20).left, y - 80, width - 20, height - 24];
    expect([object, Math.max(...errors.map(Math.abs)) <= 4]).toEqual([frame < 200 ? 1 : 2, true]);
  }
});

test.each([
  [['--min-duration', '2']],
  [['--min-area', '0.1']],
  [['--ignore', '0,70,80,50', '--ignore', '80,70,80,50']],
])('%j leaves no event', async (flags) => {
  const out = scratch();
  expect((await capfit(['background', 'yard.mp4', '--out', out, '--write', 'events', ...flags], { cwd })).status).toBe(
    0,
  );
  expect(spansIn(out)).toEqual([]);
});

/** The first and the last frame of a clip in which the red walker is in view, and their number. */
async function walkerIn(path) {
  const pixels = await ffmpeg(['-i', path, '-f', 'rawvideo', '-pix_fmt', 'rgb24', 'pipe:1']);
  const shown = Array.from({ length: pixels.length / 57_600 }, (_, frame) =>
    Array.from({ length: 160 }, (_, x) => 57_600 * frame + 3 * (90 * 160 + x)).some(
      (at) => pixels[at] > pixels[at + 1] + 150,
    ),
  );
  return [shown.indexOf(true), shown.lastIndexOf(true), shown.length];
}

const expectNear = (actual, expected) =>
  expect(actual.map((own, k) => Math.abs(own - expected[k]) <= 1)).not.toContain(false);

test.each(['yard.mp4', 'yard.mkv', 'yard.ts', 'yard.h264'])(
  'a clip of %s is padded, and has its sound',
  async (name) => {
    const out = scratch();
    await capfit(['background', name, '--out', out, '--write', 'clips', '--padding', '1'], { cwd });
    expect(readdirSync(join(out, 'clips'))).toEqual(['000001.mp4', '000002.mp4']);
    const first = join(out, 'clips/000001.mp4');
    expectNear(await walkerIn(first), [25, 54, 80]);
    if (name === 'yard.h264') return;
    const sound = await ffmpeg(['-i', first, '-f', 'u8', '-ar', '4000', 'pipe:1']);
    const isLoud = (value) => Math.abs(value - 128) > 50;
    expectNear([sound.findIndex(isLoud) / 400, sound.findLastIndex(isLoud) / 400], [10, 22]);
  },
);

test('clips keep their time where the picture starts after the sound, and where the clock jumps', async () => {
  const [late, out] = [join(scratch(), 'late.ts'), scratch()];
  const inputs = ['-itsoffset', '3', '-i', join(cwd, 'yard.mp4'), '-f', 'lavfi', '-i', 'sine=d=15'];
  await ffmpeg([...inputs, '-map', '0:v', '-map', '1:a', '-c:v', 'copy', late]);
  const twice = join(scratch(), 'twice.ts');
  writeFileSync(twice, Buffer.concat([0, 1].map(() => readFileSync(join(cwd, 'yard.ts')))));
  for (const [input, name] of [
    [late, '000001.mp4'],
    [twice, '000004.mp4'],
  ]) {
    await extractBackground(input, { out, write: ['clips'], padding: 1 });
    expectNear(await walkerIn(join(out, 'clips', name)), [25, 54, 80]);
  }
});

test('sound that cannot be decoded costs the clips their sound alone', async () => {
  const [file, out] = [join(scratch(), 'odd.mkv'), scratch()];
  writeFileSync(file, readFileSync(join(cwd, 'yard.mkv'), 'latin1').replace('A_AAC', 'A_ODD'), 'latin1');
  const { warnings } = await extractBackground(file, { out, write: ['clips'] });
  expect(warnings).toEqual([expect.stringMatching(/could not read the sound/)]);
  expectNear(await walkerIn(join(out, 'clips/000001.mp4')), [50, 79, 130]);
});

test("a recorder's own videos in a folder called clips are not replaced", async () => {
  const out = scratch();
  mkdirSync(join(out, 'clips'));
  writeFileSync(join(out, 'clips/093000.mp4'), 'mine');
  await expectRefusal(['background', 'yard.mp4', '--out', out, '--write', 'report'], /clips is in the way/, { cwd });
});

test('frames that are no recording get clips too, and a second run replaces them', async () => {
  const out = scratch();
  await extractBackground(visits.decoded(), { out, write: ['clips'] });
  expectNear(await walkerIn(join(out, 'clips/000002.mp4')), [50, 79, 130]);
  await extractBackground(visits.decoded(), { out, write: ['clips'], minDuration: 5 });
  expect(readdirSync(join(out, 'clips'))).toEqual([]);
});

describe('several videos', () => {
  const [folder, out] = [scratch(), scratch()];
  const awkward = '=<b>#1, 100%.mkv';
  let run;
  beforeAll(async () => {
    for (const name of ['a.mp4', 'A.mkv', awkward])
      copyFileSync(join(cwd, `yard${name.slice(-4)}`), join(folder, name));
    for (const name of ['Aa.mp4', 'a.jpg', 'notes.txt']) writeFileSync(join(folder, name), 'not a video');
    run = await capfit(['background', '.', '--out', out, '--write', 'report', '--json'], { cwd: folder });
  });

  test('get a folder each and one list of events, and a bad one is named without stopping the rest', () => {
    expect([run.status, run.stderr]).toEqual([2, expect.stringMatching(/1 of 4 videos failed:\n {2}Aa.mp4 is/)]);
    const { events, videos } = JSON.parse(run.stdout);
    expect([events, videos.map((video) => video.events)]).toEqual([6, [2, 2, 2, undefined]]);
    expect(readdirSync(out).sort()).toEqual(['=<b>#1, 100%', 'A', 'a.1', 'events.csv', 'index.html']);
    const lines = readFileSync(join(out, 'events.csv'), 'utf8').split('\n');
    expect([lines[0], lines.length]).toEqual(['start,end,firstFrame,lastFrame,peakFraction,file', 8]);
    expect([lines[1], lines[6]]).toEqual([
      expect.stringContaining(`,"'${awkward}"`),
      expect.stringMatching(/^8,9.2,.*,a.mp4$/),
    ]);
  });

  test.skipIf(!CHROMIUM).each([1200, 360])(
    'share a page whose pictures open their clips, %i pixels wide',
    async (width) => {
      const browser = await openBrowser();
      try {
        const { page, troubles } = await openPage(browser, join(out, 'index.html'), width);
        const seen = await page.evaluate(`({
        heading: document.querySelector('h2').textContent,
        loaded: [...document.images].filter((image) => image.naturalWidth === 160).length,
        bands: document.querySelectorAll('svg a').length,
        links: [...document.querySelectorAll('.events a')].map((link) => link.href),
        overflows: document.documentElement.scrollWidth > innerWidth,
      })`);
        expect(seen).toMatchObject({ heading: `${awkward} 2 events`, loaded: 9, bands: 6, overflows: false });
        expect([seen.links.map((link) => existsSync(fileURLToPath(link))), troubles]).toEqual([
          Array(6).fill(true),
          [],
        ]);
      } finally {
        await browser.close();
      }
    },
  );
});

test('photographs that are named one by one are the frames of one clip', async () => {
  const [folder, out] = [scratch(), scratch()];
  const paths = [0, 105, 125].map((index) => join(folder, `${index}.png`));
  for (const [k, index] of [0, 105, 125].entries())
    await sharp(visits.frame(index).pixels, { raw: { width: 160, height: 120, channels: 3 } }).toFile(paths[k]);
  const { stdout } = await capfit(['background', ...paths, '--out', out, '--write', 'still', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ frames: 3, width: 160 });
});

describe('a stream', () => {
  function start(args) {
    const child = spawn(process.execPath, [CLI, 'background', '-', ...args], { detached: true });
    child.stdin.on('error', () => undefined);
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    return { child, ended: once(child, 'close').then(([status]) => ({ status, stderr })) };
  }

  test.skipIf(process.platform === 'win32')(
    'gives its events while it is open, and Ctrl-C keeps every result',
    async () => {
      const out = scratch();
      const { child, ended } = start(['--out', out, '--write', 'mask,report']);
      child.stdin.write(readFileSync(join(cwd, 'yard.ts')));
      await vi.waitFor(() => expect(spansIn(out)).toEqual(SPANS), { timeout: 60_000 });
      process.kill(-child.pid, 'SIGINT');
      expect(await ended).toEqual({ status: 0, stderr: '' });
      expect(readdirSync(out).sort()).toEqual(['activity.csv', 'clips', 'events.csv', 'index.html', 'mask.mp4']);
      expectNear(await walkerIn(join(out, 'clips/000001.mp4')), [50, 79, 130]);
    },
  );

  test.each([
    ['nothing', '', /is empty/],
    ['words', 'words\n'.repeat(999), /not video that ffmpeg can read in one pass/],
  ])('of %s is refused, and earlier results stay', async (_, input, words) => {
    const out = join(scratch(), 'out');
    mkdirSync(out);
    writeFileSync(join(out, 'events.csv'), 'earlier');
    const { child, ended } = start(['--out', out]);
    child.stdin.end(input);
    expect(await ended).toEqual({ status: 2, stderr: expect.stringMatching(words) });
    expect([readdirSync(out), readFileSync(join(out, 'events.csv'), 'utf8')]).toEqual([['events.csv'], 'earlier']);
  });
});

test('a URL gets the advice to pipe it in, without its password', () =>
  expectRefusal(
    ['background', 'rtsp://me:secret@camera.invalid/1', '--out', scratch()],
    /^(?!.*secret).*ffmpeg -i URL.*background -/,
  ));

test("earlier results that are not replaced are named, and a folder's other files are not", async () => {
  const out = scratch();
  const run = async (write) =>
    (await capfit(['background', 'yard.mp4', '--out', out, '--write', write], { cwd })).stderr;
  writeFileSync(join(out, 'index.html'), 'my own');
  expect(await run('objects,still')).toBe('');
  expect(await run('still,report')).toMatch(/^warning: .* still holds objects.csv from an earlier run/);
});
