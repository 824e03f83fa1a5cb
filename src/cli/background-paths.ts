// Which videos the arguments of `capfit background` name.
import { parse, resolve } from 'node:path';
import { checkNotUrl } from '../jobs/video/input.js';
import { InputError } from '../core/errors.js';
import { distinctNames } from '../core/names.js';
import { isVideoName } from '../io/ffmpeg/video-file.js';
import { headerOf, isImageName, isTiffName } from '../io/image-sequence.js';
import { listFiles } from '../io/list-files.js';
import { isFolder } from '../io/output-folder.js';

// A recorder keeps a thumbnail or two beside each video. More images than that are frames.
const IMAGES_PER_VIDEO = 2;

/** Either one video, which may be a list of its frames, or several, which get a folder each. */
export type Videos = ({ one: string | string[] } | { several: string[] }) & { warnings: string[] };

async function videosIn(folder: string, warnings: string[]): Promise<string[]> {
  const [videos, images] = [await listFiles(folder, isVideoName), await listFiles(folder, isImageName)];
  if (videos.length === 0 || images.length <= IMAGES_PER_VIDEO * videos.length) return videos;
  warnings.push(
    `the ${images.length} images in ${folder} were taken as frames, and its videos were left out; to read those, name them`,
  );
  return [];
}

async function isStack(path: string): Promise<boolean> {
  return isTiffName(path) && (await headerOf(path).catch(() => ({ pages: 1 }))).pages > 1;
}

export async function videosOf(paths: string[]): Promise<Videos> {
  const warnings: string[] = [];
  paths.forEach(checkNotUrl);
  if (paths.includes('-'))
    throw new InputError('- reads a stream, and cannot be given with other videos; run them apart');
  if (paths.length > 1 && paths.every(isImageName) && !(await isStack(paths[0]))) return { one: paths, warnings };
  const inFolders = await Promise.all(
    paths.map(async (path) => ((await isFolder(path)) ? videosIn(path, warnings) : [])),
  );
  if (paths.length === 1 && inFolders[0].length === 0) return { one: paths[0], warnings };
  const all = paths.flatMap((path, k) => (inFolders[k].length > 0 ? inFolders[k] : [path]));
  return { several: [...new Map(all.map((path) => [resolve(path), path])).values()], warnings };
}

/** A folder's name for each video. None is that of another, even where case does not count, or one of `taken`. */
export function folderNames(videos: string[], taken: string[]): string[] {
  const stems = videos.map((video) => parse(resolve(video)).name.replace(/^\.*$/, 'video'));
  const distinct = distinctNames([...taken, ...stems.map((stem) => stem.toLowerCase())]).slice(taken.length);
  return stems.map((stem, k) => stem + distinct[k].slice(stem.toLowerCase().length));
}
