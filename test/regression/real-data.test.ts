import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CLASSIC_SETS, correctDigits, OPTIMA } from '../../data-scripts/regression-answers.js';
import { BACKENDS, capfit } from '../support/helpers.js';
import { dataPath } from '../support/real-data.js';

describe.skipIf(!process.env.CAPFIT_DATA)('real tables (need CAPFIT_DATA)', () => {
  const answersIn = (folder) => Object.entries(JSON.parse(readFileSync(dataPath(folder, 'expected.json'), 'utf8')));
  const fitFile = async (folder, name, ...flags) =>
    JSON.parse((await capfit(['fit', dataPath(folder, `${name}.csv`), '--json', ...flags])).stdout);

  describe.each(BACKENDS)('on %s', (backend) => {
    test.each(Object.entries(CLASSIC_SETS))('%s has the outliers of the literature', async (name, { must, may }) => {
      const { outliers } = await fitFile('classic', name, '--backend', backend);
      expect(outliers.filter((row) => !may.includes(row))).toEqual(must);
    });

    test.each(Object.entries(OPTIMA))('%s reaches its known optimum', async (name, loss) => {
      expect((await fitFile('regression', name, '--tau', 'paper', '--backend', backend)).loss).toBeCloseTo(loss, 6);
    });

    test('the awkward tables have their right answers', async () => {
      for (const [name, { coefficients, tolerance, outliers, dropped = [] }] of answersIn('awkward')) {
        const result = await fitFile('awkward', name, '--backend', backend);
        expect(result, name).toMatchObject({ outliers, dropped });
        coefficients.forEach((value, term) => {
          if (value === null) expect(result.coefficients[term], name).toBeNull();
          else
            expect(Math.abs(result.coefficients[term] - value), name).toBeLessThanOrEqual(
              tolerance * Math.max(1, Math.abs(value)),
            );
        });
      }
    });
  });

  test.each(Object.entries(OPTIMA))('the exact solver proves the optimum of %s', async (name, loss) => {
    const near = expect.closeTo(loss, 6);
    expect(await fitFile('regression', name, '--tau', 'paper', '--solver', 'exact')).toMatchObject({
      status: 'optimal',
      loss: near,
      lowerBound: near,
    });
  });

  test("least squares has NIST's certified digits", async () => {
    for (const [name, { intercept, coefficients }] of answersIn('nist')) {
      const result = await fitFile('nist', name, '--method', 'ols', ...(intercept ? [] : ['--no-intercept']));
      expect(correctDigits(result.coefficients, coefficients), name).toBeGreaterThanOrEqual(name === 'filip' ? 6 : 9);
    }
  });
});
