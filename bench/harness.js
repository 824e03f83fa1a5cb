import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { median, printTable } from '../data-scripts/tables.js';

export { median, printTable };

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const run = (file, args, options) => promisify(execFile)(file, args, { maxBuffer: 1 << 28, ...options });
// Debian's packages install for this interpreter, which need not be the first on the PATH.
const PYTHON = process.env.CAPFIT_PYTHON ?? '/usr/bin/python3';
const INTERPRETERS = {
  '.py': { program: PYTHON, remedy: 'install the Python packages that docs/benchmarks.md lists, or set CAPFIT_PYTHON' },
  '.R': { program: 'Rscript', remedy: 'install r-cran-robustbase' },
};

/** Every measurement gets a process of its own, so that it pays for start-up and owns its peak memory. */
export async function measure(script, job) {
  return JSON.parse((await run(process.execPath, [here(script), JSON.stringify(job)])).stdout);
}

/** Another checkout, already built, to measure beside this one. */
export const BASELINE = process.env.CAPFIT_BASELINE && resolve(process.env.CAPFIT_BASELINE);

/** This checkout, and then the baseline if there is one. */
export const CHECKOUTS = [here('..'), BASELINE].filter(Boolean);

export const libraryOf = (checkout) => import(pathToFileURL(join(checkout, 'dist/index.js')).href);

/** The work's result with this build's library, and then with the baseline's if there is one. */
export async function forBuilds(work) {
  const results = [];
  for (const checkout of CHECKOUTS) results.push(await work(await libraryOf(checkout)));
  return results;
}

/** This build's figure, with the baseline's in brackets. */
export function beside([ours, baseline], format) {
  return baseline === undefined ? `${format(ours)}` : `${format(ours)} (${format(baseline)})`;
}

/** The command's JSON, and the peak memory of its process. */
export async function measureCommand(args, checkout = here('..')) {
  const command = [
    '--import',
    new URL('report-peak.js', import.meta.url).href,
    join(checkout, 'dist/cli/main.js'),
    ...args,
    '--json',
  ];
  const { stdout, stderr } = await run(process.execPath, command.map(String));
  return { ...JSON.parse(stdout), megabytes: Number(stderr.trim().split('\n').at(-1)) };
}

/** Whether CAPFIT_DATA has this file or folder. If not, says that it is left out. */
export function hasData(...parts) {
  const { CAPFIT_DATA } = process.env;
  if (CAPFIT_DATA && existsSync(join(CAPFIT_DATA, ...parts))) return true;
  console.log(`Left out: ${parts.join('/')}, which is not in CAPFIT_DATA. See docs/data.md.\n`);
  return false;
}

const missingPeers = new Set();

/** Returns undefined, and says why, when the peer is not installed. */
export async function measurePeer(script, args, threads) {
  const { program, remedy } = INTERPRETERS[extname(script)];
  const env = { ...process.env, OPENBLAS_NUM_THREADS: String(threads) };
  // Some machines pin OpenBLAS to an older kernel, which would slow the peer.
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  try {
    return JSON.parse((await run(program, [here(`peers/${script}`), ...args.map(String)], { env })).stdout);
  } catch (error) {
    if (error.code !== 'ENOENT' && !/ModuleNotFoundError|no package called/.test(error.stderr)) throw error;
    if (!missingPeers.has(script)) console.log(`Peer ${script} is missing: ${remedy}.\n`);
    missingPeers.add(script);
    return undefined;
  }
}

/** The work's result, with the seconds that it took as a whole. A missing peer has no result, and no time. */
export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { ...result, seconds: result ? (performance.now() - started) / 1000 : NaN };
}

/** The work's CPU time, on all threads. */
export async function cpuSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export function mean(values) {
  return values.reduce((total, value) => total + value, 0) / values.length;
}

/** A peer that did not run has no figure. */
export function figure(value, decimals) {
  return value === undefined || Number.isNaN(value) ? 'missing' : value.toFixed(decimals);
}

export function percent(share, decimals = 1) {
  return `${(100 * share).toFixed(decimals)}%`;
}

/** Medians for each variant. The variants take turns, so that a slow spell of the machine falls on all of them. */
export async function compare(variants, repeats = 7) {
  const runs = variants.map(() => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [index, variant] of variants.entries()) runs[index].push(await variant());
  }
  return runs.map((own) =>
    Object.fromEntries(
      Object.keys(own[0])
        .filter((key) => typeof own[0][key] === 'number')
        .map((key) => [key, median(own.map((run) => run[key]))]),
    ),
  );
}

/** Linux's own figure where there is one: `maxRSS` can carry over the parent's size from before the exec. */
export async function peakMegabytes() {
  const status = await readFile('/proc/self/status', 'utf8').catch(() => '');
  return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024) / 1e6;
}

/** Figures that fit no other table, each as a case and what was measured. */
export function printFindings(title, findings) {
  if (findings.length > 0) printTable(title, ['Case', 'Measured'], findings);
}
