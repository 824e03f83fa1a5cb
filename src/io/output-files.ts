// Outputs that the user names one by one. They are staged as a folder's are, and none is moved until all are written.
import { writeFile } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { InputError } from '../core/errors.js';
import { withFileErrors } from './file-errors.js';
import { resolveLinks, writeToFolders, type OutputPlan } from './output-folder.js';

export type WriteFile = (
  target: string,
  content: string | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
) => Promise<void>;

/** A free path beside a target's staged file, for data that must wait. What is left there is removed. */
export type ScratchOf = (target: string) => string;

function checkNamed(targets: string[]): void {
  const unnamed = targets.find((target) => target === '' || target === '-' || target.endsWith(sep));
  if (unnamed !== undefined) throw new InputError(`an output needs the name of a file; got "${unnamed}"`);
}

/** A plan for each target. A link is written through, so that one to a device or a pipe is refused and not replaced. */
async function plansOf(targets: string[], inputs?: string[]): Promise<OutputPlan[]> {
  const paths = await Promise.all(targets.map(resolveLinks));
  const twice = targets.find((_, index) => paths.indexOf(paths[index]) !== index);
  if (twice) throw new InputError(`two outputs would be written to ${twice}; give each its own name`);
  return paths.map((path) => ({ folder: dirname(path), files: [basename(path)], inputs }));
}

function writersOf(targets: string[], plans: OutputPlan[], stagings: string[]): [WriteFile, ScratchOf] {
  const stagedOf = (target: string): string => {
    const index = targets.indexOf(target);
    return join(stagings[index], plans[index].files[0]);
  };
  return [
    (target, content) => withFileErrors('write', target, () => writeFile(stagedOf(target), content)),
    (target) => join(dirname(stagedOf(target)), '.capfit-scratch'),
  ];
}

/** Checks every target before `job` starts. The job must write each of them. */
export async function writeFiles<Result>(
  targets: string[],
  inputs: string[],
  job: (write: WriteFile, scratchOf: ScratchOf) => Promise<Result>,
): Promise<Result> {
  checkNamed(targets);
  const plans = await plansOf(targets, inputs);
  return writeToFolders(plans, (stagings) => job(...writersOf(targets, plans, stagings)));
}

/** A folder's outputs and named ones as one job. A named one may lie in the folder, but not in the place of its files. */
export async function writeFolderAndFiles<Result>(
  plan: OutputPlan,
  targets: string[],
  job: (staging: string, write: WriteFile) => Promise<Result>,
): Promise<Result> {
  checkNamed(targets);
  const all = [...targets, ...plan.files.map((name) => join(plan.folder, name))];
  const paths = await Promise.all(all.map(resolveLinks));
  for (const [index, target] of targets.entries()) {
    const other = paths.findIndex((path, at) => at !== index && (paths[index] + sep).startsWith(path + sep));
    if (other >= 0) throw new InputError(`${target} collides with the output ${all[other]}; give it another name`);
  }
  const plans = await plansOf(targets, plan.inputs);
  return writeToFolders([plan, ...plans], ([staging, ...rest]) => job(staging, writersOf(targets, plans, rest)[0]));
}
