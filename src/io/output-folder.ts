// Outputs are written into a hidden folder and moved into place together, so a failed job leaves nothing behind.
import { lstat, mkdir, mkdtemp, readdir, realpath, rename, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../core/errors.js';
import { withFileErrors } from './file-errors.js';

export interface OutputPlan {
  folder: string;
  files: string[];
  /** Files that the job moves into place itself, as they are to be read while they grow. */
  growing?: string[];
  /** Folders of numbered frames, or of clips if one is called that. */
  frameFolders?: string[];
  /** Files or folders that must not be touched. */
  inputs?: string[];
}

export const CLIPS = 'clips';
const FRAME_NAME = /^\d{6,}\.png$/;

export function frameName(index: number, extension = 'png'): string {
  return `${String(index + 1).padStart(6, '0')}.${extension}`;
}

/** Recorders name their videos with digits too, so clips are ours only if they count up from 1. */
function areEarlierResults(folder: string, names: string[]): boolean {
  if (folder !== CLIPS) return names.every((name) => FRAME_NAME.test(name));
  return names.toSorted().every((name, index) => name === frameName(index, 'mp4'));
}

/** The real path, as far as it exists. */
export async function resolveLinks(path: string): Promise<string> {
  const whole = resolve(path);
  return realpath(whole).catch(async () => join(await resolveLinks(dirname(whole)), basename(whole)));
}

async function checkTarget(target: string, isFrameFolder: boolean, inputs: string[]): Promise<void> {
  const existing = await lstat(target).catch(() => undefined);
  if (!existing) return;
  const real = await resolveLinks(target);
  if (inputs.some((input) => (input + sep).startsWith(real + sep))) {
    throw new InputError(`writing ${target} would overwrite the input; write the results elsewhere`);
  }
  const replaceable = isFrameFolder
    ? existing.isDirectory() && areEarlierResults(basename(target), await readdir(target))
    : existing.isFile() || existing.isSymbolicLink();
  if (!replaceable)
    throw new InputError(
      `${target} is in the way and is not an earlier result; move it, or write the results elsewhere`,
    );
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** Makes the missing folders of a path, outermost first, and lists them in `made`. */
async function makeFolders(folder: string, made: string[]): Promise<void> {
  if (await isFolder(folder)) return;
  // Node's own recursive mkdir never returns on some virtual file systems.
  if (dirname(folder) !== folder) await makeFolders(dirname(folder), made);
  try {
    await mkdir(folder);
    made.push(folder);
  } catch (error) {
    // Another job may have made it in the meantime.
    if (!(await isFolder(folder))) throw error;
  }
}

/** Runs `write` on a staging folder that holds the empty frame folders, then moves what was planned into place. */
export async function writeOutputs<Result>(
  plan: OutputPlan,
  write: (staging: string) => Promise<Result>,
): Promise<Result> {
  const { folder, files, growing = [], frameFolders = [] } = plan;
  if (folder === '') throw new InputError("the output folder's name is empty; give one, or . for this folder");
  const writing = <Value>(work: () => Promise<Value>): Promise<Value> => withFileErrors('write', folder, work);
  const made: string[] = [];
  let staging: string | undefined;
  try {
    const stage = await writing(async () => {
      const inputs = await Promise.all((plan.inputs ?? []).map(resolveLinks));
      await makeFolders(resolve(folder), made);
      if (inputs.includes(await realpath(folder))) {
        throw new InputError(
          `${folder} is the input folder, and the results would be mixed with its frames; choose another output folder`,
        );
      }
      for (const name of [...files, ...growing, ...frameFolders])
        await checkTarget(join(folder, name), frameFolders.includes(name), inputs);
      staging = await mkdtemp(join(resolve(folder), '.capfit-'));
      for (const name of frameFolders) await mkdir(join(staging, name));
      return staging;
    });
    const result = await write(stage);
    await writing(async () => {
      // A folder cannot be renamed over another, so the old one goes into the staging folder, to be removed with it.
      for (const name of frameFolders) {
        if (await lstat(join(folder, name)).catch(() => undefined))
          await rename(join(folder, name), join(stage, `old-${name}`));
      }
      for (const name of [...frameFolders, ...files]) await rename(join(stage, name), join(folder, name));
    });
    made.length = 0;
    return result;
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true });
    for (const path of made.reverse()) await rmdir(path).catch(() => undefined);
  }
}
