// The demo's repair of a scratched print.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inpaint } from '../api/inpaint.js';
import { encodeImage } from '../io/image-file.js';
import type { CommonOptions } from '../jobs/options.js';
import type { DemoContent } from '../report/demo-page.js';
import { oldPrint } from '../samples/print/old-print.js';

const [WIDTH, HEIGHT] = [540, 360];
export const PRINT_FILES = ['clean.png', 'damaged.png', 'repaired.png', 'found.png'];

export async function repairPrint(folder: string, options: CommonOptions): Promise<DemoContent['print']> {
  const [reference, input, out, maskOut] = PRINT_FILES.map((name) => join(folder, name));
  const { clean, damaged } = oldPrint(WIDTH, HEIGHT);
  await writeFile(reference, await encodeImage(reference, clean));
  await writeFile(input, await encodeImage(input, damaged));
  const { psnrBefore = NaN, psnrAfter = NaN, ...rest } = await inpaint(input, { ...options, out, maskOut, reference });
  return { ...rest, width: WIDTH, height: HEIGHT, psnrBefore, psnrAfter };
}
