// Runs `capfit retouch`, and works its page as a user would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Resolves with the first line that it prints. `output` grows as it prints more. */
export async function startRetouch(args, options, cli = CLI) {
  const child = spawn(process.execPath, [cli, 'retouch', ...args], options);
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

/** From the centre of a pixel. */
export function distanceToPath(points, x, y) {
  const distances = points.map(([toX, toY], index) => {
    const [fromX, fromY] = points[Math.max(0, index - 1)];
    const [dx, dy, u, v] = [toX - fromX, toY - fromY, x + 0.5 - fromX, y + 0.5 - fromY];
    const share = Math.min(1, Math.max(0, (u * dx + v * dy) / (dx * dx + dy * dy) || 0));
    return Math.hypot(u - share * dx, v - share * dy);
  });
  return Math.min(...distances);
}

/** A path through x, y, x, y, … */
export const path = (...numbers) => numbers.flatMap((x, at) => (at % 2 ? [] : [[x, numbers[at + 1]]]));
