// The tiles that the page has fetched. One that is out of date stays on show until its successor has come.
import type { Box, Size } from '../../core/colours.js';
import { coarsestLevel, tileName, tilesOver, type Side, type TilePlace } from '../protocol.js';

export interface Tile {
  bitmap: ImageBitmap;
  /** Empty in a tile of the original. */
  marks: Uint8Array;
}

interface Slot {
  tile?: Tile;
  /** The first revision that the tile lacks, and the first that came while it was being fetched. */
  staleSince: number;
  changedInFetch: number;
  fetching: boolean;
}

// A browser opens six connections to a server. The updates hold one, and a command must find one free.
const MOST_FETCHES = 4;
const MOST_SPARE_TILES = 300;
const RETRY_MILLISECONDS = 1000;

export const pathOf = (side: Side, place: TilePlace): string => `${side}/${tileName(place)}`;

async function fetchTile(path: string): Promise<Tile> {
  const response = await fetch(path);
  if (!response.ok) throw new Error(await response.text());
  const body = await response.arrayBuffer();
  const end = 4 + new DataView(body).getUint32(0);
  const bitmap = await createImageBitmap(new Blob([body.slice(4, end)], { type: 'image/png' }));
  return { bitmap, marks: new Uint8Array(body.slice(end)) };
}

export class TileStore {
  /** By path, with the least recently wanted first. */
  private readonly slots = new Map<string, Slot>();
  private wanted: string[] = [];
  private fetches = 0;

  constructor(
    private readonly picture: Size,
    private readonly onArrival: () => void,
  ) {}

  at(path: string): Tile | undefined {
    return this.slots.get(path)?.tile;
  }

  /** Infinite if the tile is up to date. */
  staleSince(path: string): number {
    return this.slots.get(path)?.staleSince ?? 0;
  }

  outdate(box: Box, revision: number): void {
    for (let level = 0; level <= coarsestLevel(this.picture); level++) {
      for (const place of tilesOver(box, level)) {
        const slot = this.slots.get(pathOf('after', place));
        if (slot)
          [slot.staleSince, slot.changedInFetch] = [
            Math.min(slot.staleSince, revision),
            Math.min(slot.changedInFetch, revision),
          ];
      }
    }
  }

  /** Fetches those of the paths that need it, and lets old tiles go. */
  want(paths: string[]): void {
    this.wanted = paths;
    for (const path of paths) {
      const slot = this.slots.get(path) ?? { staleSince: 0, changedInFetch: Infinity, fetching: false };
      this.slots.delete(path);
      this.slots.set(path, slot);
    }
    for (const [path, slot] of this.slots) {
      if (this.slots.size <= paths.length + MOST_SPARE_TILES) break;
      slot.tile?.bitmap.close();
      this.slots.delete(path);
    }
    this.fetchMore();
  }

  private fetchMore(): void {
    for (const path of this.wanted) {
      const slot = this.slots.get(path) as Slot;
      if (this.fetches < MOST_FETCHES && slot.staleSince < Infinity && !slot.fetching) void this.refresh(path, slot);
    }
  }

  private async refresh(path: string, slot: Slot): Promise<void> {
    [slot.fetching, slot.changedInFetch] = [true, Infinity];
    this.fetches++;
    try {
      const tile = await fetchTile(path);
      slot.tile?.bitmap.close();
      [slot.tile, slot.staleSince] = [tile, slot.changedInFetch];
      this.onArrival();
    } catch {
      // The connection tells the user if the server has gone.
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
    slot.fetching = false;
    this.fetches--;
    this.fetchMore();
  }
}
