// Runs `capfit retouch`, and works its page as a user would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Resolves with the first line that it prints. `output` grows as it prints more. */
export async function startRetouch(args, options) {
  const child = spawn(process.execPath, [CLI, 'retouch', ...args], options);
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status]) => status);
  await Promise.race([once(child.stdout, 'data'), ended]);
  if (!output.stdout) throw new Error(output.stderr);
  const stop = (signal = 'SIGTERM') => (child.kill(signal), ended);
  return { child, output, ended, stop, line: output.stdout.trim() };
}

export const post = (address, command) =>
  fetch(`${address}command`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(command),
  });

/** Waits until all that was asked for is done and on the screen. */
export const settled = (page, timeout = 60_000) => page.waitForSelector('#stage[aria-busy=false]', { timeout });

/** Where points of the picture are in the window. */
export function placesOf(page, points) {
  return page.$eval(
    '#drawing',
    (group, points) => {
      const { a, e, f } = group.getScreenCTM();
      return points.map(([x, y]) => [e + a * x, f + a * y]);
    },
    points,
  );
}

/** Draws through points of the picture with the mouse. */
export async function drag(page, points, steps = 1) {
  const [first, ...rest] = await placesOf(page, points);
  await page.mouse.move(...first);
  await page.mouse.down();
  for (const place of rest) await page.mouse.move(...place, { steps });
  await page.mouse.up();
}
