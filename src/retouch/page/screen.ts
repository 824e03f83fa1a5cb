// Draws the part of the picture that is in view, from the tiles of the level that suits the zoom.
import { coarsestLevel, TILE, tilesOver, type Side, type TilePlace } from '../protocol.js';
import { pathOf, type Tile, type TileStore } from './tile-store.js';
import { tintOf } from './tint.js';
import type { View } from './view.js';

export interface Look {
  side: Side;
  /** The step to tint by, if there is a tint. */
  step?: number;
}

// A level serves until its pixels are shown a little larger than the screen's.
const LEVEL_SLACK = 0.3;
const CHECK = 8;

/** What shows through clear pixels. */
function checkerboard(): OffscreenCanvas {
  const canvas = new OffscreenCanvas(2 * CHECK, 2 * CHECK);
  const context = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  for (let square = 0; square < 4; square++) {
    context.fillStyle = square % 3 === 0 ? '#555' : '#777';
    context.fillRect(CHECK * (square % 2), CHECK * (square >> 1), CHECK, CHECK);
  }
  return canvas;
}

export class Screen {
  private readonly context: CanvasRenderingContext2D;
  private readonly checks: CanvasPattern;
  /** While the view and the look stay the same, only a tile that has changed is drawn. */
  private scene = '';
  private readonly drawn = new Map<string, Tile>();

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly view: View,
    private readonly store: TileStore,
  ) {
    const colorSpace = matchMedia('(color-gamut: p3)').matches ? 'display-p3' : 'srgb';
    this.context = canvas.getContext('2d', { colorSpace }) as CanvasRenderingContext2D;
    this.checks = this.context.createPattern(checkerboard(), 'repeat') as CanvasPattern;
  }

  /** Returns the first revision that the screen does not show yet, which is infinite if it shows all. */
  draw(look: Look): number {
    const { canvas, context, view, store } = this;
    const [width, height] = view.middle.map((half) => Math.round(2 * half * devicePixelRatio));
    const scene = [width, height, view.scale, view.left, view.top, look.side, look.step].join();
    if (scene !== this.scene) {
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      context.clearRect(0, 0, width, height);
      this.drawn.clear();
      this.scene = scene;
    }
    const [scale, coarsest] = [view.scale * devicePixelRatio, coarsestLevel(view.picture)];
    const level = Math.min(coarsest, Math.max(0, Math.floor(LEVEL_SLACK - Math.log2(scale))));
    context.imageSmoothingEnabled = scale < 2 && scale !== 1;
    const places = tilesOver(view.shown, level);
    for (const place of places) this.drawTile(place, look);

    // The other side comes next, so that a comparison is instant. The coarsest tile stands in for any that is missing.
    const [shown, other] = [look.side, look.side === 'after' ? 'before' : 'after'].map((side) =>
      places.map((place) => pathOf(side as Side, place)),
    );
    store.want([...shown, ...other, pathOf(look.side, { level: coarsest, column: 0, row: 0 })]);
    return Math.min(...shown.map((path) => store.staleSince(path)));
  }

  private drawTile({ level, column, row }: TilePlace, { side, step }: Look): void {
    const { context, view } = this;
    const span = TILE * 2 ** level;
    const [left, top] = [column * span, row * span];
    const [right, bottom] = [Math.min(view.picture.width, left + span), Math.min(view.picture.height, top + span)];
    // Whole pixels of the screen, or the joins between tiles would show.
    const [x, y, endX, endY] = [...view.toStage([left, top]), ...view.toStage([right, bottom])].map((at) =>
      Math.round(at * devicePixelRatio),
    );
    for (let up = 0; level + up <= coarsestLevel(view.picture); up++) {
      const tile = this.store.at(pathOf(side, { level: level + up, column: column >> up, row: row >> up }));
      if (!tile) continue;
      if (this.drawn.get(`${column}/${row}`) === tile) return;
      this.drawn.set(`${column}/${row}`, tile);
      const unit = 2 ** (level + up);
      const from = [(left / unit) % TILE, (top / unit) % TILE, (right - left) / unit, (bottom - top) / unit] as const;
      const to = [x, y, endX - x, endY - y] as const;
      context.fillStyle = this.checks;
      context.fillRect(...to);
      context.drawImage(tile.bitmap, ...from, ...to);
      if (step !== undefined && side === 'after') context.drawImage(tintOf(tile, step), ...from, ...to);
      return;
    }
  }
}
