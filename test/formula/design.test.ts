import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFormula, textOf } from '../../src/formula/syntax.js';
import { InputError } from '../../src/index.js';
import { chooseDesign, chooseRegression } from '../../src/io/table/design.js';
import { readTable } from '../../src/io/table/read-table.js';
import { scratchFolders } from '../support/helpers.js';

const newFolder = scratchFolders();
const TEXT =
  'y,x,list price,g,dose,gap\n1,0,2,a,1.0,\n2,1,3,b,10,1\n4,2,5,a,1,2\n3,3,7,b,2,3\n5,4,8,a,2,4\n7,5,9,b,10,5\n';

function tableOf(text = TEXT) {
  const path = join(newFolder(), 't.csv');
  writeFileSync(path, text);
  return readTable(path, {});
}

const choose = async (formula, choice = {}, intercept = true) =>
  chooseRegression(await tableOf(), { formula, ...choice }, intercept);

test.each([
  ['y ~ `list price` + log(`list price`)', ['list price', 'log(`list price`)']],
  ['Y ~ X:G', ['x:ga', 'x:gb']],
  ['y ~ poly(x, 2) + poly(dose, degree = 1)', ['poly(x, 2)1', 'poly(x, 2)2', 'poly(dose, degree = 1)']],
  [
    'y ~ relevel(g, "b") + relevel(factor(dose), ref = "10")',
    ['relevel(g, "b")a', 'relevel(factor(dose), ref = "10")1', 'relevel(factor(dose), ref = "10")2'],
  ],
  ['y ~ sin(pi * x) + (x > 2):dose + I(x > 99)', ['sin(pi * x)', 'I(x > 99)TRUE', 'x > 2FALSE:dose', 'x > 2TRUE:dose']],
  ['y ~ factor(dose)', ['factor(dose)2', 'factor(dose)10']],
  ['y ~ I(g == "b") + I(x**2)', ['I(g == "b")TRUE', 'I(x^2)']],
])('%s has the terms %j', async (formula, names) => {
  expect((await choose(formula)).names).toEqual(names);
});

test('a sign binds less tightly than a power, and powers go from the right', async () => {
  const { predictors } = await choose('y ~ I(-x^2) + I(2^x^2) + I(2^-x * 4) + I(1 - x - 1) + sin(pi * x / 2)');
  expect(predictors.map((values) => values[3])).toEqual([-9, 512, 0.5, -3, -1]);
});

test('a column that the formula takes away costs no row', async () => {
  const { predictors, response } = await choose('y ~ . - gap');
  expect([...response, ...predictors.flatMap((values) => [...values])]).not.toContain(NaN);
});

test('the weights are not among the dot, and --factor holds in a formula', async () => {
  const { names } = await choose('y ~ . - `list price` - g - gap', { weights: 'x', factor: 'dose' });
  expect(names).toEqual(['dose1.0', 'dose2', 'dose10']);
});

test('a row in which a function is undefined is missing, with a warning', async () => {
  const { predictors, warnings } = await choose('y ~ sqrt(x - 1)');
  expect([...predictors[0].slice(0, 3)]).toEqual([NaN, 0, 1]);
  expect(warnings).toEqual([expect.stringMatching(/sqrt\(x - 1\) is undefined.* in 1 row\(s\), at line 2/)]);
});

test('a text that no row has gets a warning', async () => {
  expect((await choose('y ~ I(x * (g != "A"))')).warnings).toEqual([expect.stringMatching(/^g is never "A"/)]);
});

test('dates in quotes and columns of TRUE and FALSE are numbers, and one side can decide a condition', async () => {
  const table = await tableOf('y,day,b\n1,14/01/2024,TRUE\n2,16/01/2024,NA\n3,13/01/2024,NA\n4,13/01/2024,false\n');
  const formula = 'y ~ I(day - as.Date("2024-01-15")) + I(2 * b) + I(b == TRUE | day > "2024-01-15")';
  expect(chooseRegression(table, { formula }, true).predictors.map((values) => [...values])).toEqual([
    [-1, 1, -2, -2],
    [2, NaN, NaN, 0],
    [1, 1, NaN, 0],
  ]);
});

test('a design has a formula with one side', async () => {
  const table = await tableOf();
  expect(chooseDesign(table, { formula: '~ 0 + g' }, true)).toMatchObject({ names: ['ga', 'gb'], intercept: false });
  expect(() => chooseDesign(table, { formula: 'y ~ g' }, true)).toThrow(/begin it with the ~/);
});

test.each([
  ['y + x', /has no ~/],
  ['~ x', /has no response/],
  ['y ~', /ends where a name should follow/],
  ['y ~ (x', /ends where "\)" should follow/],
  ['y ~ list price', /before "price"; put a name with spaces or signs in backticks/],
  ['y ~ x; process.exit(1)', /cannot be read from "; process.exit\(1\)"/],
  ['y ~ constructor(x)', /constructor\(\), which is none of I, /],
  ['y ~ I(x > 2024-01-15)', /write a date as "2024-01-15"/],
  ['y ~ I(x > "2024-02-30")', /where a number should be/],
  ['y ~ g + x > 2', /inside I\(\)/],
  ['y ~ relevel(g, "c")', /no complete row has that category/],
  ['y ~ z', /names "z", which is not a column/],
  ['y ~ x^2', /for a power write I\(x\^2\)/],
  ['y ~ 2 * x', /put arithmetic inside I\(\)/],
  ['y ~ 1 / x', /put arithmetic inside I\(\)/],
  ['y ~ x + (1 | g)', /no random effects/],
  ['y ~ y + x', /the response y after the ~ too/],
  ['y ~ poly(x, 2, raw = FALSE)', /raw powers/],
  ['y ~ poly(x, dose)', /a whole k/],
  ['y ~ sqrt(x, 2)', /write sqrt\(x\)/],
  ['y ~ log(g)', /"a" on line 2, which is not a number/],
  ['factor(y) ~ x', /can only be a predictor/],
  ['y ~ log(x)', /log\(x\) is infinite in 1 row\(s\), at line 2 .*log\(x \+ 1\)/],
  [`y ~ ${'('.repeat(500)}x${')'.repeat(500)}`, /nested more than 100 deep/],
  [`y ~ ${Array.from({ length: 30 }, (_, i) => `I(x + ${i})`).join(' * ')}`, /more than 5000 terms/],
])('formula %# is refused with its cause', async (formula, message) => {
  await expect(choose(formula)).rejects.toThrow(message);
});

test('a formula does not go with options that contradict it', async () => {
  await expect(choose('y ~ x', { x: 'x' })).rejects.toThrow(/both choose columns/);
  await expect(choose('y ~ x + 1', {}, false)).rejects.toThrow(/asks for an intercept/);
});

test('any run of tokens is a regression or an input error, and its text parses to the same tree', async () => {
  const table = await tableOf();
  const tokens = ['x', 'g', '`list price`', '.', '1', '2', '"a"', 'I(', 'log(', 'poly(', 'factor(', ...'()+-*/:^,>!='];
  let accepted = 0;
  const property = fc.property(fc.array(fc.constantFrom(...tokens), { minLength: 1, maxLength: 5 }), (parts) => {
    const formula = `y ~ ${parts.join(' ')}`;
    try {
      chooseRegression(table, { formula }, true);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      return;
    }
    const { right } = parseFormula(formula);
    expect(parseFormula(`~ ${textOf(right)}`).right).toEqual(right);
    accepted++;
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(accepted).toBeGreaterThan(100);
});
