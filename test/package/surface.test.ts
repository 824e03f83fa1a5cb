// What programs are written against. A name may be added to the fixture; one that leaves it, or changes its type, is a break.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { capfit, ROOT, runProgram, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const pinned = (name) => `../fixtures/surface/${name}.txt`;

test("the library's exports and their members keep their names and types", async () => {
  const entry = join(ROOT, 'dist/index.d.ts');
  const program = ts.createProgram([entry], { strict: true, module: ts.ModuleKind.NodeNext, skipLibCheck: true });
  const checker = program.getTypeChecker();
  const textOf = (symbol) =>
    checker
      .typeToString(checker.getTypeOfSymbol(symbol), undefined, ts.TypeFormatFlags.NoTruncation)
      .replace(/<ArrayBufferLike>| \| undefined$/g, '')
      // The compiler lists a union's literals in the order in which it first met them.
      .replace(/(\d|"[\w-]+")( \| (\d|"[\w-]+"))+/g, (union) => union.split(' | ').sort().join(' | '));
  const lines = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .flatMap((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      if (symbol.flags & ts.SymbolFlags.Function) return `${alias.name}: ${textOf(symbol)}`;
      if (!(symbol.flags & ts.SymbolFlags.Interface)) return alias.name;
      const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol));
      return members.map(
        (member) =>
          `${alias.name}.${member.name}${member.flags & ts.SymbolFlags.Optional ? '?' : ''}: ${textOf(member)}`,
      );
    });
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot(pinned('library'));
  expect(Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)).toEqual([
    '.',
    './browser',
    './package.json',
  ]);
});

test('the commands keep their flags', async () => {
  const lines = [];
  for (const [, command] of (await capfit(['--help'])).stdout.matchAll(/^ {2}(\w+) \[options\]/gm)) {
    const flags = (await capfit([command, '--help'])).stdout.match(/(?<=^ {2})--[\w-]+/gm);
    expect(flags).toEqual(expect.arrayContaining(['--backend', '--threads', '--seed', '--json', '--quiet']));
    lines.push(`${command} ${flags.sort().join(' ')}\n`);
  }
  await expect(lines.sort().join('')).toMatchFileSnapshot(pinned('flags'));
});

function fieldsOf(value, path) {
  if (Array.isArray(value))
    return typeof value[0] === 'object' && value[0] ? fieldsOf(value[0], `${path}[]`) : [`${path}: array`];
  if (typeof value !== 'object' || !value) return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`));
}

test('the commands keep their JSON fields', async () => {
  const cwd = scratch();
  await runProgram(process.execPath, [join(ROOT, 'data-scripts/generate.js'), cwd]);
  const lines = [];
  for (const command of [
    'fit sales.csv --tau 4 --solver exact --save model.json',
    'predict model.json sales.csv',
    'batch genes.csv --group id --out fits.csv',
    'decompose matrix.npy --out parts',
    'background street.mp4 --out results',
    'inpaint damaged.png --out repaired.png --reference clean.png',
    'dictionary clean.png --out dictionary.json',
    'psnr damaged.png clean.png',
    'doctor',
    'demo',
  ]) {
    const args = command.split(' ');
    lines.push(...fieldsOf(JSON.parse((await capfit([...args, '--json'], { cwd })).stdout), args[0]).sort());
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(pinned('json'));
});
