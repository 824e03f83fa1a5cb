// Runs what the docs show. A block that needs the network or other machines is marked `console` in place of `sh`.
// A `text` block straight after an `sh` block is what its last command prints, where … stands for anything.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { capfit, ROOT, runProgram, scratchFolders } from '../support/helpers.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
const commandsOf = (page) =>
  [...textOf(page).matchAll(/^```sh\n([^`]*)```\n(?:\n```text\n([^`]*)```)?/gm)].flatMap(([, block, output]) =>
    block
      .trim()
      .split('\n')
      .map((line, index, { length }) => ({
        command: line.replace(/\s+#.*/, ''),
        output: index === length - 1 ? output : undefined,
      })),
  );
const untimed = (text) => text.replace(/[\d.]+ m?s\b(?=\)?\.?$| on )|(?<= in )[\d.]+ m?s\b/gm, 'TIME');
const FIGURE = /\d[\d.]*/g;
const patternOf = (output) =>
  new RegExp(
    `^${untimed(output)
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
      .replace(/^ *…\n|…/gm, '[^]*')}$`,
  );
const wordsOf = (command) => command.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'(.*)'$/, '$1'));
const cwd = scratchFolders()();

/** x264 encodes the generated clip a little differently with each set of CPU instructions. */
function expectRoughly(printed, shown) {
  expect(printed.replace(FIGURE, '#')).toBe(shown.replace(FIGURE, '#'));
  const ratios = shown.match(FIGURE).map((figure, index) => printed.match(FIGURE)[index] / figure);
  expect(ratios.filter((ratio) => Math.abs(ratio - 1) > 0.1)).toEqual([]);
}

beforeAll(async () => {
  expect((await runProgram(process.execPath, [join(ROOT, 'data-scripts/generate.js'), cwd])).stderr).toBe('');
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/capfit'));
});

describe.each(PAGES)('%s', (page) => {
  test('its links lead to files and headings that exist', () => {
    const anchorsOf = (target) =>
      [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\p{L}\d -]/gu, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  for (const { command, output } of commandsOf(page)) {
    test(command, async () => {
      expect(command).toMatch(/^npx capfit /);
      const { status, stdout, stderr } = await capfit(wordsOf(command).slice(2), { cwd });
      expect(status, stderr).toBe(0);
      if (!output) return;
      if (command.includes('.mp4')) expectRoughly(untimed(stdout + stderr), untimed(output));
      else expect(untimed(stdout + stderr)).toMatch(patternOf(output));
    });
  }

  blocksOf(page, 'js').forEach((program, index) => {
    test(`program ${index + 1} gives what its comments say`, async () => {
      // A line that ends in a comment prints that, or has it as its value.
      const printing = program.replace(/^(?!console)(.*); \/\/ .*/gm, 'console.log($1);');
      const { stdout, stderr } = await runProgram(process.execPath, ['--input-type=module', '-e', printing], {
        cwd,
        env: { NO_COLOR: '1' },
      });
      expect(stdout, stderr).toBe(program.match(/(?<=; \/\/ ).*\n/g).join(''));
    });
  });
});

test('the scripts that the other blocks name exist', () => {
  const { scripts } = JSON.parse(textOf('package.json'));
  const text = PAGES.map(textOf).join('');
  expect([...text.matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name).filter((name) => !scripts[name])).toEqual([]);
  expect(
    text
      .match(/\b(data-scripts|examples|bench|test)\/[\w/-]+\.(js|py|ts|json)\b/g)
      .filter((path) => !existsSync(join(ROOT, path))),
  ).toEqual([]);
});
