// The files of a repaired picture.
import type { Image } from '../inpaint/image.js';
import { overlayOf } from '../inpaint/overlay.js';
import { encodeImage, fieldsLostIn, lossesIn, type ImageFile } from './image-file.js';
import type { WriteFile } from './output-files.js';

export interface RepairPaths {
  out?: string;
  maskOut?: string;
  overlayOut?: string;
}

/** Writes those that have a path, and returns a warning for whatever their formats cannot keep. `mask` is 255 or 0. */
export async function writeRepair(
  write: WriteFile,
  { out, maskOut, overlayOut }: RepairPaths,
  { name, image, metadata }: Pick<ImageFile, 'image' | 'metadata'> & { name: string },
  repair: { image: Image; mask: Uint8Array },
): Promise<string[]> {
  const warnings: string[] = [];
  if (out) {
    await write(out, [await encodeImage(out, repair.image, metadata)]);
    const losses = lossesIn(out, image);
    if (losses.length > 0) warnings.push(`${out} cannot keep ${losses.join(' or ')}; use PNG or TIFF for that`);
    const fields = fieldsLostIn(out, metadata);
    if (fields) warnings.push(`${out} cannot keep the ${fields} of ${name}; use the input's format for that`);
  }
  const { dpi } = metadata;
  if (maskOut)
    await write(maskOut, [await encodeImage(maskOut, { ...image, data: repair.mask, channels: 1 }, { dpi })]);
  if (overlayOut) await write(overlayOut, [await encodeImage(overlayOut, overlayOf(image, repair.mask), { dpi })]);
  return warnings;
}
