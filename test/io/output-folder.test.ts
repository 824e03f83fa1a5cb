import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeOutputs } from '../../src/io/output-folder.js';
import { scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();

function folderWith(...names) {
  const folder = scratch();
  for (const name of names) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), 'old');
  }
  return folder;
}

const plan = (folder, ...inputs) => ({ folder, files: ['a.csv'], frameFolders: ['mask'], inputs });
const writeNew = async (staging) =>
  ['a.csv', 'mask/000001.png'].forEach((name) => writeFileSync(join(staging, name), 'new'));
const listing = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => name.replace('\\', '/'))
    .sort();

test('earlier results are replaced whole, and other files stay', async () => {
  const folder = folderWith('a.csv', 'notes.txt', 'mask/000001.png', 'mask/000002.png');
  await writeOutputs(plan(folder), writeNew);
  expect(listing(folder)).toEqual(['a.csv', 'mask', 'mask/000001.png', 'notes.txt']);
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toBe('new');
});

test('a failure keeps the earlier results', async () => {
  const folder = folderWith('a.csv');
  const failing = (staging) => writeNew(staging).then(() => Promise.reject(new Error('stop')));
  await expect(writeOutputs(plan(folder), failing)).rejects.toThrow('stop');
  expect([listing(folder), readFileSync(join(folder, 'a.csv'), 'utf8')]).toEqual([['a.csv'], 'old']);
});

test("a folder with someone's own files is not replaced", async () => {
  await expect(writeOutputs(plan(folderWith('mask/holiday.png')), writeNew)).rejects.toThrow(/is in the way/);
});

test('the input is never overwritten, by whatever path it is named', async () => {
  const folder = folderWith('a.csv', 'mask/000001.png');
  const alias = join(scratch(), 'alias');
  symlinkSync(folder, alias, 'junction');
  for (const input of ['a.csv', 'mask'])
    await expect(writeOutputs(plan(folder, join(alias, input)), writeNew)).rejects.toThrow(/overwrite the input/);
  await expect(writeOutputs(plan(folder, alias), writeNew)).rejects.toThrow(/is the input folder/);
});

test.each(['.DS_Store', 'Thumbs.db', 'desktop.ini', '._000001.png'])('%s does not block a second run', async (name) => {
  const folder = folderWith('mask/000001.png', `mask/${name}`, 'clips/000001.mp4', `clips/${name}`, name);
  await writeOutputs({ ...plan(folder), frameFolders: ['mask', 'clips'] }, writeNew);
  expect(listing(folder)).toEqual([name, 'a.csv', 'clips', 'mask', 'mask/000001.png'].sort());
});

test.each(['mask/holiday.png', 'mask/.notes', 'a.csv/notes.txt'])('%s, made during the job, is kept', async (name) => {
  const folder = folderWith('mask/000001.png');
  const job = async (staging) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), 'mine');
    await writeNew(staging);
  };
  await expect(writeOutputs(plan(folder), job)).rejects.toThrow(/is in the way/);
  expect([name, 'mask/000001.png'].map((own) => readFileSync(join(folder, own), 'utf8'))).toEqual(['mine', 'old']);
});
