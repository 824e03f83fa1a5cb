// The tint is made here from a tile's marks, so that it follows the slider without a request to the server.
import { PROTECTED } from '../protocol.js';
import type { Tile } from './tile-store.js';

const packed = (...rgba: number[]): number => new Uint32Array(Uint8Array.from(rgba).buffer)[0];
const REPAIRED_TINT = packed(255, 0, 255, 95);
const PROTECTED_TINT = packed(0, 210, 255, 70);

const tints = new WeakMap<Tile, { step: number; canvas: OffscreenCanvas }>();

export function tintOf(tile: Tile, step: number): OffscreenCanvas {
  const known = tints.get(tile);
  if (known?.step === step) return known.canvas;
  const { marks } = tile;
  const { width, height } = tile.bitmap;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let at = 0; at < marks.length; at++) {
    if (marks[at] <= step) pixels[at] = REPAIRED_TINT;
    else if (marks[at] === PROTECTED) pixels[at] = PROTECTED_TINT;
  }
  const canvas = known?.canvas ?? new OffscreenCanvas(width, height);
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  tints.set(tile, { step, canvas });
  return canvas;
}
