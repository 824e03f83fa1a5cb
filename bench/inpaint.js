import { join } from 'node:path';
import sharp from 'sharp';
import { inpaint } from '../dist/index.js';
import { readImage } from '../dist/io/image-file.js';
import { figure, hasData, mean, measurePeer, printTable } from './harness.js';
import { benchHoles, benchPhotos } from './inpaint-photos.js';

const GREY = [1, 2, 3, 4, 5, 6, 7].map((number) => `grey-${number}`);
const COLOUR = ['colour-1', 'colour-2'];
const KINDS = ['specks', 'saltpepper10', 'saltpepper50', 'random20', 'scratches', 'text'];

/** The means of the repairs' figures. `caseOf` gives a picture's input and options. */
async function repairAll(folder, names, caseOf) {
  const results = [];
  for (const name of names) {
    const [input, options] = await caseOf(name);
    results.push(await inpaint(input, { ...options, reference: join(folder, `${name}.png`) }));
  }
  return Object.fromEntries(
    ['psnrBefore', 'psnrAfter', 'seconds'].map((key) => [key, mean(results.map((result) => result[key]))]),
  );
}

async function benchKinds(folder) {
  const rows = [];
  for (const kind of KINDS) {
    if (!hasData('images', kind)) continue;
    const path = (name) => join(folder, kind, `${name}.png`);
    const blind = await repairAll(folder, GREY, (name) => [path(name)]);
    const given = await repairAll(folder, GREY, (name) => [path(name), { mask: path(`${name}.mask`) }]);
    const colour = hasData('images', kind, `${COLOUR[0]}.png`)
      ? await repairAll(folder, COLOUR, (name) => [path(name)])
      : {};
    const peer = await measurePeer('fill.py', [folder, kind, ...GREY], 2);
    const scores = [
      blind.psnrBefore,
      blind.psnrAfter,
      peer?.median,
      given.psnrAfter,
      peer?.biharmonic,
      peer?.telea,
      colour.psnrAfter,
    ];
    rows.push([
      kind,
      ...scores.map((score) => figure(score, 1)),
      `${figure(blind.seconds, 2)}, ${figure(peer?.seconds, 2)}`,
    ]);
  }
  const header = ['Damaged', 'capfit', 'Median', 'capfit, mask', 'Biharmonic, mask', 'Telea, mask', 'capfit, colour'];
  printTable('inpainting: mean PSNR', ['Damage', ...header, 'Seconds: capfit, biharmonic'], rows);

  const sound = [];
  for (const name of [...GREY, ...COLOUR]) {
    const path = join(folder, `${name}.png`);
    const { damagedFraction, psnrAfter } = await inpaint(path, { reference: path });
    if (damagedFraction > 0) sound.push([name, `${figure(100 * damagedFraction, 2)}%`, figure(psnrAfter, 1)]);
  }
  printTable('inpainting: undamaged pictures that were changed', ['Picture', 'Pixels', 'PSNR'], sound);
}

async function benchSoftDamage(folder, scratch) {
  const softText = async (name) => {
    const { image } = await readImage(join(folder, `${name}.png`));
    const cover = await sharp(join(folder, 'text', `${name}.mask.png`))
      .blur({ sigma: 0.6, minAmplitude: 0.01 })
      .toColourspace('b-w')
      .raw()
      .toBuffer();
    return [{ ...image, data: image.data.map((value, at) => Math.round(value + (cover[at] / 255) * (255 - value))) }];
  };
  const asJpeg = (kind) => async (name) => {
    const path = join(scratch, `${name}.jpg`);
    await sharp(join(folder, kind, `${name}.png`))
      .toColourspace('b-w')
      .jpeg({ quality: 90 })
      .toFile(path);
    return [path];
  };
  const cases = [
    ['soft-edged text', 'text', softText],
    ...['text', 'scratches', 'saltpepper10', 'specks'].map((kind) => [`${kind} as JPEG`, kind, asJpeg(kind)]),
  ];
  const rows = [];
  for (const [title, kind, caseOf] of cases) {
    if (!hasData('images', kind)) continue;
    const { psnrBefore, psnrAfter } = await repairAll(folder, GREY, caseOf);
    rows.push([title, figure(psnrBefore, 1), figure(psnrAfter, 1)]);
  }
  printTable('inpainting: damage with no exact colour', ['Damage', 'Damaged', 'capfit'], rows);
}

export async function benchInpaint(scratch) {
  const [photos, images] = ['photos', 'images'].map((name) => join(process.env.CAPFIT_DATA ?? '', name));
  if (hasData('photos')) await benchPhotos(photos);
  if (hasData('photos/clean')) await benchHoles(photos);
  if (hasData('images')) {
    await benchKinds(images);
    await benchSoftDamage(images, scratch);
  }
}
