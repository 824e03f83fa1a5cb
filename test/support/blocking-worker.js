// A worker of the queue at the given URL. Its fit blocks the thread until standard input ends, and gives a blank result.
import { readFileSync, writeSync } from 'node:fs';
import { makeResult } from '../../dist/batch/results.js';
import { queueAddressOf } from '../../dist/io/queue/address.js';
import { serveQueue } from '../../dist/io/queue/serve.js';

const log = (line) => writeSync(2, `${line}\n`);
const stopper = new AbortController();
process.once('SIGINT', () => stopper.abort());

async function fit({ shape }, request) {
  log('fitting');
  readFileSync(0);
  return makeResult(shape, request, 'simd');
}

const read = () => Promise.reject(new Error('it reads no files'));
await serveQueue(queueAddressOf(process.argv[2]), { concurrency: 1, fit, read, log, signal: stopper.signal });
