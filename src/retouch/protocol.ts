// What the page and the server say to each other. The page loads this module too, so it imports only types.
import type { Box, Size } from '../core/colours.js';
import type { Progress } from '../core/run.js';

/** The side of a tile. At level `n`, one of its pixels stands for 2^n of the picture's each way. */
export const TILE = 256;

/** The sensitivity moves in whole steps from 0 to this, and starts where `inpaint` has it. */
export const LAST_STEP = 100;
export const FIRST_STEP = 50;

/** A tile's plane of marks holds the least step at which a pixel counts as damaged, or else one of these. */
export const PROTECTED = 254;
export const SOUND = 255;

export const TOOLS = ['snap', 'brush', 'eraser'] as const;
export type Tool = (typeof TOOLS)[number];

/** They bound the work and the memory that requests can ask for. Lengths are in pixels. */
export const LIMITS = { strokes: 10_000, points: 4096, leastRadius: 0.5, radius: 200, length: 40_000, area: 4_000_000 };

/** In the picture's pixels, from its top left corner: the first pixel's centre is at 0.5, 0.5. */
export type Point = [x: number, y: number];

export interface Stroke {
  tool: Tool;
  radius: number;
  points: Point[];
}

export type Command =
  ({ kind: 'stroke' } & Stroke) | { kind: 'sensitivity'; step: number } | { kind: 'undo' | 'redo' | 'save' };

export interface Reply {
  /** The first revision that shows what the command did. */
  revision: number;
  /** For the user. */
  notice: string;
}

export interface Status {
  /** Rises with every command, and every change to the picture. */
  revision: number;
  step: number;
  /** How far the search is, until it has ended. */
  searching?: Progress;
  /** Whether the step can make any difference. */
  adjustable: boolean;
  /** Whether the repair at this step is still being made, and how many pieces of strokes still have only a draft. */
  catchingUp: boolean;
  drafts: number;
  canRedo: boolean;
  unsaved: boolean;
  warnings: string[];
}

/** The server sends one when the page connects, and one after every change. */
export interface Update extends Status, Size {
  name: string;
  out: string;
  /** Where the picture has changed since the last update. */
  changed: Box[];
  /** The strokes are now the first `kept` of those from before, followed by `added`. */
  kept: number;
  added: Stroke[];
}

/** The level at which the picture fits in one tile. */
export function coarsestLevel({ width, height }: Size): number {
  return Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE)));
}

/** The original, or the picture as it now is. */
export type Side = 'before' | 'after';

export interface TilePlace {
  level: number;
  column: number;
  row: number;
}

export function tileName({ level, column, row }: TilePlace): string {
  return `${level}/${column}/${row}`;
}

/** The tiles of a level that show some of a box, which must lie in the picture. */
export function tilesOver({ left, top, width, height }: Box, level: number): TilePlace[] {
  const span = TILE * 2 ** level;
  const places: TilePlace[] = [];
  for (let row = Math.floor(top / span); row * span < top + height; row++)
    for (let column = Math.floor(left / span); column * span < left + width; column++)
      places.push({ level, column, row });
  return places;
}
