import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { addBackground } from '../../src/cli/background.js';
import { addFit } from '../../src/cli/fit.js';
import { repeatedFlagWarnings, watchRepeatedFlags } from '../../src/cli/repeated-flags.js';
import { capfit, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();

function parse(add, line) {
  const program = new Command();
  add(program);
  const [command] = program.commands;
  watchRepeatedFlags(command);
  command.parseOptions(line.split(' '));
  return { ...command.opts(), warnings: repeatedFlagWarnings(command.opts()) };
}

test.each([
  ['--x a --x b,c --factor b --factor c', { x: 'a,b,c', factor: 'b,c' }],
  ['--x mass,kg --x load,kg', { x: 'mass,kg,load,kg' }],
  ['--tau 2 --tau 2.0 --json --json', { tau: 2, json: true }],
])('%s loses nothing', (line, flags) => expect(parse(addFit, line)).toMatchObject({ ...flags, warnings: [] }));

test('--write and --ignore gather their values', () => {
  const { write, ignore, warnings } = parse(
    addBackground,
    '--write mask --ignore 0,0,1,1 --write still --ignore 2,2,3,3',
  );
  expect([write, ignore.map(String), warnings]).toEqual([['mask', 'still'], ['0,0,1,1', '2,2,3,3'], []]);
});

test('of flags that disagree the last counts, with a warning', () => {
  expect(parse(addFit, '--y a --y b --y c --header --no-header')).toMatchObject({
    y: 'c',
    header: false,
    warnings: [
      expect.stringMatching(/^--y takes one value/),
      expect.stringMatching(/^--no-header undoes the --header/),
    ],
  });
});

test('a repeated --x reaches the fit, and a warning reaches standard error and the JSON', async () => {
  const input = `a,b,c,y\n${Array.from({ length: 20 }, (_, i) => [i, (i * i) % 7, i % 3, 1 + 2 * i + 3 * ((i * i) % 7)]).join('\n')}\n`;
  const cwd = scratch();
  writeFileSync(join(cwd, 't.csv'), input);
  const { stdout, stderr } = await capfit('fit t.csv --x a --x b,a --y c --y y --json'.split(' '), { cwd });
  const { names, coefficients, warnings } = JSON.parse(stdout);
  expect(names).toEqual(['(Intercept)', 'a', 'b']);
  [1, 2, 3].forEach((value, index) => expect(coefficients[index]).toBeCloseTo(value));
  expect([warnings[0], stderr]).toEqual([expect.stringMatching(/^--y takes/), expect.stringContaining(warnings[0])]);
});
