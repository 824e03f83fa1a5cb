// The queue with restricted or unsuitable servers, and with slow peers. These tests mostly wait, so they run together.
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { batchRequestOf } from '../../src/jobs/batch/stream.js';
import { ChunkStore } from '../../src/batch/chunk.js';
import { queueAddressOf } from '../../src/io/queue/address.js';
import { clusterRefusalFor } from '../../src/io/queue/connection.js';
import { LOCK_MILLISECONDS } from '../../src/io/queue/protocol.js';
import { QueueExecutor } from '../../src/io/queue/queue-executor.js';
import { writeBatch } from '../support/batch-files.js';
import { ROOT, scratchFolders } from '../support/helpers.js';
import { endAll, expectFailure, listen, start, startNode, startServer, startWorker, until } from '../support/queue.js';
import { freePort, hasRedis } from '../support/redis-server.js';

const newFolder = scratchFolders();
const CLUSTER = /^error: Redis at \S+ is in cluster mode, .*; give --queue a standalone server/;
afterAll(endAll);

let files;
beforeAll(async () => {
  files = await writeBatch(newFolder(), { problems: 10, rows: 30, cols: 2, share: 0.1 });
});

function submit(url) {
  const out = join(newFolder(), 'out.csv');
  return Object.assign(start(['batch', ...files, '--out', out, '--queue', url]), { out });
}

const startBoth = (url) => [submit(url), start(['worker', '--queue', url, '--threads', '1', '--quiet'])];

async function expectSuccess(batch) {
  expect([await batch.status, batch.output]).toEqual([0, expect.stringMatching(/^fitted 10 of 10[^\n]*\n$/)]);
}

async function startCluster() {
  const settings = ['--cluster-enabled', 'yes', '--cluster-port', await freePort(), '--dir', newFolder()];
  return startServer({ settings });
}

/** A proxy whose INFO says that the server behind it is standalone. */
function hideCluster(port) {
  return createServer((near) => {
    const far = connect(port, '127.0.0.1').setEncoding('latin1');
    near.on('error', () => far.destroy()).pipe(far);
    far.on('data', (text) => near.write(text.replace('cluster_enabled:1', 'cluster_enabled:0'), 'latin1'));
    far.on('error', () => {}).on('close', () => near.destroy());
  });
}

test('a redirection to another node is taken for a cluster, and another error is not', () => {
  const refusalFor = (text) => clusterRefusalFor(new Error(text), queueAddressOf('redis://127.0.0.1'));
  expect(`error: ${refusalFor('MOVED 3999 127.0.0.1:6381').message}`).toMatch(CLUSTER);
  expect(refusalFor('getaddrinfo ENOTFOUND MOVED')).toBeUndefined();
});

test('TLS names the server, unless it is given by its address', async () => {
  const names = [];
  const SNICallback = (name, answer) => {
    names.push(name);
    answer(new Error('it has no certificate'));
  };
  const port = await listen(createTlsServer({ SNICallback }));
  const children = [...startBoth(`rediss://localhost:${port}`), submit(`rediss://127.0.0.1:${port}`)];
  for (const child of children) await expectFailure(child, /^error: cannot use Redis/);
  expect(names).toEqual(['localhost', 'localhost']);
  expect(queueAddressOf('rediss://[::1]').options.tls).toEqual({});
  expect(queueAddressOf('rediss://localhost.').options.tls).toEqual({ servername: 'localhost' });
});

describe.concurrent.skipIf(!hasRedis())('with a Redis server', () => {
  test('a fit that blocks its thread for longer than the lock keeps its chunk, and an interrupt lets it finish', async () => {
    const { url, client } = await startServer();
    const worker = startNode([join(ROOT, 'test/support/blocking-worker.js'), url]);
    await until(() => worker.output.includes('serving'));
    const batch = submit(url);
    await until(() => worker.output.includes('fitting'));
    await sleep(LOCK_MILLISECONDS + 500);
    expect(await client.keys('bull:capfit:*:lock')).toHaveLength(1);
    worker.kill('SIGINT');
    worker.stdin.end();
    await expectSuccess(batch);
    expect([await worker.status, worker.output]).toEqual([0, expect.stringMatching(/^serving[^\n]*\nfitting\n$/)]);
  });

  test('a batch that is slow to make its first chunk still gives a worker time to take it', async () => {
    const { url } = await startServer();
    const worker = await startWorker(url);
    const executor = await QueueExecutor.open(queueAddressOf(url));
    const shape = { problems: 1, rows: 5, cols: 1, shared: false, single: false, weighted: false };
    const chunk = new ChunkStore().take(shape);
    chunk.offsets[1] = shape.rows;
    // This is longer than a batch waits for a worker.
    await sleep(5500);
    worker.kill('SIGSTOP');
    const resumed = sleep(600).then(() => worker.kill('SIGCONT'));
    const fitted = executor.fit(chunk, batchRequestOf({}), 0).finally(() => executor.close(false));
    await expect(fitted).resolves.toMatchObject({ backend: 'simd' });
    await resumed;
  });

  test.each([
    ['renamed away', ['--rename-command', 'CLIENT', ''], ''],
    ['denied to the user', ['--user', 'fitter', 'on', '>pw', '~*', 'resetchannels', '+@all', '-client'], 'fitter:pw@'],
  ])('with CLIENT %s, a worker serves quietly, and the lack of one is reported', async (_, settings, user) => {
    const server = await startServer({ settings });
    const url = server.url.replace('//', `//${user}`);
    const unserved = submit(`${url}/1`);
    const worker = await startWorker(url);
    await expectSuccess(submit(url));
    await expectFailure(unserved, /^error: no worker serves the queue/);
    expect(await server.client.info('keyspace')).not.toContain('keys=');
    expect(worker.output).toMatch(/^serving the queue at \S+\nfitted problems 0 to 9\n$/);
  });

  test('a cluster is refused on connecting, by a batch and by a worker', async () => {
    const { url, client } = await startCluster();
    for (const child of [...startBoth(url), submit(`${url}/1`)]) await expectFailure(child, CLUSTER);
    expect(await client.info('errorstats')).not.toMatch(/CLUSTERDOWN|CROSSSLOT/);
  });

  test('a cluster behind a proxy is refused in the same words', async () => {
    const { port, client } = await startCluster();
    await client.cluster('ADDSLOTSRANGE', 0, 16383);
    await until(async () => (await client.cluster('INFO')).includes('cluster_state:ok'));
    const url = `redis://127.0.0.1:${await listen(hideCluster(port))}`;
    for (const child of startBoth(url)) await expectFailure(child, CLUSTER);
    expect(await client.info('errorstats')).toContain('CROSSSLOT');
  });
});
