import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { lateStart } from '../../data-scripts/gappy-matrices.js';
import {
  BEST_PEER_ERRORS,
  gapError,
  geometricMean,
  rowPlusColumnMeans,
  scoreRepair,
  scoreSpikes,
} from '../../data-scripts/matrix-scores.js';
import { decompose } from '../../src/index.js';
import { capfit, scratchFolders } from '../support/helpers.js';
import { dense, total } from '../support/matrices.js';
import { dataPath, readRealMatrix } from '../support/real-data.js';

const NAMES = Object.keys(BEST_PEER_ERRORS);
const scratch = scratchFolders();

describe.skipIf(!process.env.CAPFIT_DATA)('real matrices (need CAPFIT_DATA)', () => {
  describe('with 7% of the entries shifted and 10% hidden', () => {
    const scores = {};
    async function scoresOf(...names) {
      for (const name of names.filter((name) => !scores[name])) {
        const [original, damaged] = await Promise.all([name, `${name}.damaged`].map(readRealMatrix));
        const { error, f } = scoreRepair(original, damaged, await decompose(damaged));
        scores[name] = { ratio: error / BEST_PEER_ERRORS[name], f };
      }
      return names.map((name) => scores[name]);
    }

    test.each(NAMES)("the error on %s is at most 1.1 times the best peer's", async (name) => {
      expect((await scoresOf(name))[0].ratio).toBeLessThanOrEqual(1.1);
    });

    test("the error is at most 0.88 of the best peer's as a geometric mean", async () => {
      expect(geometricMean((await scoresOf(...NAMES)).map(({ ratio }) => ratio))).toBeLessThanOrEqual(0.88);
    });

    test('the shifted entries are found with a mean F of at least 0.9', async () => {
      expect(total((await scoresOf(...NAMES)).map(({ f }) => f)) / NAMES.length).toBeGreaterThanOrEqual(0.9);
    });
  });

  test('gaps of hours in electricity demand are filled within 250 MW', async () => {
    const [original, gappy] = await Promise.all(['elec', 'elec.gaps'].map(readRealMatrix));
    expect(gapError(original, gappy, (await decompose(gappy)).lowRank)).toBeLessThan(250);
  });

  test.each(['elec', 'octane', 'topgear'])(
    'columns of %s that start late are filled better than by row and column means',
    async (name) => {
      const { original, gappy } = lateStart(await readRealMatrix(name));
      const { lowRank } = await decompose(gappy);
      expect(gapError(original, gappy, lowRank)).toBeLessThan(gapError(original, gappy, rowPlusColumnMeans(gappy)));
    },
  );

  test.each([
    ['counts', 0.02],
    ['digits', 0.05],
  ])('undamaged %s are fitted closer than by column means, with a share under %d flagged', async (name, most) => {
    const matrix = await readRealMatrix(name);
    const { outlierFraction, lowRank } = await decompose(matrix);
    expect(outlierFraction).toBeLessThan(most);
    expect(dense(matrix).sub(dense(lowRank)).norm()).toBeLessThan(dense(matrix).center('column').norm());
    expect(total(lowRank.data) / total(matrix.data)).toBeCloseTo(1, 1);
  });

  test.each(['bright', 'dim'])(
    'in %s spectra 95% of the spikes are flagged, and at most 0.2% of the rest',
    async (kind) => {
      const [spectra, spikes] = await Promise.all([`spectra-${kind}`, `spectra-${kind}.spikes`].map(readRealMatrix));
      const { found, falseAlarms } = scoreSpikes(spikes, (await decompose(spectra)).outliers);
      expect(found).toBeGreaterThanOrEqual(0.95);
      expect(falseAlarms).toBeLessThanOrEqual(0.002);
    },
  );

  test("the command carries topgear's text columns, and flags under a fifth of any other", async () => {
    const [input, out] = [dataPath('matrices/topgear.csv'), scratch()];
    const { status, stdout } = await capfit(['decompose', input, '--out', out, '--json']);
    expect(status).toBe(0);
    const [cars, filled, flags] = [input, join(out, 'low-rank.csv'), join(out, 'outliers.csv')].map((path) =>
      parse(readFileSync(path), { columns: true }),
    );
    const { cols, warnings } = JSON.parse(stdout);
    expect(warnings).toEqual([expect.stringMatching(/hold text.*"Maker", "Model"/)]);
    const names = (table) => table.map(({ Maker, Model }) => [Maker, Model]);
    expect(names(filled)).toEqual(names(cars));

    const measures = Object.keys(cars[0]).filter((name) => flags.every((car) => /^[01]$/.test(car[name])));
    expect([measures.length, measures]).toEqual([cols, expect.arrayContaining(['Price', 'MPG', 'Weight'])]);
    for (const name of measures) {
      expect(total(flags.map((car) => Number(car[name]))) / cars.length, name).toBeLessThan(0.2);
      expect(filled.filter((car) => !Number.isFinite(parseFloat(car[name])))).toEqual([]);
    }
    // An electric car with a range extender, listed at 470 miles a gallon.
    expect(flags.find(({ Maker, Model }) => Maker === 'BMW' && Model === 'i3').MPG).toBe('1');
  });
});
