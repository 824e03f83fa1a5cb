// The library parses a sheet without a pause, so it runs in a thread, which an interrupt can end.
import { parentPort, workerData } from 'node:worker_threads';
import { zipSync } from 'fflate';
import { readSheet } from 'read-excel-file/universal';

const { parts, number } = workerData as { parts: Record<string, string>; number: number };
const files = Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)]));
parentPort?.postMessage(await readSheet(zipSync(files, { level: 0 }).buffer, number));
