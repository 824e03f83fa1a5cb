// Real damage, sound pictures and wide holes: the folder `photos` of CAPFIT_DATA.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inpaint } from '../dist/index.js';
import { readImage } from '../dist/io/image-file.js';
import { BASELINE, figure, hasData, mean, measurePeer, printTable, verdict } from './harness.js';

const RISES = { scan: 1.5, dust: 2.5, scratch: 2.5, hair: 5.5, crease: 8, hotpixel: 6, caption: 4, watermark: 1.5 };
const baseline = BASELINE && (await import(pathToFileURL(join(BASELINE, 'dist/index.js')))).inpaint;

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

/** Worst first. A star field is excused if it drew a warning. */
async function harmBy(repair, folder) {
  const results = [];
  for (const name of await readdir(folder)) {
    const { psnrAfter, warnings } = await repair(join(folder, name), { reference: join(folder, name) });
    results.push({ name, psnr: psnrAfter, excused: name.startsWith('stars') && warnings.length > 0 });
  }
  results.sort((a, b) => a.psnr - b.psnr || 0);
  const count = (test) => results.filter(({ psnr }) => test(psnr)).length;
  const worst = results.find(({ excused }) => !excused);
  const cells = [results.length, count((psnr) => psnr === Infinity), count((psnr) => psnr > 40)];
  const lowest = results.slice(0, 4).map(({ name, psnr }) => `${name} ${figure(psnr, 1)}`);
  return { share: cells[2] / results.length, worst, cells: [...cells, lowest.join(', ')] };
}

export async function benchPhotos(folder, targets) {
  const rows = [];
  for (const [kind, target] of Object.entries(RISES)) {
    if (!hasData('photos/scored', kind)) continue;
    const own = join(folder, 'scored', kind);
    const [blind, given] = [await risesOf(inpaint, own), await risesOf(inpaint, own, true)];
    const before = baseline && mean(await risesOf(baseline, own));
    const pairs = (await scoredPictures(own)).flatMap(({ damaged, clean }) => [damaged, clean]);
    const peer = await measurePeer('median.py', pairs, 1);
    const figures = [mean(blind), Math.min(...blind), Math.max(...blind), peer?.rise, mean(given), before];
    rows.push([kind, blind.length, ...figures.map((value) => figure(value, 1))]);
    targets.push([`${kind}: a rise of ≥ ${target} dB`, `${figure(mean(blind), 2)} dB`, verdict(mean(blind) >= target)]);
  }
  printTable(
    'inpainting: rise in PSNR',
    ['Damage', 'Pictures', 'Mean', 'Least', 'Most', 'Median filter', 'Mean, mask', 'Baseline'],
    rows,
  );

  if (!hasData('photos/clean')) return;
  const { share, worst, cells } = await harmBy(inpaint, join(folder, 'clean'));
  const others = baseline ? [['baseline', ...(await harmBy(baseline, join(folder, 'clean'))).cells]] : [];
  printTable(
    'inpainting: sound pictures',
    ['Build', 'Pictures', 'Untouched', 'Above 40 dB', 'Lowest'],
    [['capfit', ...cells], ...others],
  );
  targets.push(
    ['sound pictures: 90% above 40 dB', `${figure(100 * share, 0)}%`, verdict(share >= 0.9)],
    ['sound pictures: none below 33 dB', `${figure(worst.psnr, 1)} dB`, verdict(worst.psnr >= 33)],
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
