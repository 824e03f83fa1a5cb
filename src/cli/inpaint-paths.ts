// Which files `capfit inpaint` and `capfit dictionary` read and write, where their arguments name folders.
import { basename, extname, join, parse, sep } from 'node:path';
import { InputError, OptionError } from '../core/errors.js';
import { formatOf } from '../io/image-format.js';
import { listFiles } from '../io/list-files.js';
import { isFolder } from '../io/output-folder.js';

type PathOf = (input: string) => string | undefined;

const stemOf = (path: string): string => parse(path).name;
const listImages = (folder: string): Promise<string[]> => listFiles(folder, (name) => formatOf(name) !== undefined);

/** Each folder stands for its images, but for the masks, regions and overlays that lie beside them. */
export async function expandFolders(paths: string[]): Promise<{ inputs: string[]; several: boolean }> {
  const inputs: string[] = [];
  let several = paths.length > 1;
  for (const path of paths) {
    if (!(await isFolder(path))) {
      inputs.push(path);
      continue;
    }
    const images = await listImages(path);
    if (images.length === 0)
      throw new InputError(`${path} holds no images; give a folder of PNG, JPEG, WebP or TIFF files`);
    const companions = new Set(
      images.flatMap((image) => ['mask', 'region', 'overlay'].map((role) => `${stemOf(image)}.${role}`)),
    );
    inputs.push(...images.filter((image) => !companions.has(stemOf(image))));
    several = true;
  }
  return { inputs, several };
}

/** In a folder an image keeps its name, but for a JPEG, which could not keep its sound pixels exact. */
function nameInFolder(input: string, role?: string): string {
  if (role) return `${stemOf(input)}.${role}.png`;
  return (formatOf(input) ?? 'jpeg') === 'jpeg' ? `${stemOf(input)}.png` : basename(input);
}

/** Where an output goes. In a folder its name has the `role`, if it is not the repair itself. */
export async function outputPaths(
  option: string,
  path: string | undefined,
  several: boolean,
  role?: string,
): Promise<PathOf> {
  if (path === undefined) return () => undefined;
  const folder = path !== '' && (path.endsWith(sep) || extname(path) === '' || (await isFolder(path)));
  if (several && !folder && (formatOf(path) || path === ''))
    throw new OptionError(
      option,
      `must name a folder when there are several images; got "${path}" (a mask is given with --mask)`,
    );
  return (input) => (folder || several ? join(path, nameInFolder(input, role)) : path);
}

/** A file serves every image. In a folder, that of NAME.jpg is NAME.ROLE.png, or else NAME.png, in any of the formats. */
export async function companionPaths(path: string | undefined, role: string): Promise<PathOf> {
  if (path === undefined || !(await isFolder(path))) return () => path;
  const images = await listImages(path);
  const byName = new Map(images.flatMap((image) => [stemOf(image), basename(image)].map((name) => [name, image])));
  // The usual name stands for one that is missing, so that the error says what was looked for.
  return (input) =>
    byName.get(`${stemOf(input)}.${role}`) ??
    byName.get(basename(input)) ??
    byName.get(stemOf(input)) ??
    join(path, role === 'reference' ? basename(input) : nameInFolder(input, role));
}
