// What `auto` has measured of this machine's GPUs. It only saves time, so no failure to read or write it is an error.
import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

/** A verdict holds while all of these stay the same. */
export interface TrialSetup {
  job: string;
  backend: string;
  /** The card and its driver. */
  device: string;
  /** The version of capfit. */
  version: string;
  cpu: string;
  threads: number;
}

/** The result of timing a GPU against `simd` on one kind of job. */
export interface Verdict extends TrialSetup {
  /** When it was measured, in ISO 8601. */
  date: string;
  /** The trial's times. Both are null if the device did not finish in time, or gave another result than `simd`. */
  seconds: number | null;
  simdSeconds: number | null;
  /** What a process's first job takes beyond that, mostly to compile. */
  startSeconds: number;
  /** Why the device is not to be used, apart from its speed. */
  fault?: string;
}

const FORMAT = { format: 'capfit-devices', version: 1 };
const KEYS = ['job', 'backend', 'device', 'version', 'cpu', 'threads'] as const;
// There is room for many machines, as they may share a home folder.
const MOST_VERDICTS = 200;

export const keyOf = (setup: TrialSetup): string => JSON.stringify(KEYS.map((key) => setup[key]));

export function cachePath(): string {
  const { CAPFIT_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = (): string => join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return join(CAPFIT_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || usual(), 'capfit'), 'devices.json');
}

function isVerdict(value: unknown): value is Verdict {
  const { seconds, simdSeconds, startSeconds, fault } = (value ?? {}) as Partial<Verdict>;
  const isTime = (time: unknown): boolean => typeof time === 'number' && time >= 0;
  return isTime(startSeconds) && (typeof fault === 'string' || [seconds, simdSeconds].every(isTime));
}

export async function readVerdicts(): Promise<Verdict[]> {
  try {
    const { format, version, verdicts } = JSON.parse(await readFile(cachePath(), 'utf8'));
    return format === FORMAT.format && version === FORMAT.version ? verdicts.filter(isVerdict) : [];
  } catch {
    return [];
  }
}

/** Without a verdict, it removes the one that was stored. */
export async function storeVerdict(setup: TrialSetup, verdict?: Verdict): Promise<void> {
  const stored = await readVerdicts();
  const others = stored.filter((other) => keyOf(other) !== keyOf(setup));
  if (!verdict && others.length === stored.length) return;
  const text = JSON.stringify({ ...FORMAT, verdicts: others.concat(verdict ?? []).slice(-MOST_VERDICTS) }, null, 2);
  let staged: string | undefined;
  try {
    const path = cachePath();
    await mkdir(dirname(path), { recursive: true });
    await writeFile((staged = `${path}.${randomUUID()}`), `${text}\n`);
    await rename(staged, path);
  } catch {
    if (staged) await rm(staged, { force: true }).catch(() => undefined);
  }
}
