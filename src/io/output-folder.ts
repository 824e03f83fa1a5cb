// Outputs are written into a hidden folder and moved into place together, so a failed job leaves nothing behind.
import { lstat, mkdir, mkdtemp, readdir, realpath, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../core/errors.js';
import { withFileErrors } from './file-errors.js';
import { isSystemFile } from './list-files.js';
import { replaceResults, RollbackError } from './replace-results.js';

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
function areEarlierResults(folder: string, entries: string[]): boolean {
  const names = entries.filter((name) => !isSystemFile(name));
  if (folder !== CLIPS) return names.every((name) => FRAME_NAME.test(name));
  return names.toSorted().every((name, index) => name === frameName(index, 'mp4'));
}

/** The real path, as far as it exists. */
export async function resolveLinks(path: string): Promise<string> {
  const whole = resolve(path);
  const parent = dirname(whole);
  // A drive that is missing is its own parent.
  return realpath(whole).catch(async () =>
    parent === whole ? whole : join(await resolveLinks(parent), basename(whole)),
  );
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

async function checkTargets(plan: OutputPlan, names: string[]): Promise<void> {
  const { folder, frameFolders = [] } = plan;
  const inputs = await Promise.all((plan.inputs ?? []).map(resolveLinks));
  if (inputs.includes(await realpath(folder))) {
    throw new InputError(
      `${folder} is the input folder, and the results would be mixed with its frames; choose another output folder`,
    );
  }
  for (const name of names) await checkTarget(join(folder, name), frameFolders.includes(name), inputs);
}

const stagedNames = ({ files, frameFolders = [] }: OutputPlan): string[] => [...frameFolders, ...files];

/** Runs `write` on a staging folder for each plan, which holds its empty frame folders. Then moves all that was planned into place. */
export async function writeToFolders<Result>(
  plans: OutputPlan[],
  write: (stagings: string[]) => Promise<Result>,
): Promise<Result> {
  const made: string[] = [];
  const stagings: string[] = [];
  try {
    for (const plan of plans) {
      const { folder, growing = [], frameFolders = [] } = plan;
      if (folder === '') throw new InputError("the output folder's name is empty; give one, or . for this folder");
      await withFileErrors('write', folder, async () => {
        await makeFolders(resolve(folder), made);
        await checkTargets(plan, [...stagedNames(plan), ...growing]);
        const staging = await mkdtemp(join(resolve(folder), '.capfit-'));
        stagings.push(staging);
        for (const name of frameFolders) await mkdir(join(staging, name));
      });
    }
    const result = await write(stagings);
    // What is replaced is deleted, and someone may have put their own files there during a long job.
    for (const plan of plans) await withFileErrors('write', plan.folder, () => checkTargets(plan, stagedNames(plan)));
    await replaceResults(
      plans.flatMap((plan, index) =>
        stagedNames(plan).map((name) => ({ staged: join(stagings[index], name), target: join(plan.folder, name) })),
      ),
    );
    made.length = 0;
    return result;
  } catch (error) {
    if (error instanceof RollbackError) stagings.length = 0;
    throw error;
  } finally {
    // A hidden folder that cannot be removed spoils no result, and its error would hide the job's own.
    for (const staging of stagings) await rm(staging, { recursive: true, force: true }).catch(() => undefined);
    for (const path of made.reverse()) await rmdir(path).catch(() => undefined);
  }
}

export function writeOutputs<Result>(plan: OutputPlan, write: (staging: string) => Promise<Result>): Promise<Result> {
  return writeToFolders([plan], ([staging]) => write(staging));
}
