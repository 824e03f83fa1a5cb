// The library parses a sheet without a pause, so it runs in a thread, which an interrupt can end.
import { parentPort, workerData } from 'node:worker_threads';
import { zipSync } from 'fflate';
import { readSheet } from 'read-excel-file/universal';

// It halves its chunks whenever one takes 7 ms, and copies its list of rows after each, so a long sheet would take
// many minutes. With this thread's clock stopped, the chunks only grow.
Date.now = () => 0;

const { parts, number } = workerData as { parts: Record<string, string>; number: number };
const files = Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)]));
parentPort?.postMessage(await readSheet(zipSync(files, { level: 0, mtime: new Date() }).buffer, number));
