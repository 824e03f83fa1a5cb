// Mistakes in the image files that are given as the frames of one clip.
import { resolve } from 'node:path';
import type { ImageInput } from '../image/input.js';

/** A shell's `*` and `readdir` sort names as text, which puts 10.png before 2.png. Any other order is taken as meant. */
function orderWarning(paths: readonly string[]): string | undefined {
  const [asText, asNumbers] = [false, true].map((numeric) => new Intl.Collator('en', { numeric }).compare);
  const pairs = paths.slice(1).map((path, k) => [paths[k], path]);
  const isSorted = pairs.every(([a, b]) => a <= b) || pairs.every(([a, b]) => asText(a, b) <= 0);
  const swapped = isSorted && pairs.find(([a, b]) => asNumbers(a, b) > 0);
  if (!swapped) return undefined;
  return `the frames are taken in the order given, in which ${swapped[0]} comes before ${swapped[1]}; to sort them by number, give their folder`;
}

function regionWarning(paths: readonly string[], region?: ImageInput): string | undefined {
  if (typeof region !== 'string' || !paths.some((path) => resolve(path) === resolve(region))) return undefined;
  return `${region} is the region, and was read as a frame too; keep it in another folder than the frames`;
}

export function frameListWarnings(paths: readonly string[], region?: ImageInput): string[] {
  return [orderWarning(paths), regionWarning(paths, region)].filter((warning) => warning !== undefined);
}
