// Loaded ahead of a command, to print its peak memory on standard error when it ends.
import { isMainThread } from 'node:worker_threads';
import { peakMegabytes } from './harness.js';

if (isMainThread) process.once('beforeExit', async () => console.error(await peakMegabytes()));
