// Renames fail here as they do on Windows, for a file that another program has open.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { realpath, rename } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { ActivityLog } from '../../src/io/activity-log.js';
import { writeJointFiles } from '../../src/io/joint-files.js';
import { writeFiles, writeFolderAndFiles } from '../../src/io/output-files.js';
import { resolveLinks, writeOutputs } from '../../src/io/output-folder.js';
import { scratchFolders } from '../support/helpers.js';

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  return { ...real, rename: vi.fn(real.rename), realpath: vi.fn(real.realpath) };
});
afterEach(() => vi.resetAllMocks());

const scratch = scratchFolders();
const refusal = (code) => Object.assign(new Error(code), { code });
const failRenames = (fails) => {
  let count = 0;
  rename.mockImplementation(async (from, to) => {
    if (fails(count++, from, to)) throw refusal('EBUSY');
    renameSync(from, to);
  });
};

function earlierRun() {
  const root = scratch();
  mkdirSync(join(root, 'out/mask'), { recursive: true });
  for (const name of ['out/mask/000001.png', 'out/mask/000002.png', 'out/activity.csv', 'page.html'])
    writeFileSync(join(root, name), 'old');
  return root;
}

const contentsOf = (root) =>
  readdirSync(root, { recursive: true })
    .sort()
    .map((name) =>
      /\.\w+$/.test(name) && !/\.earlier$/.test(name) ? `${name}: ${readFileSync(join(root, name))}` : name,
    );

const planIn = (root) => ({ folder: join(root, 'out'), files: ['activity.csv', 'events.csv'], frameFolders: ['mask'] });
const writeNew = async (staging) =>
  ['activity.csv', 'events.csv', 'mask/000001.png'].forEach((name) => writeFileSync(join(staging, name), 'new'));
const runAgain = (root) => {
  const named = [join(root, 'page.html'), join(root, 'models/model.json')];
  return writeFolderAndFiles(planIn(root), named, async (staging, write) => {
    await writeNew(staging);
    for (const target of named) await write(target, 'new');
  });
};

// Three earlier results go aside, and five new ones come in.
test.each([0, 1, 2, 3, 4, 5, 6, 7])('if rename %i fails, all is as it was', async (failing) => {
  const root = earlierRun();
  const before = contentsOf(root);
  failRenames((count) => count === failing);
  await expect(runAgain(root)).rejects.toThrow(/^cannot write .*: another program has it open; close it/);
  expect(contentsOf(root)).toEqual(before);
});

test('the file that is open is named, and once it is closed all results are new', async () => {
  const root = earlierRun();
  const open = join(root, 'out/activity.csv');
  failRenames((_, ...paths) => paths.includes(open));
  await expect(runAgain(root)).rejects.toThrow(`cannot write ${open}: `);
  failRenames(() => false);
  await runAgain(root);
  expect(contentsOf(root)).toEqual([
    'models',
    'models/model.json: new',
    'out',
    'out/activity.csv: new',
    'out/events.csv: new',
    'out/mask',
    'out/mask/000001.png: new',
    'page.html: new',
  ]);
});

test('if the way back fails too, the steps in the message restore the earlier results', async () => {
  const root = earlierRun();
  const before = contentsOf(root);
  failRenames((count) => count >= 3);
  const { message } = await writeOutputs(planIn(root), writeNew).catch((error) => error);
  for (const step of message.split('To restore them, ')[1].split(', then ')) {
    const [verb, from, , to] = step.split(' ');
    if (verb === 'delete') rmSync(from, { recursive: true });
    else renameSync(from, to);
  }
  expect(contentsOf(root).filter((name) => !name.includes('.capfit-'))).toEqual(before);
});

test("a live stream's tables replace the earlier ones together, or not at all", async () => {
  const root = earlierRun();
  const [folder, before] = [join(root, 'out'), contentsOf(root)];
  failRenames((_, __, to) => to === join(folder, 'events.csv'));
  const plan = { folder, files: [], growing: ['activity.csv', 'events.csv'] };
  await expect(writeOutputs(plan, (staging) => new ActivityLog(staging, false).moveTo(folder))).rejects.toThrow(
    /events.csv: another program has it open/,
  );
  expect(contentsOf(root)).toEqual(before);
});

test('a lone file is replaced in one step', async () => {
  const page = join(earlierRun(), 'page.html');
  await writeFiles([page], [], (write) => write(page, 'new'));
  expect([rename.mock.calls.length, readFileSync(page, 'utf8')]).toEqual([1, 'new']);
});

test('a path on a missing drive resolves to itself', async () => {
  realpath.mockImplementation(() => {
    if (realpath.mock.calls.length > 100) throw new Error('endless');
    return Promise.reject(refusal('ENOENT'));
  });
  expect(await resolveLinks('/results/today')).toBe(resolve('/results/today'));
});

test('joint files that are open stop the jobs before they start', async () => {
  const root = earlierRun();
  const [before, jobs] = [contentsOf(root), vi.fn()];
  failRenames((_, from) => from === join(root, 'page.html'));
  await expect(writeJointFiles({ folder: root, files: ['events.csv', 'page.html'] }, jobs)).rejects.toThrow(
    /page.html: another program has it open/,
  );
  expect([contentsOf(root), jobs.mock.calls]).toEqual([before, []]);
});

test('joint files that are opened during the jobs are kept under other names', async () => {
  const root = earlierRun();
  const before = contentsOf(root);
  const jobs = async () => {
    failRenames((_, from) => from === join(root, 'page.html'));
    return ['new events', 'new page'];
  };
  await expect(writeJointFiles({ folder: root, files: ['events.csv', 'page.html'] }, jobs)).rejects.toThrow(
    /has it open.* rename events.new.csv to events.csv and page.new.html to page.html$/,
  );
  expect(contentsOf(root)).toEqual(['events.new.csv: new events', ...before, 'page.new.html: new page']);
});
