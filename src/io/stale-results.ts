// A job replaces only the results that it writes. Those of an earlier job that stay beside them would pass for its own.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { resolveLinks, type OutputPlan } from './output-folder.js';

/**
 * `possible` is every name that this kind of job can write, and `always` one that it always does: a folder without that holds
 * no earlier results, whatever its files are called. Call it before the results are moved into place.
 */
export async function staleWarnings(plan: OutputPlan, possible: string[], always: string): Promise<string[]> {
  const { folder, files, growing = [], frameFolders = [] } = plan;
  if (!existsSync(join(folder, always))) return [];
  const written = [...files, ...growing, ...frameFolders];
  const inputs = await Promise.all((plan.inputs ?? []).map(resolveLinks));
  const stale: string[] = [];
  for (const name of possible.filter((one) => !written.includes(one))) {
    const path = join(folder, name);
    if (existsSync(path) && !inputs.includes(await resolveLinks(path))) stale.push(name);
  }
  return stale.length > 0
    ? [
        `${folder} still holds ${stale.join(', ')} from an earlier run, which may not match the new results; delete what you do not need, or use another folder`,
      ]
    : [];
}
