// The processes and servers of the queue's tests. Each runs until `endAll`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Redis } from 'ioredis';
import { expect, vi } from 'vitest';
import { CLI } from './helpers.js';
import { printed, startRedis, stopProcess } from './redis-server.js';

const endings = [];

export async function endAll() {
  for (const end of endings.splice(0).reverse()) await end();
}

export function startNode(args, options) {
  const child = spawn(process.execPath, args, options);
  child.output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (piece) => (child.output += piece));
  child.status = once(child, 'close').then(([code]) => code);
  endings.push(() => stopProcess(child, 'SIGKILL'));
  return child;
}

export const start = (args, options) => startNode([CLI, ...args], options);

export async function startWorker(url, options) {
  const worker = start(['worker', '--queue', url, '--threads', '1'], options);
  await printed(worker, 'stderr', 'serving');
  return worker;
}

export async function startServer({ port, password, settings = [] } = {}) {
  const server = await startRedis(port, ...settings, ...(password ? ['--requirepass', password] : []));
  const client = new Redis({ port: server.port, host: '127.0.0.1', password, retryStrategy: () => null }).on(
    'error',
    () => {},
  );
  endings.push(server.stop, () => client.disconnect());
  return { ...server, client };
}

/** Gives a server of Node's a local port, and returns that. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  endings.push(() => void server.close());
  return server.address().port;
}

export const until = (check) => vi.waitUntil(check, { timeout: 60_000, interval: 5 });
export const fittedBy = (...workers) => workers.flatMap(({ output }) => output.match(/^fitted problems \d+/gm) ?? []);

export async function expectFailure(child, words) {
  expect([await child.status, child.output]).toEqual([1, expect.stringMatching(words)]);
  expect(child.output.trim().split('\n')).toHaveLength(1);
  if (child.out) expect(existsSync(child.out)).toBe(false);
}
