// Takes one set of real data from its repository, and converts it.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { writeOutputs } from '../../dist/io/output-folder.js';

/**
 * @typedef {object} RealSet
 * @property {string} credit What the data is, and whose.
 * @property {string} repository The GitHub repository that holds a copy, as `owner/name`.
 * @property {string} commit
 * @property {string[]} paths The files or folders to take from it.
 * @property {number} megabytes About how large those are.
 * @property {string} folder Where the set goes within the data's folder.
 * @property {string[]} files What `convert` writes.
 * @property {(sources: string[], folder: string) => Promise<unknown>} convert Reads the checked-out `paths`, and writes
 *   `files` into an empty folder.
 */

export const run = promisify(execFile);

export const repositoryUrl = ({ repository }) => `https://github.com/${repository}`;

const REMEDIES = { git: 'install git', Rscript: "install R (Debian's r-base-core), which reads this set's format" };

function explain(error, describe) {
  if (error.code === 'ENOENT' && Object.hasOwn(REMEDIES, error.path))
    return new Error(`${error.path} is missing; ${REMEDIES[error.path]}`);
  const lines = (String(error.stderr ?? '') || error.message).trim().split('\n');
  // git may print warnings and hints before the cause.
  return new Error(describe(lines.find((line) => /^(fatal|error)\b/i.test(line)) ?? lines[0]));
}

/** Downloads the set's own paths alone, with no history. */
async function checkOut(set, cwd) {
  const git = (...args) => run('git', args, { cwd, env: { ...process.env, GIT_TERMINAL_PROMPT: '0' } });
  await git('init', '--quiet');
  await git('remote', 'add', 'origin', repositoryUrl(set));
  await git('sparse-checkout', 'set', '--no-cone', ...set.paths.map((path) => `/${path}`));
  await git('fetch', '--quiet', '--depth=1', '--filter=blob:none', 'origin', set.commit);
  await git('checkout', '--quiet', set.commit);
}

/**
 * Writes those of the set's files that `out` lacks, and replaces none. Nothing is written if the download or the
 * conversion fails.
 * @param {RealSet} set
 * @returns Whether any file was lacking.
 */
export async function fetchSet(set, out) {
  const missing = set.files.filter((file) => !existsSync(join(out, set.folder, file)));
  if (missing.length === 0) return false;
  const scratch = await mkdtemp(join(tmpdir(), 'capfit-fetch-'));
  const [checkout, converted] = [join(scratch, 'checkout'), join(scratch, 'converted')];
  try {
    for (const folder of [checkout, ...set.files.map((file) => dirname(join(converted, file)))])
      await mkdir(folder, { recursive: true });
    const url = repositoryUrl(set);
    await checkOut(set, checkout).catch((error) => {
      throw explain(error, (cause) => `cannot fetch ${url} (${cause}); check that you are online, and run this again`);
    });
    const sources = set.paths.map((path) => join(checkout, path));
    await set.convert(sources, converted).catch((error) => {
      throw explain(error, (cause) => `cannot convert the files of ${url} (${cause})`);
    });
    // Each file is staged, as a later run would take half a file for a whole one.
    for (const file of missing) {
      await writeOutputs({ folder: dirname(join(out, set.folder, file)), files: [basename(file)] }, (staging) =>
        copyFile(join(converted, file), join(staging, basename(file))),
      );
    }
    return true;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
