// The damage detector's weights, which ship with the package. docs/detector.md describes the file.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { firstLineOf, UnavailableError } from '../core/errors.js';
import { parseDetector, type Detector } from '../inpaint/detector/model.js';

const { resolve } = createRequire(import.meta.url);
let loaded: Detector | undefined;

export async function loadDetector(): Promise<Detector> {
  try {
    return (loaded ??= parseDetector(await readFile(resolve('#detector-weights'))));
  } catch (error) {
    throw new UnavailableError(
      `the damage detector's weights cannot be loaded (${firstLineOf(error)}); reinstall capfit`,
    );
  }
}
