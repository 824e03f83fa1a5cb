// The files of a repaired picture.
import type { Image } from '../inpaint/image.js';
import { overlayOf } from '../inpaint/overlay.js';
import { encodeImage, fieldsLostIn, lossesIn, type ImageFile } from './image-file.js';
import { writeFiles, type WriteFile } from './output-files.js';

export interface RepairPaths {
  out?: string;
  maskOut?: string;
  overlayOut?: string;
}

export interface Repair {
  image: Image;
  /** 255 or 0. */
  mask: Uint8Array;
}

type Source = Pick<ImageFile, 'image' | 'metadata'> & { name: string };
/** Returns a warning for whatever the files' formats cannot keep. */
export type WriteRepair = (source: Source, repair: Repair) => Promise<string[]>;

async function writeRepair(
  write: WriteFile,
  { out, maskOut, overlayOut }: RepairPaths,
  { name, image, metadata }: Source,
  repair: Repair,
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

/** Checks the paths before `job` starts, and puts the files in place when it has ended. */
export function withRepairFiles<Result>(
  paths: RepairPaths,
  inputs: string[],
  job: (write: WriteRepair) => Promise<Result>,
): Promise<Result> {
  const targets = [paths.out, paths.maskOut, paths.overlayOut].filter((path) => path !== undefined);
  return writeFiles(targets, inputs, (write) => job((source, repair) => writeRepair(write, paths, source, repair)));
}
