import type Sharp from 'sharp';
import { firstLineOf, UnavailableError } from '../core/errors.js';

/** sharp is a native module that is slow to load, so it waits until an image is needed. */
export async function loadSharp(): Promise<typeof Sharp> {
  try {
    return (await import('sharp')).default;
  } catch (error) {
    throw new UnavailableError(
      `images need sharp, which did not load (${firstLineOf(error)}); run "npm install --include=optional sharp"`,
    );
  }
}

/** sharp's name for plain grey or colour, in 8 or 16 bits. */
export function spaceOf(grey: boolean, deep: boolean): string {
  return grey ? (deep ? 'grey16' : 'b-w') : deep ? 'rgb16' : 'srgb';
}
