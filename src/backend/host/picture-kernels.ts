// The work on a frame's bytes before and after the model, whichever back end holds that. Every array here must come from
// this object's `bytes`. An image has interleaved channels and no padding; a picture lies on a `Grid`.
import type { Arena } from '../simd/arena.js';
import { kernelModule } from '../simd/kernel-module.js';
import type { ThreadPool } from '../simd/thread-pool.js';
import type { Grid } from '../video.js';

type Name = 'blend' | 'correlate' | 'countSet' | 'enlarge' | 'findObjects' | 'highPass' | 'interleave' | 'listRuns';
type OtherName = 'difference' | 'redrawOutline' | 'relight' | 'shrink' | 'subtract' | 'translate' | 'unite';
type Exports = Record<Name | OtherName, (...args: number[]) => number>;

export interface ImageSize {
  width: number;
  height: number;
  channels: 1 | 3;
}

/** Where a picture's content lies in another: (x, y) in the one is (x + right, y + down) in the other. */
export interface Shift {
  right: number;
  down: number;
}

/** The right and the bottom are exclusive. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface ObjectRule {
  /** A connected part of the levels is an object if so many of its pixels are at level 2, and as far from the background as `floors` says. */
  leastSeeds: number;
  /** It is no object if it has no outline of its own, and its texture correlates with the background's by more than this. */
  relitCorrelation: number;
  /** Nor is it if the steps at the ends of its runs are less than this share of the background's. */
  ghostRatio: number;
}

/** The integers that describe a run. The first are its row, its first column, the column after its last, and its part's label. */
export const RUN_FIELDS = 12;
export const MAX_FACTOR = 8;

// Loops run past both ends of an array.
const SPARE_BYTES = 128;

export function gridOf({ width, height, channels }: ImageSize, factor: number): Grid {
  const [columns, rows] = [Math.ceil(width / factor), Math.ceil(height / factor)];
  const padded = Math.ceil(columns / 16) * 16;
  return { columns, rows, width: padded, pixels: padded * rows, channels };
}

/** The part of a grid that stays on it when shifted. */
export function overlapOf({ columns, rows }: Grid, { right, down }: Shift): Box {
  return {
    left: Math.max(0, -right),
    top: Math.max(0, -down),
    right: Math.min(columns, columns - right),
    bottom: Math.min(rows, rows - down),
  };
}

/** The kernels for frames of one size, and for their pictures on a grid `factor` times coarser. */
export class PictureKernels {
  readonly grid: Grid;
  private readonly kernels: Exports;
  private readonly scratch: number;
  private readonly runs: number;

  constructor(
    private readonly arena: Arena,
    private readonly pool: ThreadPool,
    readonly size: ImageSize,
    readonly factor: number,
  ) {
    this.kernels = new WebAssembly.Instance(kernelModule(), { env: { memory: this.arena.memory } }).exports as Exports;
    const { width, rows, pixels } = (this.grid = gridOf(size, factor));
    const runBytes = 4 * RUN_FIELDS * (pixels / 2 + 1);
    const bitBytes = (width / 8 + 16) * (3 * rows + 5);
    this.scratch = this.arena.allocate(Math.max(runBytes + bitBytes, 9 * factor * (width + 128) + 256));
    this.runs = this.arena.allocate(runBytes);
  }

  /** It is not zeroed. */
  bytes(length: number): Uint8Array {
    return this.arena.bytes(this.arena.allocate(length + 2 * SPARE_BYTES) + SPARE_BYTES, length);
  }

  plane({ pixels }: Grid = this.grid): Uint8Array {
    return this.bytes(pixels);
  }

  picture({ pixels, channels }: Grid = this.grid): Uint8Array {
    return this.bytes(channels * pixels);
  }

  image(): Uint8Array {
    return this.bytes(this.size.width * this.size.height * this.size.channels);
  }

  free(...arrays: Uint8Array[]): void {
    for (const { byteOffset } of arrays) this.arena.free(byteOffset - SPARE_BYTES);
  }

  /** The means over squares of `factor` pixels. */
  toPicture(out: Uint8Array, image: Uint8Array): void {
    const { width, height, channels } = this.size;
    this.pool.run('shrink', {
      items: this.grid.rows,
      operationsPerItem: width * channels * (this.factor > 1 ? this.factor : 0.5),
      scratchBytes: 2 * this.factor * channels * this.grid.width + 256,
      args: [out.byteOffset, this.grid.width, image.byteOffset, width * channels, width, height, channels, this.factor],
    });
  }

  /** The same for as many planes of a picture as `out` holds, on the grid `to`, which is `factor` times coarser again. */
  shrink(out: Uint8Array, to: Grid, planes: Uint8Array, factor: number): void {
    const { width, columns, rows, pixels } = this.grid;
    for (let plane = 0; plane * to.pixels < out.length; plane++) {
      const [target, source] = [out.byteOffset + plane * to.pixels, planes.byteOffset + plane * pixels];
      this.kernels.shrink(this.scratch, 0, to.rows, target, to.width, source, width, columns, rows, 1, factor);
    }
  }

  /** out(x, y) = planes(x + right, y + down), or the nearest pixel that there is. */
  translate(out: Uint8Array, planes: Uint8Array, { right, down }: Shift): void {
    const { width, columns, rows, pixels } = this.grid;
    for (let at = 0; at < out.length; at += pixels) {
      this.kernels.translate(out.byteOffset + at, planes.byteOffset + at, width, columns, rows, right, down);
    }
  }

  /** |a − b|, for as many bytes as `out` holds. */
  difference(out: Uint8Array, a: Uint8Array, b: Uint8Array): void {
    this.kernels.difference(out.byteOffset, a.byteOffset, b.byteOffset, out.length);
  }

  /** Sets `out` to 255 wherever the mask, which is 0 or 255, is set. */
  unite(out: Uint8Array, mask: Uint8Array): void {
    this.kernels.unite(out.byteOffset, mask.byteOffset, out.length);
  }

  /** Sets `out` to 0 there. */
  subtract(out: Uint8Array, mask: Uint8Array): void {
    this.kernels.subtract(out.byteOffset, mask.byteOffset, out.length);
  }

  /** Signed bytes: four times each pixel less its four neighbours `reach` away, limited, and 0 near the border. */
  highPass(out: Uint8Array, plane: Uint8Array, { width, columns, rows }: Grid, reach: number): void {
    this.kernels.highPass(out.byteOffset, plane.byteOffset, width, columns, rows, reach);
  }

  /** Σ a(x + right, y + down) × b(x, y) of signed bytes, over every `step`-th row of a box whose sides are multiples of 16. */
  correlate(
    a: Uint8Array,
    b: Uint8Array,
    { width, rows }: Grid,
    box: Box,
    { right, down }: Shift,
    step: number,
  ): number {
    // The first and last rows are left out, as a shifted row runs into its neighbour.
    const top = Math.max(box.top, 1 - down);
    const count = Math.ceil((Math.min(box.bottom, rows - 1 - down) - top) / step);
    const at = top * width + box.left;
    const shifted = a.byteOffset + at + down * width + right;
    return this.kernels.correlate(shifted, b.byteOffset + at, box.right - box.left, count, step * width);
  }

  /**
   * The mask has whatever in `box` is at level 1 or more and part of an object, with gaps of up to 4 pixels closed.
   * `excluded` has all that is within 2 pixels of that, or outside the box. Both are 0 or 255. Returns the area.
   */
  findObjects(
    found: Record<'mask' | 'excluded' | 'levels' | 'floors' | 'picture' | 'background', Uint8Array>,
    box: Box,
    rule: ObjectRule,
  ): number {
    const { width, pixels, channels } = this.grid;
    const [first, end] = [box.top * width, box.bottom * width];
    found.mask.fill(0, 0, first).fill(0, end);
    found.excluded.fill(255, 0, first).fill(255, end);
    const middle = first + (channels >> 1) * pixels;
    return this.kernels.findObjects(
      this.scratch,
      found.mask.byteOffset + first,
      found.excluded.byteOffset + first,
      found.levels.byteOffset + first,
      found.floors.byteOffset + first,
      found.picture.byteOffset + middle,
      found.background.byteOffset + middle,
      (channels >> 1) * pixels,
      width,
      box.bottom - box.top,
      box.left,
      box.right,
      rule.leastSeeds,
      rule.relitCorrelation,
      rule.ghostRatio,
    );
  }

  /** The runs of a mask, valid until the next call. Runs that touch, even at a corner, share a label. */
  listRuns(mask: Uint8Array): Int32Array {
    const count = this.kernels.listRuns(this.runs, this.scratch, mask.byteOffset, this.grid.width, this.grid.rows);
    return this.arena.integers(this.runs, RUN_FIELDS * count);
  }

  /** Each pixel of a plane, repeated over its square of the frame. */
  enlarge(out: Uint8Array, plane: Uint8Array): void {
    const { width, height } = this.size;
    this.kernels.enlarge(this.scratch, out.byteOffset, plane.byteOffset, this.grid.width, width, height, this.factor);
  }

  /** The opposite of `shrink`: each pixel of one plane on the grid `from`, repeated over its square. */
  spread(out: Uint8Array, plane: Uint8Array, from: Grid, factor: number): void {
    const { width, rows } = this.grid;
    this.kernels.enlarge(this.scratch, out.byteOffset, plane.byteOffset, from.width, width, rows, factor);
  }

  /** The number of bytes that are 255, where the others are 0. */
  countSet(mask: Uint8Array): number {
    return this.kernels.countSet(mask.byteOffset, mask.length);
  }

  /** The image of a picture, for a factor of 1. */
  interleave(out: Uint8Array, picture: Uint8Array): void {
    const { width, columns, rows, channels } = this.grid;
    this.kernels.interleave(this.scratch, out.byteOffset, picture.byteOffset, width, columns, rows, channels);
  }

  /** Scales each square of the image `detail` from its mean in `from` to that in `to`. It goes to the shifted place in `out`. */
  relight(out: Uint8Array, detail: Uint8Array, from: Uint8Array, to: Uint8Array, shift: Shift): void {
    const { inFrame, inDetail, inGrid, pitch, extent } = this.placeOf(shift);
    const { channels } = this.size;
    const images = [out.byteOffset + channels * inFrame, detail.byteOffset + channels * inDetail, pitch];
    const pictures = [from.byteOffset + inGrid, to.byteOffset + inGrid, this.grid.width, this.grid.pixels];
    this.kernels.relight(this.scratch, ...images, ...pictures, ...extent);
  }

  /** Where `excluded` is 0, averages the shifted image into the detail image. `seen` counts each square's images, up to `memory`. */
  blend(
    detail: Uint8Array,
    seen: Uint8Array,
    image: Uint8Array,
    excluded: Uint8Array,
    shift: Shift,
    memory: number,
  ): void {
    const { inFrame, inDetail, inGrid, pitch, extent } = this.placeOf(shift);
    const { channels } = this.size;
    const images = [detail.byteOffset + channels * inDetail, image.byteOffset + channels * inFrame, pitch];
    const planes = [excluded.byteOffset + inGrid, seen.byteOffset + inGrid, this.grid.width];
    this.kernels.blend(this.scratch, ...images, ...planes, ...extent, memory);
  }

  /** Along the outline of `out`, the enlarged mask, it decides for each of the frame's own pixels whether it is foreground. */
  redrawOutline(
    out: Uint8Array,
    large: Record<'image' | 'detail', Uint8Array>,
    small: Record<'mask' | 'picture' | 'background' | 'detail', Uint8Array>,
    shift: Shift,
  ): void {
    const { inFrame, inDetail, inGrid, pitch, extent } = this.placeOf(shift);
    const { width, channels } = this.size;
    const images = [large.image.byteOffset + channels * inFrame, large.detail.byteOffset + channels * inDetail, pitch];
    const pictures = [small.mask, small.picture, small.background, small.detail].map((own) => own.byteOffset + inGrid);
    const layout = [this.grid.width, this.grid.pixels, ...extent];
    this.kernels.redrawOutline(this.scratch, out.byteOffset + inFrame, width, ...images, ...pictures, ...layout);
  }

  /** The first pixel that a shifted frame shares with the detail image, counted through each, and the size of what they share. */
  private placeOf(shift: Shift): Record<'inFrame' | 'inDetail' | 'inGrid' | 'pitch', number> & { extent: number[] } {
    const { factor } = this;
    const { width, height, channels } = this.size;
    const { left, top } = overlapOf(this.grid, shift);
    const shared = [width - factor * Math.abs(shift.right), height - factor * Math.abs(shift.down)];
    return {
      inFrame: factor * ((top + shift.down) * width + left + shift.right),
      inDetail: factor * (top * width + left),
      inGrid: top * this.grid.width + left,
      pitch: width * channels,
      extent: [...shared, factor, channels],
    };
  }
}
