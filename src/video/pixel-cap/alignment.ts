// Camera shake: the whole-pixel shift at which a picture's texture best matches a reference's.
import type { Box, Shift } from '../../backend/host/picture-kernels.js';
import type { Grid } from '../../backend/video.js';
import { isShifted, NO_SHIFT } from '../detection.js';
import { coarserGrid, type VideoContext } from '../context.js';

const COARSE_FACTOR = 4;
const FINE_REACH = 2;
// In coarse pixels, and as a share of the picture's shorter side.
const SEARCH_RADIUS = 6;
const SEARCH_SHARE = 0.12;
const ROW_STEP = 4;
const COARSE_ROW_STEP = 2;
// While a shift matches nearly as well as shifts lately did, no other is looked for.
const GOOD_ENOUGH = 0.8;
const TILES = 3;
const LEAST_VOTES = 4;
const VOTE_MARGIN = 0.05;
// A texture is taken to have at least this mean square, so that flat pictures match nothing.
const LEAST_ENERGY = 16;
const STEPS = [1, 0, -1, 0, 1];

/** The fine detail of a picture's middle channel, at one scale. */
class Texture {
  readonly detail: Uint8Array;
  private readonly plane: Uint8Array;

  constructor(
    private readonly context: VideoContext,
    readonly grid: Grid,
    private readonly rowStep: number,
  ) {
    this.detail = context.kernels.plane(grid);
    this.plane = context.kernels.plane(grid);
  }

  take(picture: Uint8Array): this {
    const { kernels, grid } = this.context;
    const middle = picture.subarray((grid.channels >> 1) * grid.pixels);
    if (this.grid === grid) kernels.highPass(this.detail, middle, grid, FINE_REACH);
    else {
      kernels.shrink(this.plane, this.grid, middle, COARSE_FACTOR);
      kernels.highPass(this.detail, this.plane, this.grid, 1);
    }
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

function tilesOf({ width, rows }: Grid): Box[] {
  const column = (index: number): number => 16 * Math.round((index * width) / (16 * TILES));
  const row = (index: number): number => Math.round((index * rows) / TILES);
  return Array.from({ length: TILES * TILES }, (_, tile) => {
    const [x, y] = [tile % TILES, Math.floor(tile / TILES)];
    return { left: column(x), top: row(y), right: column(x + 1), bottom: row(y + 1) };
  }).filter((box) => box.left < box.right);
}

export class Aligner {
  /** Whether the last picture matched worse than usual. */
  doubtful = false;
  private readonly reference: Record<'fine' | 'coarse', Texture>;
  private readonly current: Record<'fine' | 'coarse', Texture>;
  private readonly radius: number;
  private usualCorrelation = Infinity;

  constructor(private readonly context: VideoContext) {
    const { grid } = context;
    const coarse = coarserGrid(grid, COARSE_FACTOR);
    [this.reference, this.current] = [0, 1].map(() => ({
      fine: new Texture(context, grid, ROW_STEP),
      coarse: new Texture(context, coarse, COARSE_ROW_STEP),
    }));
    this.radius = Math.min(SEARCH_RADIUS, Math.floor(SEARCH_SHARE * Math.min(coarse.columns, coarse.rows)));
  }

  setReference(picture: Uint8Array): void {
    this.reference.fine.take(picture);
    this.reference.coarse.take(picture);
    this.usualCorrelation = Infinity;
  }

  /** Where the reference's pixels lie in the picture. `guess` is tried first. */
  shiftOf(picture: Uint8Array, guess: Shift): Shift {
    const norm = this.current.fine.take(picture).norm(this.reference.fine);
    let [shift, product] = this.climb(guess, 1);
    if (!(product / norm >= GOOD_ENOUGH * this.usualCorrelation)) {
      const other = this.climb(this.search(picture), COARSE_FACTOR);
      if (other[1] >= product) [shift, product] = other;
    }
    const correlation = product / norm;
    this.doubtful = !(correlation >= GOOD_ENOUGH * this.usualCorrelation);
    this.usualCorrelation =
      this.usualCorrelation === Infinity ? correlation : 0.9 * this.usualCorrelation + 0.1 * correlation;
    const stillShaking = isShifted(guess) && !this.doubtful;
    return isShifted(shift) && (stillShaking || this.isWholePicture(shift)) ? shift : NO_SHIFT;
  }

  /** The correlation of an aligned picture's coarse texture with the reference's: near 0 for another view. */
  similarity(picture: Uint8Array): number {
    const coarse = this.current.coarse.take(picture);
    return coarse.product(this.reference.coarse, NO_SHIFT) / coarse.norm(this.reference.coarse);
  }

  /** A picture's shift, and its similarity once that is undone. `spare` is overwritten. */
  compare(picture: Uint8Array, spare: Uint8Array): { shift: Shift; similarity: number } {
    const shift = this.shiftOf(picture, NO_SHIFT);
    if (isShifted(shift)) this.context.kernels.translate(spare, picture, shift);
    return { shift, similarity: this.similarity(isShifted(shift) ? spare : picture) };
  }

  private search(picture: Uint8Array): Shift {
    const coarse = this.current.coarse.take(picture);
    let [best, most] = [NO_SHIFT, -Infinity];
    for (let down = -this.radius; down <= this.radius; down++) {
      for (let right = -this.radius; right <= this.radius; right++) {
        const product = coarse.product(this.reference.coarse, { right, down });
        if (product > most) [best, most] = [{ right: COARSE_FACTOR * right, down: COARSE_FACTOR * down }, product];
      }
    }
    return best;
  }

  /** The nearest peak within so many moves and a last look, and its product. */
  private climb(start: Shift, moves: number): [Shift, number] {
    const limit = COARSE_FACTOR * (this.radius + 0.5);
    let [best, most] = [start, this.current.fine.product(this.reference.fine, start)];
    for (let from: Shift | undefined; from !== best && this.radius > 0 && moves-- >= 0;) {
      const came = from;
      from = best;
      for (let way = 0; way < 4; way++) {
        const next = { right: from.right + STEPS[way], down: from.down + STEPS[way + 1] };
        if (Math.max(Math.abs(next.right), Math.abs(next.down)) > limit) continue;
        if (next.right === came?.right && next.down === came.down) continue;
        const product = this.current.fine.product(this.reference.fine, next);
        if (product > most) [best, most] = [next, product];
      }
    }
    return [best, most];
  }

  /** One object that moves before a plain wall has a peak too. A camera moves every part of the picture. */
  private isWholePicture(shift: Shift): boolean {
    const [own, reference] = [this.current.fine, this.reference.fine];
    let votes = 0;
    for (const tile of tilesOf(this.context.grid)) {
      const gain =
        (own.product(reference, shift, tile) - own.product(reference, NO_SHIFT, tile)) / own.norm(reference, tile);
      if (Math.abs(gain) > VOTE_MARGIN) votes += Math.sign(gain);
    }
    return votes >= LEAST_VOTES;
  }
}
