// A prediction has no grain, so in a grainy scan a repair shows as a smooth patch. It gets the fine detail of a calm place nearby.
import { brightnessAt, colourChannels, coloursOf, levelWriter, type Image } from '../image.js';
import { eroded, whereSet } from '../morphology.js';

const CELL = 6;
// Grain is copied from a cell that is at most this many cells away.
const REACH = 5;
// The source is at about this quantile of roughness: rougher cells hold edges, and the smoothest are smooth by chance.
const CALM_SHARE = 0.25;
// Grain follows the tone, so sources within this many levels come first.
const LIKE_LEVELS = 30;
const LEAST_SOURCES = 4;

interface Cell {
  first: number;
  level: number;
  roughness: number;
  sound: boolean;
}

/**
 * Adds grain in place. `smoothed` says how much of its own each pixel has lost, from 0 to 255. Marks under three pixels wide
 * get none: there the eye misses nothing, and made-up grain only adds error.
 */
export function addGrain(image: Image, smoothed: Uint8Array): void {
  const { data, width, height, channels } = image;
  const cores = eroded(whereSet(smoothed), width, 1);
  if (!cores.includes(1)) return;
  const colours = coloursOf(image);
  const put = levelWriter(image);
  const [columns, rows] = [Math.ceil(width / CELL), Math.ceil(height / CELL)];
  const offsets = Array.from({ length: CELL * CELL }, (_, i) => Math.floor(i / CELL) * width + (i % CELL));
  const detailAt = (pixel: number, channel: number): number => {
    let total = 0;
    for (let row = pixel - width; row <= pixel + width; row += width)
      for (let at = row - 1; at <= row + 1; at++) total += data[at * channels + channel];
    return (data[pixel * channels + channel] - total / 9) * colours.unit;
  };

  let cells = new Map<number, Cell>();
  const cellAt = (column: number, row: number): Cell => {
    const first = (row * width + column) * CELL;
    const known = cells.get(first);
    if (known) return known;
    const inside = column > 0 && row > 0 && (column + 1) * CELL < width && (row + 1) * CELL < height;
    const cell = {
      first,
      level: 0,
      roughness: 0,
      sound: inside && offsets.every((offset) => !smoothed[first + offset]),
    };
    for (const offset of cell.sound ? offsets : []) {
      cell.level += brightnessAt(colours, first + offset) / offsets.length;
      cell.roughness += detailAt(first + offset, colours.count > 1 ? 1 : 0) ** 2;
    }
    cells.set(first, cell);
    return cell;
  };

  for (let row = 0; row < rows; row++) {
    if (cells.size > 4 * REACH * columns) cells = new Map();
    for (let column = 0; column < columns; column++) {
      const first = (row * width + column) * CELL;
      const targets = offsets.filter((offset) => column * CELL + (offset % width) < width && cores[first + offset]);
      if (targets.length === 0) continue;
      const near: Cell[] = [];
      for (let y = Math.max(0, row - REACH); y <= Math.min(rows - 1, row + REACH); y++)
        for (let x = Math.max(0, column - REACH); x <= Math.min(columns - 1, column + REACH); x++)
          near.push(cellAt(x, y));
      const level = brightnessAt(colours, first + targets[0]);
      const sound = near.filter((cell) => cell.sound);
      const alike = sound.filter((cell) => Math.abs(cell.level - level) < LIKE_LEVELS);
      const sources = (alike.length >= LEAST_SOURCES ? alike : sound).sort((a, b) => a.roughness - b.roughness);
      // Neighbours take different sources, or the grain would repeat.
      const source = sources[Math.floor(sources.length * CALM_SHARE * (0.6 + 0.1 * ((column + 3 * row) % 9)))];
      for (const offset of source ? targets : []) {
        const kept = 1 - smoothed[first + offset] / 255;
        const amount = Math.sqrt(1 - kept * kept);
        for (let c = 0, at = (first + offset) * channels; c < colourChannels(image); c++, at++)
          put(at, data[at] * colours.unit + amount * detailAt(source.first + offset, c));
      }
    }
  }
}
