import { InputError, OptionError } from '../core/errors.js';
import type { WriteRepair } from '../io/repair-files.js';
import type { Rule } from './options.js';

function refuseQueue(): never {
  throw new OptionError('queue', 'needs Node; leave it out in a browser');
}

export const IMAGE_PATH: Rule = {
  expected: "left out in a browser, which has no files: take the result's image and mask",
  accepts: () => false,
};

export const QUEUE: Rule = { expected: 'left out', accepts: refuseQueue };

export function readImage(path: string): never {
  throw new InputError(
    `a browser cannot open ${path}; draw the picture on a canvas, and give what getImageData returns`,
  );
}

export function readDictionary(path: string): never {
  throw new InputError(`a browser cannot open ${path}; give the dictionary itself, as learnDictionary returns it`);
}

/** `IMAGE_PATH` lets no path through. */
export function withRepairFiles<Result>(
  _paths: unknown,
  _inputs: unknown,
  job: (write: WriteRepair) => Promise<Result>,
): Promise<Result> {
  return job(async () => []);
}

export const openQueue = refuseQueue;

/** `auto` takes a GPU only on the evidence of a trial, which a page would have to run at each visit. */
export async function chooseDevice(): Promise<undefined> {
  return undefined;
}
