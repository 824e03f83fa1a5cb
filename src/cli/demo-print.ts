// The demo's repair of a scratched print.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inpaint } from '../api/inpaint.js';
import { encodeImage } from '../io/image-file.js';
import type { CommonOptions } from '../jobs/options.js';
import type { DemoContent } from '../report/demo-page.js';
import type { Picture } from '../samples/picture.js';
import { oldPrint } from '../samples/print/old-print.js';

const [WIDTH, HEIGHT] = [450, 300];
export const PRINT_FILES = ['clean.png', 'damaged.png', 'repaired.png', 'found.png'];

/** The share of the pixels in which two colour pictures differ. */
function differingFraction({ data: first }: Picture, { data: second }: Picture): number {
  let count = 0;
  for (let at = 0; at < first.length; at += 3) if ([0, 1, 2].some((c) => first[at + c] !== second[at + c])) count++;
  return count / (first.length / 3);
}

export async function repairPrint(folder: string, options: CommonOptions): Promise<DemoContent['print']> {
  const [reference, input, out, maskOut] = PRINT_FILES.map((name) => join(folder, name));
  const { clean, damaged } = oldPrint(WIDTH, HEIGHT);
  await writeFile(reference, await encodeImage(reference, clean));
  await writeFile(input, await encodeImage(input, damaged));
  const { psnrBefore = NaN, psnrAfter = NaN, ...rest } = await inpaint(input, { ...options, out, maskOut, reference });
  return {
    ...rest,
    width: WIDTH,
    height: HEIGHT,
    psnrBefore,
    psnrAfter,
    trueFraction: differingFraction(clean, damaged),
  };
}
