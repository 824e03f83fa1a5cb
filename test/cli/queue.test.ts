import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { writeBatch } from '../support/batch-files.js';
import { makeProblems, stackProblems } from '../../data-scripts/batch.js';
import { fitBatch } from '../../src/index.js';
import { writeNpy } from '../../src/io/npy/write.js';
import { capfit, scratchFolders } from '../support/helpers.js';
import { endAll, expectFailure, fittedBy, listen, start, startServer, startWorker, until } from '../support/queue.js';
import { freePort, hasRedis, stopProcess } from '../support/redis-server.js';

const newFolder = scratchFolders();
const PASSWORD = 'p@ss/w0rd';
const CHUNKS = 24;
// Huber's method is slow enough for a run to be caught in the middle.
const SLOW = ['--method', 'huber', '--chunk-size', '100'];
afterEach(endAll);

let files, expected;
beforeAll(async () => {
  const folder = newFolder();
  files = await writeBatch(folder, { problems: 100 * CHUNKS, rows: 30, cols: 2, share: 0.1 });
  await capfit(['batch', ...files, '--method', 'huber', '--out', join(folder, 'local.csv')]);
  expected = readFileSync(join(folder, 'local.csv'), 'utf8');
});

function submit(url, out = join(newFolder(), 'out.csv'), input = files) {
  return Object.assign(start(['batch', ...input, ...SLOW, '--out', out, '--queue', url]), { out });
}

async function expectLocalResult(batch, client) {
  expect([await batch.status, batch.output]).toEqual([0, expect.stringMatching(/^fitted 2400 of 2400[^\n]*\n$/)]);
  expect(readFileSync(batch.out, 'utf8') === expected).toBe(true);
  if (client) expect(await client.keys('*')).toEqual([]);
}

test('an address that refuses or stays silent is reported, by a batch and by a worker', async () => {
  const urls = [await freePort(), await listen(createServer())].map((port) => `redis://:secret@127.0.0.1:${port}`);
  const children = urls.flatMap((url) => [submit(url), start(['worker', '--queue', url])]);
  await Promise.all(
    children.map((child) =>
      expectFailure(child, /^(?!.*secret)error: cannot use Redis at 127\.0\.0\.1:\d+ \(.+\); check/),
    ),
  );
});

test.each([
  [['worker', '--queue', 'redis://user:secret/1@127.0.0.1']],
  [['worker', '--queue', 'x', '--queu=redis://:secret@127.0.0.1']],
  [['batch', 'redis://:secret@127.0.0.1', '--group', 'g', '--out', 'never.csv']],
  [['worker', '--queue', 'redis://127.0.0.1', '--threads', `redis://:secret${'s'.repeat(80)}@127.0.0.1`]],
])('a mistyped command does not show the password: %j', async (args) => {
  const { status, stderr } = await capfit(args, { cwd: newFolder() });
  expect([status, stderr]).toEqual([2, expect.not.stringContaining('secret')]);
});

if (!hasRedis()) console.warn('The tests of the queue were skipped: redis-server is not installed.');

describe.skipIf(!hasRedis())('with a Redis server', () => {
  test('two workers give the local result, hold few chunks in flight, and leave no key', async () => {
    const { url, client } = await startServer();
    const workers = [await startWorker(url), await startWorker(url)];
    const batch = submit(url);
    let most = 0;
    await until(
      async () => (most = Math.max(most, (await client.keys('capfit:chunk:*')).length)) >= 0 && batch.exitCode !== null,
    );
    await expectLocalResult(batch, client);
    expect(most).toBeGreaterThan(2);
    expect(most).toBeLessThanOrEqual(10);
    expect(fittedBy(...workers)).toHaveLength(CHUNKS);
    for (const worker of workers) {
      worker.kill('SIGINT');
      expect([await worker.status, worker.output]).toEqual([
        0,
        expect.stringMatching(/fitted \d+00 problem\(s\) in [1-9]/),
      ]);
    }
    expect(await client.keys('*')).toEqual([]);
  });

  test("the library's results come whole, on the back end that it names, and batches do not mix", async () => {
    const { url, client } = await startServer();
    await startWorker(url);
    const problems = [
      ...makeProblems({ problems: 9, rows: 20, share: 0.1 }),
      ...makeProblems({ problems: 2, rows: 3 }),
    ];
    const settings = [{}, {}, { tau: Infinity }, { tau: 3, seed: 5 }, { backend: 'tensor' }].map((own) => ({
      ...own,
      standardErrors: true,
      outlierMasks: true,
      chunkSize: 4,
    }));
    const results = await Promise.all(settings.map((options) => fitBatch(problems, { ...options, queue: url })));
    for (const [i, options] of settings.entries()) {
      expect(results[i]).toEqual({ ...(await fitBatch(problems, options)), seconds: expect.any(Number) });
    }
    expect(await client.keys('*')).toEqual([]);
  });

  test('weights and statistics come as from threads, whether the worker reads the files or is sent the chunks', async () => {
    const { url, client } = await startServer();
    await startWorker(url);
    const cwd = newFolder();
    const shape = { problems: 40, rows: 30, cols: 2, share: 0.1 };
    const weights = { data: Float64Array.from({ length: 1200 }, (_, at) => at % 7), rows: 40, cols: 30 };
    await writeNpy(join(cwd, 'w.npy'), weights);
    const args = ['batch', ...(await writeBatch(cwd, shape)), '--weights', 'w.npy', '--stats', '--chunk-size', '8'];
    await capfit([...args, '--out', 'local.csv'], { cwd });
    await client.config('RESETSTAT');
    await capfit([...args, '--out', 'queued.csv', '--queue', url], { cwd });
    expect(readFileSync(join(cwd, 'queued.csv'), 'utf8')).toBe(readFileSync(join(cwd, 'local.csv'), 'utf8'));
    // Had the worker failed to read a chunk, the batch would have added its job again.
    expect(await client.info('commandstats')).toMatch(/^cmdstat_expire:calls=5,/m);

    const input = { ...stackProblems(makeProblems(shape), false), weights };
    const options = { stats: true, spread: 'constant', chunkSize: 8 };
    expect(await fitBatch(input, { ...options, queue: url })).toEqual({
      ...(await fitBatch(input, options)),
      seconds: expect.any(Number),
    });
  });

  test('the chunks of a killed worker are done by another', async () => {
    const { url, client } = await startServer();
    const doomed = await startWorker(url);
    const batch = submit(url);
    await until(() => fittedBy(doomed).length >= 3);
    await stopProcess(doomed, 'SIGKILL');
    expect(await client.llen('bull:capfit:active')).toBeGreaterThan(0);
    const heir = await startWorker(url);
    await expectLocalResult(batch, client);
    expect(fittedBy(doomed, heir).length).toBeLessThanOrEqual(CHUNKS + 2);
  });

  test.each(['SIGKILL', 'SIGINT'])('after %s, another run redoes no finished chunk', async (signal) => {
    const { url, client } = await startServer();
    const worker = await startWorker(url);
    const first = submit(url);
    await until(async () => (await client.keys('capfit:result:*')).length >= 8);
    const finished = fittedBy(worker).slice(0, 7);
    await stopProcess(first, signal);
    expect(existsSync(first.out)).toBe(false);
    for (const key of await client.keys('capfit:*')) expect(await client.ttl(key)).not.toBe(-1);
    await expectLocalResult(submit(url, first.out), client);
    expect(fittedBy(worker).filter((line) => finished.includes(line))).toEqual(finished);
  });

  test("a worker that finds other content at the files' paths is sent the chunks", async () => {
    const { url, client } = await startServer();
    const input = await writeBatch(newFolder(), { problems: 100 * CHUNKS, rows: 30, cols: 2, share: 0.1 });
    const batch = submit(url, undefined, input);
    await until(async () => (await client.keys('capfit:chunk:*')).length > 0);
    // The batch keeps the file that it opened.
    const other = readFileSync(input[3]);
    writeFileSync(`${input[3]}.new`, other.fill(0, 128));
    renameSync(`${input[3]}.new`, input[3]);
    await startWorker(url);
    await expectLocalResult(batch, client);
  });

  test('chunks that vanish from Redis are sent again', async () => {
    const { url, client } = await startServer();
    const worker = await startWorker(url);
    const batch = submit(url);
    await until(() => fittedBy(worker).length >= 3);
    await client.flushdb();
    await expectLocalResult(batch);
  });

  test('no worker is reported, though one serves another database, and nothing is left', async () => {
    const { url, client } = await startServer();
    await startWorker(`${url}/3`);
    await expectFailure(submit(url), /no worker serves the queue at 127\.0\.0\.1:\d+; start "capfit worker"/);
    expect(await client.keys('*')).toEqual([]);
  });

  test('a batch reports the loss of Redis, and a worker waits for its return', async () => {
    const { url, port, stop } = await startServer();
    const worker = await startWorker(url);
    const batch = submit(url);
    await until(() => fittedBy(worker).length >= 2);
    await stop();
    await expectFailure(batch, /Redis at 127\.0\.0\.1:\d+ failed \(.+\); check the server/);
    const again = await startServer({ port });
    await expectLocalResult(submit(url));
    await again.stop();
    await until(() => worker.output.endsWith('carrying on\n'));
    worker.kill();
    expect(await worker.status).toBe(0);
  });

  test('a password works from the URL or the environment, and is never shown', async () => {
    const { url, client } = await startServer({ password: PASSWORD });
    const withPassword = (password) => url.replace('//', `//:${encodeURIComponent(password)}@`);
    const worker = await startWorker(url, { env: { ...process.env, CAPFIT_QUEUE_PASSWORD: PASSWORD } });
    await expectLocalResult(submit(withPassword(PASSWORD)), client);
    await expectFailure(submit(withPassword('wr0ng')), /^(?!.*wr0ng).*WRONGPASS/);
    await expectFailure(submit(url), /NOAUTH/);
    expect(worker.output).not.toMatch(/w0rd/);
  });

  test('a worker refuses the job of another version', async () => {
    const { url, client } = await startServer();
    await startWorker(url);
    const queue = new Queue('capfit', { connection: client });
    await client.set('capfit:chunk:old', '');
    await queue.add('chunk', { dialect: 'capfit 0.0.1, protocol 0' }, { jobId: 'old' });
    expect(await until(() => client.get('capfit:result:old'))).toMatch(
      /the batch capfit 0\.0\.1.*install the same version/,
    );
    await queue.close();
  });
});
