import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { learnDictionary } from '../dist/index.js';
import { encodeImage, readImage } from '../dist/io/image-file.js';
import { damage } from '../dist/samples/damage.js';
import { landscape } from '../dist/samples/picture.js';
import {
  BASELINE,
  compare,
  figure,
  hasData,
  measure,
  measureCommand,
  measurePeer,
  printTable,
  timed,
} from './harness.js';

async function benchLasso(folder, scratch) {
  const [image, dictionary, saved] = [
    join(folder, 'grey-1.png'),
    join(scratch, 'dictionary.json'),
    join(scratch, 'patches'),
  ];
  await learnDictionary(image, { out: dictionary });
  const [own] = await compare([() => measure('measure-lasso.js', { image, dictionary, saved })], 3);
  const peer = await measurePeer('lasso.py', [saved, own.atoms, own.size, own.penalty], 1);
  if (!peer) return;
  const row = (name, { seconds, objective }) => [name, figure(seconds, 1), figure(objective, 5)];
  printTable(
    `one Lasso pass over ${own.patches} patches`,
    ['Method', 'Seconds', 'Objective'],
    [row('capfit', own), row('scikit-learn', peer)],
  );
}

export const SCAN = 'photos/real/film-c50.jpg';

/** A real scan, repeated to this size. */
export async function tiledScan(width, height) {
  const { image } = await readImage(join(process.env.CAPFIT_DATA, SCAN));
  const data = new Uint8Array(3 * width * height);
  for (let at = 0; at < data.length; at++) {
    const [x, y] = [at % (3 * width), Math.floor(at / (3 * width))];
    data[at] = image.data[(y % image.height) * 3 * image.width + (x % (3 * image.width))];
  }
  return { data, width, height, channels: 3 };
}

/** Random values are the slowest damage, as every patch is then searched in every pass. */
async function benchImageSizes(scratch) {
  const [input, out] = ['in.png', 'out.png'].map((name) => join(scratch, name));
  const generated = (kind) => (width, height) => damage(landscape(width, height), [kind]).image;
  const cases = {
    ...(hasData(SCAN) && { 'a dusty scan': tiledScan }),
    scratches: generated('scratches'),
    random: generated('random'),
  };
  const shown = ({ seconds, megabytes }) => `${figure(seconds, 1)} s, ${figure(megabytes, 0)} MB`;
  const rows = [];
  for (const [kind, make] of Object.entries(cases)) {
    const command = (checkout) => timed(() => measureCommand(['inpaint', input, '--out', out], checkout));
    await writeFile(input, await encodeImage(input, await make(1225, 816)));
    const [small, baseline] = await compare([command, ...(BASELINE ? [() => command(BASELINE)] : [])], 3);
    await writeFile(input, await encodeImage(input, await make(6000, 4000)));
    const large = await command();
    rows.push([kind, shown(small), shown(large), ...(baseline ? [shown(baseline)] : [])]);
  }
  printTable(
    'inpainting: the whole command, in colour',
    ['Damage', '1 megapixel', '24 megapixels', ...(BASELINE ? ['Baseline, 1 megapixel'] : [])],
    rows,
  );
}

export async function benchInpaintSpeed(scratch) {
  if (hasData('images/grey-1.png')) await benchLasso(join(process.env.CAPFIT_DATA, 'images'), scratch);
  await benchImageSizes(scratch);
}
