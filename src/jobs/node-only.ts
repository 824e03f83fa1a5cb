// What the functions on arrays can do besides in Node. Most of it is slow to load, and so waits until it is needed.
import type { BackendName, Workload } from '../backend/backend.js';
import type { BatchSource } from '../batch/chunk.js';
import type { Executor } from '../batch/run-batch.js';
import type { Dictionary } from '../inpaint/dictionary.js';
import type { ImageFile } from '../io/image-file.js';
import { formatOf } from '../io/image-format.js';
import { queueAddressOf } from '../io/queue/address.js';
import type { RepairPaths, WriteRepair } from '../io/repair-files.js';
import type { Caller } from './devices/choice.js';
import type { Rule } from './options.js';

export const IMAGE_PATH: Rule = {
  expected: 'the path of a .png, .jpg, .webp or .tif file',
  accepts: (value) => typeof value === 'string' && formatOf(value) !== undefined,
};

// The usual complaint would quote the value, and with it a password.
export const QUEUE: Rule = { expected: 'a URL', accepts: (value) => Boolean(queueAddressOf(value)) };

export async function readImage(path: string): Promise<ImageFile> {
  return (await import('../io/image-file.js')).readImage(path);
}

export async function readDictionary(path: string): Promise<Dictionary> {
  return (await import('../io/dictionary-file.js')).readDictionary(path);
}

export async function withRepairFiles<Result>(
  paths: RepairPaths,
  inputs: string[],
  job: (write: WriteRepair) => Promise<Result>,
): Promise<Result> {
  return (await import('../io/repair-files.js')).withRepairFiles(paths, inputs, job);
}

export async function openQueue(url: string, { files }: BatchSource, signal?: AbortSignal): Promise<Executor> {
  return (await import('../io/queue/queue-executor.js')).QueueExecutor.open(queueAddressOf(url), files, signal);
}

export async function chooseDevice(
  job: NonNullable<Workload['job']>,
  caller: Caller,
): Promise<BackendName | undefined> {
  return (await import('./devices/choice.js')).chooseDevice(job, caller);
}
