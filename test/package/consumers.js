// Compiles programs against an installed capfit, as strictly as its users might.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const JOBS = `
import { decompose, extractBackground, fitBatch, inpaint, type Matrix } from 'capfit';
export const found: Uint8Array = (await inpaint('damaged.png', { backend: 'webgpu' })).mask;
export const fits: Matrix = (await fitBatch([{ x: [1, 2], y: [3, 4] }], { queue: 'redis://host' })).coefficients;
export const lowRank: Matrix = (await decompose([[1, 2], [2, 4]], { rank: 'auto' })).lowRank;
export const frames: number = (await extractBackground('clip.mp4', { onFrame: ({ mask }) => mask[0] })).frames;
// @ts-expect-error The types must know the options.
await decompose([[1]], { cap: 'pixel' });
`;

const SERVER = `
import { extractBackground } from 'capfit';
await extractBackground(process.stdin, { signal: AbortSignal.timeout(1000) });
`;

const PAGE = `
import { inpaint } from 'capfit/browser';
export const found: Uint8Array = (await inpaint(new ImageData(8, 8), { signal: AbortSignal.timeout(1000) })).mask;
`;

/** The example in each public function's doc comment, as a program. */
function examplesIn(types) {
  const names = [...new Set([...types.matchAll(/^export declare function (\w+)/gm)].map(([, name]) => name))];
  return names.map((name) => {
    const comment = types
      .slice(0, types.search(new RegExp(`^export declare function ${name}\\b`, 'm')))
      .split('/**')
      .at(-1);
    const [, example] = /@example\n([^]*?)(?: \* @|\s*\*\/\n$)/.exec(comment) ?? assert.fail(`${name} has no example`);
    return example.replace(/^ \* ?/gm, '');
  });
}

export function checkConsumers(cwd, root) {
  const read = (name) => readFileSync(join(cwd, 'node_modules/capfit', name), 'utf8');
  const readme = [...read('README.md').matchAll(/^```js\n([^]*?)^```/gm)].map(([, program]) => program);
  assert.ok(readme.length > 0);
  const node = { types: ['node'], typeRoots: [join(root, 'node_modules/@types')] };
  const consumers = {
    bare: [{}, JOBS, "export * from 'capfit/browser';", ...readme],
    server: [node, JOBS, SERVER, ...examplesIn(read('dist/index.d.ts'))],
    page: [{ lib: ['es2022', 'dom'] }, PAGE],
  };
  for (const [name, [options, ...programs]] of Object.entries(consumers)) {
    const folder = join(cwd, name);
    mkdirSync(folder);
    programs.forEach((program, index) => writeFileSync(join(folder, `${index}.ts`), program));
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', lib: ['es2022'], types: [], ...options };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', folder], { stdio: 'inherit' });
  }
}
