// Files that sum up several jobs, each of which puts its own results in place as it ends.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../core/errors.js';
import { withFileErrors } from './file-errors.js';
import { writeOutputs, type OutputPlan } from './output-folder.js';
import { checkMovable } from './replace-results.js';

function writeTexts({ folder, files }: OutputPlan, staging: string, texts: string[]): Promise<void> {
  return withFileErrors('write', folder, async () => {
    for (const [index, name] of files.entries()) await writeFile(join(staging, name), texts[index]);
  });
}

/**
 * `jobs` returns the text of each file. What it has written cannot be rolled back, so it starts only if the earlier files can be
 * replaced. If by its end they cannot, the new ones are kept under other names.
 */
export async function writeJointFiles(plan: OutputPlan, jobs: () => Promise<string[]>): Promise<void> {
  const texts: string[] = [];
  try {
    await writeOutputs(plan, async (staging) => {
      for (const name of plan.files) await checkMovable(join(plan.folder, name));
      texts.push(...(await jobs()));
      await writeTexts(plan, staging, texts);
    });
  } catch (error) {
    if (texts.length === 0 || !(error instanceof InputError)) throw error;
    const spare = { ...plan, files: plan.files.map((name) => name.replace(/\.\w+$/, '.new$&')) };
    await writeOutputs(spare, (staging) => writeTexts(spare, staging, texts));
    const moves = plan.files.map((name, index) => `${spare.files[index]} to ${name}`);
    throw new InputError(
      `${error.message}. All other results in ${plan.folder} are new; to match them, rename ${moves.join(' and ')}`,
      { cause: error },
    );
  }
}
