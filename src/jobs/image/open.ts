import { InputError } from '../../core/errors.js';
import { checkImageSize, type Image } from '../../inpaint/image.js';
import type { ImageFile } from '../../io/image-file.js';
import { IMAGE, nameOf, type ImageInput } from './input.js';
import { readImage } from '../node-only.js';
import { describe } from '../options.js';

/** `role` names an image that has no path, in messages. */
export async function openImage(input: ImageInput, role: string): Promise<ImageFile> {
  if (!IMAGE.accepts(input)) throw new InputError(`${role} must be ${IMAGE.expected}; got ${describe(input)}`);
  if (typeof input === 'string') return readImage(input);
  const { width, height, channels = input.data instanceof Uint8ClampedArray ? 4 : undefined } = input;
  const isSized = [width, height].every((size) => Number.isInteger(size) && size > 0);
  if (!isSized || !channels || ![1, 2, 3, 4].includes(channels)) {
    throw new InputError(`${role} must have a whole width and height, and 1 to 4 channels; got ${describe(input)}`);
  }
  checkImageSize(input, role);
  const { buffer, byteOffset, length } = input.data;
  const data = input.data instanceof Uint8ClampedArray ? new Uint8Array(buffer, byteOffset, length) : input.data;
  if (
    ![Uint8Array, Uint16Array, Float32Array].some((kind) => data instanceof kind) ||
    length !== width * height * channels
  ) {
    throw new InputError(
      `${role} must hold ${width} × ${height} × ${channels} values in a Uint8Array, Uint16Array or Float32Array`,
    );
  }
  const wrong = data instanceof Float32Array ? data.findIndex((value) => !(value >= 0 && value <= 1)) : -1;
  if (wrong >= 0) throw new InputError(`${role} has ${data[wrong]} at index ${wrong}; floats must run from 0 to 1`);
  return { image: { data, width, height, channels }, metadata: {}, warnings: [] };
}

/** An image that must have the size of `other`. */
export async function openMatching(
  input: ImageInput,
  role: string,
  other: Image,
  otherName: string,
): Promise<ImageFile> {
  const file = await openImage(input, role);
  const { width, height } = file.image;
  if (width !== other.width || height !== other.height) {
    const turned = width === other.height && height === other.width;
    const remedy = turned ? 'if one is on its side, turn it as a viewer shows the other' : 'crop or scale one to match';
    throw new InputError(
      `${nameOf(input, role)} is ${width} × ${height} but ${otherName} is ${other.width} × ${other.height}; they must have one size, so ${remedy}`,
    );
  }
  return file;
}
