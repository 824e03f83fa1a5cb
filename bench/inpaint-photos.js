// Real damage, sound pictures and wide holes: the folder `photos` of CAPFIT_DATA.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { inpaint } from '../dist/index.js';
import { readImage } from '../dist/io/image-file.js';
import { BASELINE, figure, hasData, libraryOf, mean, measurePeer, printTable } from './harness.js';

const KINDS = ['scan', 'held-out-scan', 'dust', 'scratch', 'hair', 'crease', 'hotpixel', 'caption', 'watermark'];
const baseline = BASELINE && (await libraryOf(BASELINE)).inpaint;

/** The paths of each damaged picture in a folder, with its truth and its mask. */
export async function scoredPictures(folder) {
  const names = (await readdir(folder)).filter((file) => file.includes('.damaged.'));
  return names.map((name) => {
    const beside = (role) => join(folder, name.replace(/damaged.*/, `${role}.png`));
    return { damaged: join(folder, name), clean: beside('clean'), mask: beside('mask') };
  });
}

async function risesOf(repair, folder, masked) {
  const rises = [];
  for (const { damaged, clean, mask } of await scoredPictures(folder)) {
    const { psnrBefore, psnrAfter } = await repair(damaged, { reference: clean, mask: masked ? mask : undefined });
    rises.push(psnrAfter - psnrBefore);
  }
  return rises;
}

/** How many undamaged pictures there are, how many stay untouched or above 40 dB, and the four that suffer most. */
async function harmBy(repair, folder) {
  const results = [];
  for (const name of await readdir(folder)) {
    const { psnrAfter } = await repair(join(folder, name), { reference: join(folder, name) });
    results.push({ name, psnr: psnrAfter });
  }
  results.sort((a, b) => a.psnr - b.psnr || 0);
  const count = (test) => results.filter(({ psnr }) => test(psnr)).length;
  const cells = [results.length, count((psnr) => psnr === Infinity), count((psnr) => psnr > 40)];
  const lowest = results.slice(0, 4).map(({ name, psnr }) => `${name} ${figure(psnr, 1)}`);
  return [...cells, lowest.join(', ')];
}

export async function benchPhotos(folder) {
  const rows = [];
  for (const kind of KINDS) {
    if (!hasData('photos/scored', kind)) continue;
    const own = join(folder, 'scored', kind);
    const [blind, given] = [await risesOf(inpaint, own), await risesOf(inpaint, own, true)];
    const before = baseline ? [mean(await risesOf(baseline, own))] : [];
    const pairs = (await scoredPictures(own)).flatMap(({ damaged, clean }) => [damaged, clean]);
    const peer = await measurePeer('median.py', pairs, 1);
    const figures = [mean(blind), Math.min(...blind), Math.max(...blind), peer?.rise, mean(given), ...before];
    rows.push([kind, blind.length, ...figures.map((value) => figure(value, 1))]);
  }
  printTable(
    'inpainting: rise in PSNR',
    ['Damage', 'Pictures', 'Mean', 'Least', 'Most', 'Median filter', 'Mean, mask', ...(baseline ? ['Baseline'] : [])],
    rows,
  );

  if (!hasData('photos/clean')) return;
  const cells = await harmBy(inpaint, join(folder, 'clean'));
  const others = baseline ? [['baseline', ...(await harmBy(baseline, join(folder, 'clean')))]] : [];
  printTable(
    'inpainting: sound pictures',
    ['Build', 'Pictures', 'Untouched', 'Above 40 dB', 'Lowest'],
    [['capfit', ...cells], ...others],
  );
}

/** The summed steps between neighbours in the hole, which a blurred fill lacks. */
function roughness({ data, channels }, hole) {
  let total = 0;
  for (let pixel = hole.indexOf(1); pixel >= 0; pixel = hole.indexOf(1, pixel + 1))
    total += Math.abs(data[pixel * channels] - data[(pixel + 1) * channels]);
  return total;
}

export async function benchHoles(folder) {
  const names = (await readdir(join(folder, 'clean'))).filter((name) => /^(urban|kodak)/.test(name));
  const repairs = baseline ? [inpaint, baseline] : [inpaint];
  const rows = [];
  for (const diameter of [8, 32, 96]) {
    const truths = [];
    const fills = repairs.map(() => ({ roughnesses: [], psnrs: [] }));
    for (const name of names) {
      const { image } = await readImage(join(folder, 'clean', name));
      const { width, height, channels } = image;
      const data = new Uint8Array(width * height).map(
        (_, at) => Math.hypot((at % width) - width / 2, at / width - height / 2) < diameter / 2,
      );
      const holed = { ...image, data: image.data.map((value, at) => (data[Math.floor(at / channels)] ? 255 : value)) };
      truths.push(roughness(image, data));
      for (const [index, repair] of repairs.entries()) {
        const result = await repair(holed, { mask: { data, width, height, channels: 1 }, reference: image });
        fills[index].roughnesses.push(roughness(result.image, data));
        fills[index].psnrs.push(result.psnrAfter + 10 * Math.log10(result.damagedFraction));
      }
    }
    const cells = fills.flatMap(({ roughnesses, psnrs }) => [
      figure(mean(roughnesses) / mean(truths), 2),
      figure(mean(psnrs), 1),
    ]);
    rows.push([diameter, ...cells]);
  }
  const header = ['Roughness, of the true one', 'PSNR in the hole'];
  printTable(
    'inpainting: a disc in the middle, with its mask',
    ['Diameter', ...header, ...(baseline ? header.map((title) => `Baseline: ${title}`) : [])],
    rows,
  );
}
