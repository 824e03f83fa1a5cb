import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fetchSet, repositoryUrl } from '../../data-scripts/real-sets/fetch-set.js';
import { MATRIX_SETS } from '../../data-scripts/real-sets/matrices.js';
import { shiftAndHide } from '../../data-scripts/real-sets/matrix-damage.js';
import { PHOTO_SETS } from '../../data-scripts/real-sets/photos.js';
import { REGRESSION_SETS } from '../../data-scripts/real-sets/regression.js';
import { VIDEO_SETS } from '../../data-scripts/real-sets/video.js';
import { ffmpeg, ROOT, runProgram, scratchFolders } from '../support/helpers.js';
import { dataPath } from '../support/real-data.js';

const scratch = scratchFolders();
const HAS_R = spawnSync('Rscript', ['--version']).status === 0;
const SETS = { ...REGRESSION_SETS, ...MATRIX_SETS, ...VIDEO_SETS, ...PHOTO_SETS };

// With this, git refuses every address but a local one.
beforeEach(() => void vi.stubEnv('GIT_ALLOW_PROTOCOL', 'file'));
afterEach(() => void vi.unstubAllEnvs());

/** Sends git to a local repository for the set. A later commit there has removed the `files`. */
function localCopy(set, files) {
  const cwd = scratch();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  const git = (...args) => execFileSync('git', [...identity, ...args], { cwd, encoding: 'utf8' }).trim();
  git('init', '--quiet');
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }
  git('add', '.');
  git('commit', '--quiet', '-m', 'Add the data');
  const commit = git('rev-parse', 'HEAD');
  git('rm', '--quiet', '-r', '.');
  git('commit', '--quiet', '-m', 'Remove it');
  vi.stubEnv('GIT_CONFIG_COUNT', '1');
  vi.stubEnv('GIT_CONFIG_KEY_0', `url.${pathToFileURL(cwd).href}.insteadOf`);
  vi.stubEnv('GIT_CONFIG_VALUE_0', repositoryUrl(set));
  return { ...set, commit };
}

const kodakCopy = () =>
  localCopy(SETS.kodak, Object.fromEntries(SETS.kodak.paths.map((path, index) => [path, `picture ${index + 1}`])));
const textsIn = (folder) => readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
const runFetch = (out, ...words) =>
  runProgram(process.execPath, ['data-scripts/fetch.js', ...words], {
    cwd: ROOT,
    env: { ...process.env, CAPFIT_DATA: out },
  });

test('a set comes from its pinned commit', async () => {
  const out = scratch();
  await fetchSet(kodakCopy(), out);
  expect(textsIn(join(out, 'images'))).toEqual(['picture 1', 'picture 2']);
});

test('a file that is there is never replaced, and a whole set is not fetched again', async () => {
  const [out, set] = [scratch(), kodakCopy()];
  mkdirSync(join(out, 'images'));
  writeFileSync(join(out, 'images/colour-1.png'), 'my own');
  expect([await fetchSet(set, out), await fetchSet(set, out)]).toEqual([true, false]);
  expect(textsIn(join(out, 'images'))).toEqual(['my own', 'picture 2']);
});

test("a clip's frames are joined in the order of their numbers", async () => {
  const [out, frames] = [scratch(), {}];
  for (const [number, level] of Object.entries({ 9: 30, 10: 120, 11: 210 })) {
    const frame = sharp(Buffer.alloc(256, level), { raw: { width: 16, height: 16, channels: 1 } });
    frames[`data/Lobby/frame${number}.png`] = await frame.png().toBuffer();
  }
  await fetchSet(localCopy(SETS.lobby, frames), out);
  const greys = await ffmpeg(['-i', join(out, 'video/lobby.mkv'), '-f', 'rawvideo', '-pix_fmt', 'gray', 'pipe:1']);
  expect([greys.length, greys[0], greys[256], greys[512]]).toEqual([768, 30, 120, 210]);
});

test.skipIf(!HAS_R || !process.env.CAPFIT_DATA)("NCI-60 becomes the paper's table", async () => {
  const [out, source] = [scratch(), readFileSync(dataPath('regression/nci60.RData'))];
  await fetchSet(localCopy(SETS.nci60, { [SETS.nci60.paths[0]]: source }), out);
  const [made, expected] = [join(out, 'regression/nci60-krt19.csv'), dataPath('regression/nci60-krt19.csv')].map(
    (path) =>
      readFileSync(path, 'utf8')
        .trim()
        .split(/[,\r\n]+/),
  );
  expect(made.map((cell) => Number(cell) || cell)).toEqual(
    expected.map((cell) => (Number(cell) ? expect.closeTo(Number(cell), 6) : cell)),
  );
});

test("a commit that is gone is reported in git's own error, not its warning, and nothing is written", async () => {
  const out = scratch();
  await expect(fetchSet({ ...kodakCopy(), commit: '1'.repeat(40) }, out)).rejects.toThrow(
    /^cannot fetch https:\S+FFDNet \(fatal: .*not our ref/,
  );
  expect(readdirSync(out)).toEqual([]);
});

test('a file that cannot be converted is reported, and nothing is written', async () => {
  const out = scratch();
  await expect(fetchSet(localCopy(SETS.elec, { [SETS.elec.paths[0]]: 'a,b\n1,2\n' }), out)).rejects.toThrow(
    /^cannot convert .*no column is called Demand/,
  );
  expect(readdirSync(out)).toEqual([]);
});

test('the script goes on after a set that is out of reach, and exits 1', async () => {
  const out = scratch();
  await fetchSet(kodakCopy(), out);
  const { status, stdout, stderr } = await runFetch(out, 'set12', 'kodak');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: set12: cannot fetch .*check that you are online.*\nerror: not fetched: set12\n$/);
  expect(stdout).toContain(SETS.kodak.credit);
});

test('the script lists the sets after an unknown name', async () => {
  expect(await runFetch(scratch(), 'kodac')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no job or set is called "kodac"[^]* kodak/),
  });
});

test('every set has a full commit, and its name and repository are in the docs', () => {
  const page = readFileSync(join(ROOT, 'docs/data.md'), 'utf8');
  for (const [name, { commit, repository }] of Object.entries(SETS)) {
    expect(commit).toMatch(/^[\da-f]{40}$/);
    for (const text of [`\`${name}\``, repository]) expect(page).toContain(text);
  }
});

test('a damaged matrix has 10% of its entries hidden, and 7% shifted by 3 to 10 deviations', () => {
  // Each column has a standard deviation of 1.
  const original = new Float32Array(30_000).map((_, at) => (at % 2 ? 1 : -1));
  const shifts = shiftAndHide({ data: original, rows: 10_000, cols: 3 }).data.map((value, at) =>
    Math.abs(value - original[at]),
  );
  const shareOf = (holds) => shifts.filter(holds).length / shifts.length;
  expect([Number.isNaN, (shift) => shift >= 3 && shift <= 10, (shift) => shift === 0].map(shareOf)).toEqual(
    [0.1, 0.07, 0.83].map((share) => expect.closeTo(share, 2)),
  );
});
