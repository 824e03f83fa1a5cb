// The paper's simulation study: its methods, its scenarios and its figures.
import { fit } from 'capfit';
import { makeProblems } from './batch.js';
import { squaredError } from './regression.js';
import { median } from './tables.js';

export const METHODS = {
  OLS: { method: 'ols' },
  Huber: { method: 'huber', tau: 'paper' },
  LTS: { method: 'lts' },
  descent: { solver: 'descent', tau: 'paper' },
  hybrid: { solver: 'hybrid', tau: 'paper' },
  exact: { solver: 'exact', tau: 'paper' },
};
// The paper's median squared errors, in the order of METHODS.
const SCENARIOS = [
  ['1: clean', { share: 0 }, [0.1302, 0.1302, 0.2315, 0.1302, 0.1303, 0.1306]],
  ['2: y, a = 50', { share: 0.1, shift: 50 }, [30.6784, 22.5611, 0.2451, 0.1848, 0.1849, 0.1838]],
  ['3: x and y, a = 100', { share: 0.1, shift: 100, inX: true }, [22.2955, 22.2955, 0.2374, 0.1601, 0.16, 0.1622]],
];

export async function medianError(problems, options, responsesOf = ({ y }) => y) {
  const errors = [];
  for (const problem of problems)
    errors.push(squaredError((await fit(problem.x, responsesOf(problem), options)).coefficients));
  return median(errors);
}

/** A row for each scenario: each method's median squared error, with the paper's in brackets. */
export async function runScenarios(count) {
  const rows = [];
  for (const [name, shape, published] of SCENARIOS) {
    const problems = makeProblems({ ...shape, rows: 50, problems: count });
    const errors = [];
    for (const options of Object.values(METHODS)) errors.push(await medianError(problems, options));
    rows.push([name, ...errors.map((error, i) => `${error.toFixed(3)} (${published[i].toFixed(3)})`)]);
  }
  return rows;
}
