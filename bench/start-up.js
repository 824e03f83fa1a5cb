import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { compare, figure, printTable } from './harness.js';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

function timed(...args) {
  const started = performance.now();
  execFileSync(process.execPath, args);
  return { milliseconds: performance.now() - started };
}

export async function benchStartUp(scratch) {
  const [bare, help] = await compare([() => timed('-e', ''), () => timed(CLI, '--help')], 21);
  const extra = help.milliseconds - bare.milliseconds;
  const demo = timed(CLI, 'demo', '--out', `${scratch}/demo`).milliseconds / 1000;
  printTable(
    'start-up',
    ['Command', 'Time'],
    [
      ['Node alone', `${figure(bare.milliseconds, 0)} ms`],
      ['`capfit --help`', `${figure(extra, 0)} ms more`],
      ['`capfit demo`', `${figure(demo, 1)} s`],
    ],
  );
}
