// How the estimator's diagnostics are worded. Whether it finds them is tested with the estimator.
import { expect, test } from 'vitest';
import { fitWarnings } from '../../../src/jobs/regression/fit-warnings.js';
import { fit } from '../../../src/index.js';
import { evenLine } from '../../support/spread.js';

test("a fit's warning of a rival names the coefficients in doubt", async () => {
  const { x, y } = evenLine();
  const result = { ...(await fit(x, y)), diagnostics: { tiedRows: 0, rivalTerms: [1] } };
  expect(fitWarnings(result, ['(Intercept)', 'dose'])).toEqual([
    expect.stringMatching(/^a rival fit is nearly as good but differs in dose, .*; look for two kinds of rows/),
  ]);
});
