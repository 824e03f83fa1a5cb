import { join } from 'node:path';
import sharp from 'sharp';
import { inpaint } from '../dist/index.js';
import { readImage } from '../dist/io/image-file.js';
import { figure, hasData, mean, measurePeer, printTable, verdict } from './harness.js';
import { benchHoles, benchPhotos } from './inpaint-photos.js';

const GREY = [1, 2, 3, 4, 5, 6, 7].map((number) => `grey-${number}`);
const COLOUR = ['colour-1', 'colour-2'];
const TARGETS = { specks: 52, saltpepper10: 40.5, saltpepper50: 30.8, random20: 31.5, scratches: 35, text: 40.5 };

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

async function benchKinds(folder, targets) {
  const [rows, leads] = [[], []];
  for (const [kind, target] of Object.entries(TARGETS)) {
    if (!hasData('images', kind)) continue;
    const path = (name) => join(folder, kind, `${name}.png`);
    const blind = await repairAll(folder, GREY, (name) => [path(name)]);
    const given = await repairAll(folder, GREY, (name) => [path(name), { mask: path(`${name}.mask`) }]);
    const colour = await repairAll(folder, COLOUR, (name) => [path(name)]);
    const peer = await measurePeer('fill.py', [folder, kind, ...GREY], 2);
    leads.push(given.psnrAfter - peer?.biharmonic);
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
      `${target}, ${verdict(blind.psnrAfter >= target)}`,
      `${figure(blind.seconds, 2)}, ${figure(peer?.seconds, 2)}`,
    ]);
  }
  const header = ['Damaged', 'capfit', 'Median', 'capfit, mask', 'Biharmonic, mask', 'Telea, mask', 'capfit, colour'];
  printTable('inpainting: mean PSNR', ['Damage', ...header, 'Blind target', 'Seconds: capfit, biharmonic'], rows);
  if (!Number.isNaN(mean(leads)))
    targets.push(['with a mask: ≥ 1 dB above biharmonic', `${figure(mean(leads), 1)} dB`, verdict(mean(leads) >= 1)]);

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
  const targets = [];
  const [photos, images] = ['photos', 'images'].map((name) => join(process.env.CAPFIT_DATA ?? '', name));
  if (hasData('photos')) await benchPhotos(photos, targets);
  if (hasData('photos/clean')) await benchHoles(photos);
  if (hasData('images')) {
    await benchKinds(images, targets);
    await benchSoftDamage(images, scratch);
  }
  printTable('inpainting targets', ['Target', 'Measured', 'Verdict'], targets);
}
