import { Matrix, solve } from 'ml-matrix';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { gridOf } from '../../src/backend/host/picture-kernels.js';
import { OPENERS } from '../support/backends.js';
import { largestDifference, meanDifference } from '../support/helpers.js';

const range = (length, value) => Array.from({ length }, (_, at) => value(at));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const asBytes = (values) => new Uint8Array(Uint8ClampedArray.from(values));
const combine = (basis, weights) =>
  asBytes(basis[0].map((_, at) => basis.reduce((total, row, k) => total + weights[k] * row[at], 0)));

/** A pixel's residual in brightness, its squared one in colour, and the background's brightness. */
function compare({ pixels, channels }, picture, background, pixel) {
  const residuals = range(channels, (c) => picture[c * pixels + pixel] - background[c * pixels + pixel]);
  const brighter = mean(residuals);
  const brightness = mean(range(channels, (c) => background[c * pixels + pixel]));
  return { residuals, brighter, brightness, colour: mean(residuals.map((residual) => (residual - brighter) ** 2)) };
}

function referenceLevels(grid, picture, background, noise, { perNoise, least, glare, shadow, quiet }) {
  const { width, rows, pixels } = grid;
  const compared = range(pixels, (pixel) => compare(grid, picture, background, pixel));
  const losses = compared.map(({ brighter, colour, brightness }, pixel) => {
    const group = compared.slice(pixel & ~15, (pixel & ~15) + 16);
    if (group.every(({ residuals }) => residuals.every((residual) => Math.abs(residual) <= quiet))) return 0;
    const caps = [0, 1].map((part) => least[part] + perNoise[part] * noise[part][pixel]);
    const excused = (brighter < 0 ? shadow : glare) * brightness;
    return Math.min(26, Math.round(20 * (brighter ** 2 / (caps[0] + excused ** 2) + colour / caps[1])));
  });
  const clamp = (value, size) => Math.min(size - 1, Math.max(0, value));
  return losses.map((_, at) => {
    const near = (i) =>
      clamp(Math.floor(at / width) + Math.floor(i / 3) - 1, rows) * width + clamp((at % width) + (i % 3) - 1, width);
    const loss = mean(range(9, (i) => losses[near(i)]));
    return Number(loss > 14) + Number(loss > 20);
  });
}

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend, random;
  beforeEach(async () => {
    backend = await OPENERS[name]();
    random = makeRandom(7);
  });
  afterEach(() => backend.close());

  const asMatrix = (rows) => ({ data: Float32Array.from(rows.flat()), rows: rows.length, cols: rows[0].length });

  function makeLayer(width, height, channels, rank) {
    const grid = gridOf({ width, height, channels }, 1);
    const basis = range(rank, (k) =>
      range(channels * grid.pixels, () => Math.round((k ? 0 : 120) + (k ? 10 : 60) * random.normal())),
    );
    const noise = range(2, () => range(grid.pixels, () => Math.fround(9 * random.uniform())));
    return {
      grid,
      basis,
      noise,
      layer: { grid, basis: backend.upload(asMatrix(basis)), noise: backend.upload(asMatrix(noise)) },
    };
  }

  test.each([
    [1, 1, 1, 1],
    [17, 9, 3, 2],
    [67, 47, 3, 3],
    [33, 65, 1, 7],
  ])('render matches float64 on %i × %i × %i at rank %i', async (...shape) => {
    const { grid, basis, noise, layer } = makeLayer(...shape);
    const weights = range(basis.length, (k) => (k ? 0.25 * k - 0.75 : 1.25));
    const background = combine(basis, weights);
    // Some rows are calm enough to be skipped, and would be faint if they were not.
    const calm = (at) => Math.floor((at % grid.pixels) / grid.width) % 8 > 4;
    const picture = asBytes(Array.from(background, (value, at) => value + (calm(at) ? 9 : 18 * random.normal())));
    const cap = { perNoise: [3, 7], least: [50, 130], glare: 2 / 64, shadow: 13 / 64, quiet: 9 };
    const into = { background: new Uint8Array(picture.length), levels: new Uint8Array(grid.pixels) };
    await backend.render(layer, { picture, weights: Float32Array.from(weights), cap }, into);
    expect(largestDifference(into.background, background)).toBe(0);
    expect(meanDifference(into.levels, referenceLevels(grid, picture, background, noise, cap))).toBeLessThan(0.001);
    const again = { background: into.background.slice(), levels: new Uint8Array(grid.pixels) };
    await backend.render(layer, { picture, weights: Float32Array.from(weights), cap, isDrawn: true }, again);
    expect(again).toEqual(into);
  });

  test.each([
    [3, 1, 1, 1, 1],
    [20, 9, 3, 2, 1],
    [35, 11, 3, 3, 23],
    [17, 5, 1, 6, 12],
  ])(
    'learn matches float64 on %i × %i × %i at rank %i, from %i pictures',
    async (width, height, channels, rank, frames) => {
      const { grid, basis, noise, layer } = makeLayer(width, height, channels, rank);
      const weights = range(frames, () =>
        range(rank, (k) => Math.fround(k ? random.normal() : 1 + 0.2 * random.normal())),
      );
      const pictures = weights.map((own) =>
        asBytes(Array.from(combine(basis, own), (value) => value + 5 + 8 * random.normal())),
      );
      const masks = range(frames, () =>
        Uint8Array.from(range(grid.pixels, (pixel) => (pixel === 2 || random.uniform() < 0.3 ? 9 : 0))),
      );
      const [stiffness, shrinkage] = [range(rank, (k) => 0.5 + k), range(rank, (k) => 0.25 * k)];
      const byComponent = asMatrix(range(rank, (k) => weights.map((own) => own[k])));
      await backend.learn(layer, { pictures, masks, weights: byComponent, stiffness, shrinkage, noiseMemory: 2 });

      const kept = (pixel) => [...weights.keys()].filter((t) => masks[t][pixel] === 0);
      const solved = range(channels * grid.pixels, (at) => {
        const total = (term) => kept(at % grid.pixels).reduce((sum, t) => sum + term(t), 0);
        const normal = range(rank, (k) =>
          range(rank, (l) => total((t) => weights[t][k] * weights[t][l]) + (k === l) * (stiffness[k] + shrinkage[k])),
        );
        const side = range(rank, (k) => total((t) => weights[t][k] * pictures[t][at]) + stiffness[k] * basis[k][at]);
        return solve(new Matrix(normal), Matrix.columnVector(side)).to1DArray();
      });
      const fitted = range(rank, (k) => solved.map((own) => own[k]));
      expect(largestDifference(await backend.download(layer.basis), fitted.flat())).toBeLessThan(0.005);

      const backgrounds = weights.map((own) => combine(fitted, own));
      const expected = [({ brighter }) => brighter ** 2, ({ colour }) => colour].flatMap((square, part) =>
        range(grid.pixels, (pixel) => {
          const squares = kept(pixel).map((t) => square(compare(grid, pictures[t], backgrounds[t], pixel)));
          return squares.reduce((a, b) => a + b, 2 * noise[part][pixel]) / (2 + squares.length);
        }),
      );
      expect(meanDifference(await backend.download(layer.noise), expected)).toBeLessThan(0.01);
    },
  );
});
