import { afterAll, expect, test } from 'vitest';
import { SimdBackend } from '../../src/backend/simd/simd-backend.js';
import { Run } from '../../src/core/run.js';
import { inpaint } from '../../src/index.js';
import { loadDetector } from '../../src/jobs/image/detector.js';
import { Layers } from '../../src/retouch/layers.js';
import { Search } from '../../src/retouch/search.js';
import { damage } from '../../src/samples/damage.js';
import { landscape } from '../../src/samples/picture.js';
import { dustyPicture } from '../support/pictures.js';

const backend = new SimdBackend(1, { values: 1e6 });
afterAll(() => backend.close());
const searchOf = async (image) => Search.of(backend, image, await loadDetector(), new Run(0));
const tintAt = (steps, step) => steps.map((least) => (least <= step ? 255 : 0));

async function repairAt(search, image, step) {
  const layers = new Layers(image);
  layers.setBase(await search.repairAt(step, new Run(0)));
  return layers.flatten();
}

test("one search gives inpaint's picture and mask at each sensitivity, and the tint is that mask", async () => {
  const picture = dustyPicture(64, 48);
  const search = await searchOf(picture);
  const counts = [];
  for (const step of [7, 50, 100]) {
    const { image, mask } = await inpaint(picture, { sensitivity: step / 100, threads: 1 });
    expect(await repairAt(search, picture, step)).toEqual({ image, mask });
    expect(tintAt(search.steps(), step)).toEqual(mask);
    counts.push(mask.filter(Boolean).length);
  }
  expect(new Set(counts).size).toBe(3);
});

test.each(['saltAndPepper', 'random'])('%s is repaired as by inpaint, and is tinted at every step', async (kind) => {
  const picture = damage(landscape(48, 40), [kind]).image;
  const search = await searchOf(picture);
  const { image, mask } = await inpaint(picture, { threads: 1 });
  expect(mask).toContain(255);
  expect(await repairAt(search, picture, 50)).toEqual({ image, mask });
  expect(tintAt(search.steps(), 0)).toEqual(mask);
});

test('a picture smaller than a patch is searched, and is said to have no damage', async () => {
  const picture = { data: Uint8Array.of(90, 92, 91, 93, 90, 92), width: 3, height: 2, channels: 1 };
  const search = await searchOf(picture);
  expect(tintAt(search.steps(), 50)).toEqual(new Uint8Array(6));
  expect((await search.repairAt(50, new Run(0))).warnings).toEqual([expect.stringMatching(/no damage was found/)]);
});
