// What a device does with a picture's planes, against the same work in float64 on the host.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findGpu } from '../../../src/backend/webgpu/device.js';
import { Run } from '../../../src/core/run.js';
import { decompose, inpaint } from '../../../src/index.js';
import { automaticCap, fixedCap, knownDamage } from '../../../src/inpaint/caps.js';
import { cornersAlong } from '../../../src/inpaint/corners.js';
import { detect } from '../../../src/inpaint/detector/detect.js';
import { HostEstimate } from '../../../src/inpaint/host-estimate.js';
import { coloursOf } from '../../../src/inpaint/image.js';
import { findInks } from '../../../src/inpaint/ink.js';
import { firstModel } from '../../../src/inpaint/patch-model.js';
import { loadDetector } from '../../../src/jobs/image/detector.js';
import { damage } from '../../../src/samples/damage.js';
import { landscape } from '../../../src/samples/picture.js';
import { HAS_WEBGPU, OPENERS } from '../../support/backends.js';
import { largestDifference, meanDifference } from '../../support/helpers.js';
import { watchWebgpu } from '../../support/traffic.js';

const [WIDTH, HEIGHT] = [43, 37];
const damaged = (channels, ...kinds) => damage(landscape(WIDTH, HEIGHT, channels), kinds).image;
const DEPTHS = {
  '8 bits': (image) => image,
  '16 bits': (image) => ({ ...image, data: Uint16Array.from(image.data, (level) => 257 * level) }),
  'floats with alpha': ({ data, channels, ...size }) => ({
    ...size,
    channels: channels + 1,
    data: new Float32Array(WIDTH * HEIGHT * (channels + 1)).map((_, at) =>
      at % (channels + 1) < channels ? data[at - Math.floor(at / (channels + 1))] / 255 : 1,
    ),
  }),
};
const RULES = {
  'a given hole': () => knownDamage(new Uint8Array(WIDTH * HEIGHT).map((_, at) => at % WIDTH > 30 && at > 25 * WIDTH)),
  'a fixed cap': (colours) => fixedCap(colours, 40),
  'inks alone': (colours) => automaticCap(colours, findInks(colours), 0),
  'inks and random values': (colours) => automaticCap(colours, findInks(colours), 0.1, 2),
};

/** Two passes of two bands each, of which the first learns. */
async function twoPasses(estimate, { missing, searches }) {
  const found = { variances: [] };
  for (const stride of [2, 1]) {
    const [lefts, allTops] = [WIDTH, HEIGHT].map((length) => cornersAlong(length, 6, stride));
    for (const [top, bottom] of [
      [0, 20],
      [20, HEIGHT],
    ]) {
      const tops = allTops.filter((y) => y + 6 > top && y < bottom);
      const learnt = Int32Array.from({ length: stride > 1 ? 60 : 0 }, (_, i) => 3 * i);
      const band = { top, bottom, lefts, tops, learnt, everywhere: searches || stride > 1, last: stride === 1 };
      found.variances.push((await estimate.update(firstModel(), band)) ?? 0);
    }
    found.moments ??= await estimate.takeMoments();
  }
  return { ...found, planes: await estimate.finish(), missing };
}

describe.skipIf(!HAS_WEBGPU)('on webgpu', () => {
  let device, host;
  beforeAll(async () => void ([device, host] = [await OPENERS.webgpu(), await OPENERS.simd()]));
  afterAll(() => Promise.all([device.close(), host.close()]));

  test.each([
    ['8 bits', 3],
    ['16 bits', 1],
    ['floats with alpha', 3],
  ])("the detector's answers for %s in %i channel(s) are the host's", async (depth, channels) => {
    const colours = coloursOf(DEPTHS[depth](damaged(channels, 'scratches', 'text')));
    const [own, expected] = await Promise.all(
      [device, host].map(async (backend) => detect(backend, await loadDetector(), colours, new Run(0), 40)),
    );
    const likely = [...expected.logOdds.keys()].filter((pixel) => expected.logOdds[pixel] > -2000);
    expect(likely.length).toBeGreaterThan(100);
    for (const plane of ['values', 'opacities'])
      expect(largestDifference(own[plane], expected[plane])).toBeLessThanOrEqual(1);
    const atLikely = (plane) => [own, expected].map((detection) => likely.map((pixel) => detection[plane][pixel]));
    expect(largestDifference(...atLikely('logOdds'))).toBeLessThanOrEqual(1);
    expect(largestDifference(...atLikely('kinds'))).toBe(0);
  });

  test.each([
    ['a given hole', '16 bits', 3],
    ['a fixed cap', '8 bits', 1],
    ['inks alone', '8 bits', 3],
    ['inks and random values', 'floats with alpha', 3],
  ])("passes with %s, on %s in %i channel(s), are the host's", async (rule, depth, channels) => {
    const colours = coloursOf(DEPTHS[depth](damaged(channels, 'saltAndPepper', 'scratches')));
    const [first, second] = [RULES[rule](colours), RULES[rule](colours)];
    const own = await twoPasses(device.restorer.openEstimate(colours, first), first);
    const expected = await twoPasses(new HostEstimate(host, colours, second), second);
    expect(expected.missing).toContain(1);
    expect(own.missing).toEqual(expected.missing);
    expected.planes.forEach((plane, c) => expect(meanDifference(own.planes[c], plane)).toBeLessThan(0.01));
    expect(largestDifference(own.moments, expected.moments)).toBeLessThan(1e-3 * Math.max(...expected.moments));
    expected.variances.forEach((variance, i) =>
      expect(Math.abs(own.variances[i] - variance)).toBeLessThanOrEqual(0.01 * variance),
    );
  });

  test('the planes come back once, however many passes there are', async () => {
    // A device's first job is its check.
    await decompose([[1]], { backend: 'webgpu' });
    const { down } = watchWebgpu((await findGpu()).device);
    await inpaint(damaged(3, 'random'), { backend: 'webgpu' });
    const moments = 28 * 667;
    expect(down).toEqual([...Array(5).fill(moments), WIDTH * HEIGHT, 4 * WIDTH * HEIGHT]);
  });
});
