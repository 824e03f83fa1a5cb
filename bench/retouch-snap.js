// How well a rough stroke snaps to a scratch whose pixels are known: the folder `photos` of CAPFIT_DATA.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { makeRandom } from '../data-scripts/random.js';
import { openBackend } from '../dist/backend/open.js';
import { neighboursOf } from '../dist/inpaint/image.js';
import { eachComponent, pixelsOf, whereSet } from '../dist/inpaint/morphology.js';
import { readImage } from '../dist/io/image-file.js';
import { maskIn, wholeOf } from '../dist/retouch/boxes.js';
import { Editor } from '../dist/retouch/editor.js';
import { capsulesOf, rasterise } from '../dist/retouch/raster.js';
import { figure, hasData, mean, percent, printTable } from './harness.js';
import { scoredPictures } from './inpaint-photos.js';

const RADIUS = 10;
const LEAST_LENGTH = 30;
// A hand is off by up to this each way, afresh after so many pixels.
const [SHAKE, SHAKE_SPAN] = [4, 16];

/** The shortest way within a mark from `start` to the pixel that is furthest from it. */
function furthestWay(mask, size, start) {
  const cameFrom = new Map([[start, -1]]);
  const around = new Int32Array(8);
  let last;
  for (last of cameFrom.keys()) {
    for (const next of around.subarray(0, neighboursOf(size, last, around)))
      if (mask[next] && !cameFrom.has(next)) cameFrom.set(next, last);
  }
  const way = [];
  for (let pixel = last; pixel >= 0; pixel = cameFrom.get(pixel)) way.push(pixel);
  return way;
}

/** A shaky line from end to end of each long mark. */
function roughLines(mask, size, { uniform }) {
  const lines = [];
  eachComponent(mask, size, (pixels) => {
    const way = furthestWay(mask, size, furthestWay(mask, size, pixels[0])[0]);
    if (way.length < LEAST_LENGTH) return;
    const kept = way.filter((_, index) => index % SHAKE_SPAN === 0 || index === way.length - 1);
    const shaken = (at) => at + 0.5 + SHAKE * (2 * uniform() - 1);
    lines.push(kept.map((pixel) => [shaken(pixel % size.width), shaken(Math.floor(pixel / size.width))]));
  });
  return lines;
}

async function scoredCases(folder) {
  const cases = [];
  for (const paths of await scoredPictures(folder)) {
    const read = async (path) => (await readImage(path)).image;
    const [damaged, clean, mask] = await Promise.all([paths.damaged, paths.clean, paths.mask].map(read));
    cases.push({ damaged, clean, truth: whereSet(mask.data.filter((_, at) => at % mask.channels === 0)) });
  }
  return cases;
}

/** Three wavy lines of this colour, 1.5 to 5 pixels wide and half clear. */
function scratched(clean, colour, { uniform }) {
  const { width, height, channels } = clean;
  const [data, truth] = [clean.data.slice(), new Uint8Array(width * height)];
  for (const [index, breadth] of [1.5, 3, 5].entries()) {
    const [phase, slope] = [6 * uniform(), 0.2 * uniform() - 0.1];
    for (let x = 20; x < width - 20; x++) {
      const middle = ((index + 1) * height) / 4 + slope * (x - width / 2) + 8 * Math.sin(x / 40 + phase);
      for (let y = Math.floor(middle - breadth); y <= middle + breadth; y++) {
        const cover = 0.5 * Math.min(1, breadth / 2 + 0.5 - Math.abs(y - middle));
        if (cover <= 0) continue;
        truth[y * width + x] = 1;
        for (let c = 0, at = (y * width + x) * channels; c < channels; c++, at++)
          data[at] = Math.round(data[at] + cover * (colour - data[at]));
      }
    }
  }
  return { damaged: { ...clean, data }, clean, truth };
}

async function retouched(backend, image, tool, lines) {
  const editor = new Editor(image, { backend, seed: 0, onChange: () => {} });
  const idle = lines.filter((points) => editor.add({ tool, radius: RADIUS, points }) === 0).length;
  await editor.finish();
  return { ...editor.flatten(), idle };
}

/** All is counted under the strokes, as the picture has other damage too. */
async function scoreOf(backend, { damaged, clean, truth }, lines) {
  const patches = lines.flatMap((points) => rasterise(capsulesOf({ points, radius: RADIUS }), clean));
  const under = pixelsOf(maskIn(wholeOf(clean), patches));
  const total = (valueAt) => under.reduce((sum, pixel) => sum + valueAt(pixel), 0);
  const errorAt = ({ data, channels }, pixel) => {
    let error = 0;
    for (let at = pixel * channels; at < (pixel + 1) * channels; at++) error += (data[at] - clean.data[at]) ** 2;
    return error;
  };
  const before = total((pixel) => errorAt(damaged, pixel));
  const riseOf = ({ image }) => 10 * Math.log10(before / total((pixel) => errorAt(image, pixel)));
  const snapped = await retouched(backend, damaged, 'snap', lines);
  const { mask, idle } = snapped;
  const needless = (await retouched(backend, clean, 'snap', lines)).mask;
  return {
    strokes: lines.length,
    idle,
    taken: total((pixel) => (mask[pixel] ? truth[pixel] : 0)) / total((pixel) => truth[pixel]),
    error: total((pixel) => (mask[pixel] ? errorAt(damaged, pixel) : 0)) / before,
    spared: total((pixel) => (mask[pixel] ? 0 : 1 - truth[pixel])) / total((pixel) => 1 - truth[pixel]),
    snap: riseOf(snapped),
    brush: riseOf(await retouched(backend, damaged, 'brush', lines)),
    needless: total((pixel) => Number(needless[pixel] > 0)) / under.length,
  };
}

export async function benchSnap() {
  if (!hasData('photos/clean')) return;
  const folder = join(process.env.CAPFIT_DATA, 'photos');
  const random = makeRandom(1);
  const kinds = {};
  for (const kind of ['scratch', 'hair', 'crease'])
    if (hasData('photos/scored', kind)) kinds[kind] = await scoredCases(join(folder, 'scored', kind));
  const names = (await readdir(join(folder, 'clean'))).filter((name) => /^(urban|kodak)/.test(name));
  const sound = await Promise.all(names.map(async (name) => (await readImage(join(folder, 'clean', name))).image));
  kinds['generated, light'] = sound.map((image) => scratched(image, 255, random));
  kinds['generated, dark'] = sound.map((image) => scratched(image, 0, random));

  const backend = await openBackend('simd', 2, { values: 1e7 });
  const rows = [];
  for (const [kind, cases] of Object.entries(kinds)) {
    const scores = [];
    for (const one of cases) {
      const lines = roughLines(one.truth, one.clean, random);
      if (lines.length > 0) scores.push(await scoreOf(backend, one, lines));
    }
    const all = (key) => scores.map((score) => score[key]);
    rows.push([
      kind,
      all('strokes').reduce((total, count) => total + count),
      ...['taken', 'error', 'spared'].map((key) => percent(mean(all(key)), 0)),
      ...['snap', 'brush'].map((key) => figure(mean(all(key)), 1)),
      percent(mean(all('idle')) / mean(all('strokes')), 0),
      percent(mean(all('needless')), 0),
    ]);
  }
  await backend.close();
  const shares = ['Damage taken', 'Its squared error taken', 'Sound pixels spared'];
  const idle = ['Found nothing', 'Taken if undamaged'];
  printTable('retouch: the snap', ['Damage', 'Strokes', ...shares, 'Rise, snap', 'Rise, brush', ...idle], rows);
}
