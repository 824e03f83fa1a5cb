import { execFile } from 'node:child_process';
import { resolve, sep } from 'node:path';
import { promisify } from 'node:util';
import { UnavailableError } from '../../core/errors.js';
import { packageRequire } from '../../platform/package.js';

export interface Ffmpeg {
  path: string;
  source: 'CAPFIT_FFMPEG' | 'PATH' | 'ffmpeg-static' | '@ffmpeg-installer/ffmpeg';
  version: string;
  hasH264: boolean;
  /** The arguments that stop it from dropping or doubling frames. Their name changed in 5.1. */
  everyFrame: string[];
}

const VERSION_TIMEOUT_MS = 20_000;

function packagedPath(name: string): string | undefined {
  try {
    const exported = packageRequire(name) as string | { path: string } | null;
    return typeof exported === 'string' ? exported : exported?.path;
  } catch {
    return undefined;
  }
}

async function examine(path: string | undefined, source: Ffmpeg['source']): Promise<Ffmpeg | undefined> {
  if (!path) return undefined;
  const { stdout } = await promisify(execFile)(path, ['-version'], { timeout: VERSION_TIMEOUT_MS }).catch(() => ({
    stdout: '',
  }));
  return fromBanner(path, source, stdout);
}

function fromBanner(path: string, source: Ffmpeg['source'], banner: string): Ffmpeg | undefined {
  const version = /ffmpeg version (\S+)/.exec(banner)?.[1];
  // Builds from git have no release number, but their libraries always do.
  const library = /libavformat\s+(\d+)\.\s*(\d+)/.exec(banner);
  if (!version || !library) return undefined;
  const modern = Number(library[1]) * 1000 + Number(library[2]) >= 59_027;
  const everyFrame = [modern ? '-fps_mode' : '-vsync', 'passthrough'];
  return { path, source, version, hasH264: banner.includes('--enable-libx264'), everyFrame };
}

/** The first place that is tried. */
export function likeliestPath(): string {
  const named = process.env.CAPFIT_FFMPEG || 'ffmpeg';
  return named.includes(sep) ? resolve(named) : named;
}

export async function locateFfmpeg(): Promise<Ffmpeg> {
  const named = process.env.CAPFIT_FFMPEG;
  if (named) {
    const chosen = await examine(likeliestPath(), 'CAPFIT_FFMPEG');
    if (chosen) return chosen;
    throw new UnavailableError(`CAPFIT_FFMPEG is ${named}, which does not run as ffmpeg; correct it or unset it`);
  }
  const found =
    (await examine(likeliestPath(), 'PATH')) ??
    (await examine(packagedPath('ffmpeg-static'), 'ffmpeg-static')) ??
    (await examine(packagedPath('@ffmpeg-installer/ffmpeg'), '@ffmpeg-installer/ffmpeg'));
  if (found) return found;
  throw new UnavailableError(
    'no working ffmpeg was found; install ffmpeg, run "npm install @ffmpeg-installer/ffmpeg", or set CAPFIT_FFMPEG to its path',
  );
}

/** `banner` is what the likeliest ffmpeg has printed of itself, if it has been run already. */
export type FfmpegFinder = (banner?: string) => Promise<Ffmpeg>;

/** For one job's readers and writers to share. Looking starts a process, so it happens once, and only if needed. */
export function ffmpegFinder(): FfmpegFinder {
  const source = process.env.CAPFIT_FFMPEG ? 'CAPFIT_FFMPEG' : 'PATH';
  let found: Promise<Ffmpeg> | undefined;
  return (banner = '') => (found ??= Promise.resolve(fromBanner(likeliestPath(), source, banner) ?? locateFfmpeg()));
}
