// The fine detail of a picture, by which it is compared with another. A change of light leaves that in place.
import type { Box, Shift } from '../../backend/host/picture-kernels.js';
import type { Grid } from '../../backend/video.js';
import { coarserGrid, middlePlane, type VideoContext } from '../context.js';
import { NO_SHIFT } from '../detection.js';

const TILES = 3;
// A texture is taken to have at least this mean square, so that flat pictures match nothing.
const LEAST_ENERGY = 16;

/** The detail of a picture's brightness, on a grid `factor` times coarser. Products take every `rowStep`-th row. */
export class Texture {
  readonly grid: Grid;
  private readonly detail: Uint8Array;
  private readonly plane: Uint8Array;
  private readonly ignored?: Uint8Array;

  constructor(
    private readonly context: VideoContext,
    private readonly factor: number,
    private readonly reach: number,
    private readonly rowStep: number,
  ) {
    const { kernels, region } = context;
    const grid = (this.grid = coarserGrid(context.grid, factor));
    this.detail = kernels.plane(grid);
    this.plane = kernels.plane(grid);
    if (!region) return;
    // A pixel's detail takes in its neighbours, so those of ignored pixels are left out too.
    const [plane, ignored] = [this.plane, (this.ignored = kernels.plane(grid))];
    kernels.shrink(plane, grid, region.ignored, factor);
    const around = [0, -reach, reach, -reach * grid.width, reach * grid.width];
    for (let at = 0; at < plane.length; at++) ignored[at] = around.some((step) => plane[at + step]) ? 255 : 0;
  }

  take(picture: Uint8Array): this {
    const { kernels, grid } = this.context;
    const middle = middlePlane(grid, picture);
    if (this.factor > 1) kernels.shrink(this.plane, this.grid, middle, this.factor);
    kernels.highPass(this.detail, this.factor > 1 ? this.plane : middle, this.grid, this.reach);
    if (this.ignored) kernels.subtract(this.detail, this.ignored);
    return this;
  }

  product(reference: Texture, shift: Shift, box = this.whole()): number {
    return this.context.kernels.correlate(this.detail, reference.detail, this.grid, box, shift, this.rowStep);
  }

  /** What turns a product with `reference` into a correlation, when divided by. */
  norm(reference: Texture, box = this.whole()): number {
    const least = (LEAST_ENERGY * (box.right - box.left) * (box.bottom - box.top)) / this.rowStep;
    const energies = [this, reference].map((own) => own.product(own, NO_SHIFT, box) + least);
    return Math.sqrt(energies[0] * energies[1]);
  }

  private whole(): Box {
    return { left: 0, top: 0, right: this.grid.width, bottom: this.grid.rows };
  }
}

/** Three by three, or fewer on a narrow grid. */
export function tilesOf({ width, rows }: Grid): Box[] {
  const column = (index: number): number => 16 * Math.round((index * width) / (16 * TILES));
  const row = (index: number): number => Math.round((index * rows) / TILES);
  return Array.from({ length: TILES * TILES }, (_, tile) => {
    const [x, y] = [tile % TILES, Math.floor(tile / TILES)];
    return { left: column(x), top: row(y), right: column(x + 1), bottom: row(y + 1) };
  }).filter((box) => box.left < box.right);
}
