// The picture in tiles at every halving, so that the page fetches only what it shows. A tile is made when it is first asked
// for, from the four under it, and is kept until its part of the picture changes.
import type { Box, Size } from '../core/colours.js';
import { fullScale, WHITE, type Image } from '../inpaint/image.js';
import { overlapOf, wholeOf } from './boxes.js';
import { coarsestLevel, SOUND, TILE, tileName, tilesOver, type TilePlace } from './protocol.js';

export interface Tile extends Image {
  data: Uint8Array;
  /** See PROTECTED. Absent in the original's tiles. */
  marks?: Uint8Array;
}

/** Gives a box of the picture at its full size. */
export type TileSource = (box: Box) => { image: Image; marks?: Uint8Array };

function inEightBits(image: Image): Uint8Array {
  const { data } = image;
  if (data instanceof Uint8Array) return data;
  const [bytes, unit] = [new Uint8Array(data.length), WHITE / fullScale(image)];
  for (let at = 0; at < bytes.length; at++) bytes[at] = data[at] * unit + 0.5;
  return bytes;
}

/** Colours are averaged. A mark is the least of its four, so that a fine scratch stays tinted from afar. */
function shrinkInto(coarse: Tile, fine: Tile, left: number, top: number): void {
  const { data, marks, width, height, channels } = fine;
  const { data: out, marks: outMarks } = coarse;
  for (let y = 0; y < height; y += 2) {
    const down = y + 1 < height ? width : 0;
    for (let x = 0, to = (top + (y >> 1)) * coarse.width + left; x < width; x += 2, to++) {
      const a = y * width + x;
      const b = x + 1 < width ? a + 1 : a;
      for (let c = 0; c < channels; c++) {
        const upper = data[a * channels + c] + data[b * channels + c];
        out[to * channels + c] = (upper + data[(a + down) * channels + c] + data[(b + down) * channels + c] + 2) >> 2;
      }
      if (marks && outMarks) outMarks[to] = Math.min(marks[a], marks[b], marks[a + down], marks[b + down]);
    }
  }
}

export class Tiles {
  private readonly made = new Map<string, Tile>();

  constructor(
    private readonly size: Size,
    private readonly source: TileSource,
  ) {}

  has(place: TilePlace): boolean {
    const { width, height } = this.boxOf(place);
    return place.level <= coarsestLevel(this.size) && width > 0 && height > 0;
  }

  at(place: TilePlace): Tile {
    if (place.level === 0) {
      const { image, marks } = this.source(this.boxOf(place));
      return { ...image, data: inEightBits(image), marks };
    }
    const tile = this.made.get(tileName(place)) ?? this.fromFiner(place);
    this.made.set(tileName(place), tile);
    return tile;
  }

  forget(box: Box): void {
    for (let level = 1; level <= coarsestLevel(this.size); level++)
      for (const place of tilesOver(box, level)) this.made.delete(tileName(place));
  }

  private boxOf({ level, column, row }: TilePlace): Box {
    const span = TILE * 2 ** level;
    return overlapOf({ left: column * span, top: row * span, width: span, height: span }, wholeOf(this.size));
  }

  private fromFiner(place: TilePlace): Tile {
    const box = this.boxOf(place);
    const [width, height] = [box.width, box.height].map((side) => Math.ceil(side / 2 ** place.level));
    const places = tilesOver(box, place.level - 1);
    const parts = places.map((part) => this.at(part));
    const [{ channels, marks }] = parts;
    const data = new Uint8Array(width * height * channels);
    const tile = { data, width, height, channels, marks: marks && new Uint8Array(width * height).fill(SOUND) };
    places.forEach(({ column, row }, i) =>
      shrinkInto(tile, parts[i], ((column % 2) * TILE) / 2, ((row % 2) * TILE) / 2),
    );
    return tile;
  }
}
