// Camera shake: the whole-pixel shift at which a picture's texture best matches a reference's.
import type { Shift } from '../../backend/host/picture-kernels.js';
import type { VideoContext } from '../context.js';
import { isShifted, NO_SHIFT } from '../detection.js';
import { Texture, tilesOf } from './texture.js';

// The search is on a picture so many times smaller each way, and is refined at full size.
const COARSE_FACTOR = 4;
const FINE_REACH = 2;
// The search goes no farther than this share of the picture's shorter side.
const SEARCH_SHARE = 0.12;
// Correlations use only every few rows.
const ROW_STEP = 4;
const COARSE_ROW_STEP = 2;
// While a shift matches nearly as well as shifts lately did, no other is looked for.
const GOOD_ENOUGH = 0.8;
// Each two in a row are a step to one of the four neighbours.
const STEPS = [1, 0, -1, 0, 1];

export class Aligner {
  /** Whether the last picture matched worse than usual. */
  matchedPoorly = false;
  private readonly reference: Record<'fine' | 'coarse', Texture>;
  private readonly current: Record<'fine' | 'coarse', Texture>;
  private readonly radius: number;
  private readonly spare: Uint8Array;
  private usualCorrelation = Infinity;

  constructor(private readonly context: VideoContext) {
    [this.reference, this.current] = [0, 1].map(() => ({
      fine: new Texture(context, 1, FINE_REACH, ROW_STEP),
      coarse: new Texture(context, COARSE_FACTOR, 1, COARSE_ROW_STEP),
    }));
    const { columns, rows } = this.reference.coarse.grid;
    this.radius = Math.min(context.settings.alignment.searchRadius, Math.floor(SEARCH_SHARE * Math.min(columns, rows)));
    this.spare = context.kernels.picture();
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
    this.matchedPoorly = !(correlation >= GOOD_ENOUGH * this.usualCorrelation);
    this.usualCorrelation =
      this.usualCorrelation === Infinity ? correlation : 0.9 * this.usualCorrelation + 0.1 * correlation;
    const stillShaking = isShifted(guess) && !this.matchedPoorly;
    return isShifted(shift) && (stillShaking || this.isWholePicture(shift)) ? shift : NO_SHIFT;
  }

  /** The correlation of an aligned picture's coarse texture with the reference's: near 0 for another view. */
  similarity(picture: Uint8Array): number {
    const coarse = this.current.coarse.take(picture);
    return coarse.product(this.reference.coarse, NO_SHIFT) / coarse.norm(this.reference.coarse);
  }

  /** A picture's shift, and its similarity once that is undone. */
  compare(picture: Uint8Array): { shift: Shift; similarity: number } {
    const { spare } = this;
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

  /** Hill climbing, for at most `moves` + 1 steps. Returns the best shift and its product. */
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
    const { leastVotes, voteMargin } = this.context.settings.alignment;
    let votes = 0;
    for (const tile of tilesOf(this.context.grid)) {
      const gain =
        (own.product(reference, shift, tile) - own.product(reference, NO_SHIFT, tile)) / own.norm(reference, tile);
      if (Math.abs(gain) > voteMargin) votes += Math.sign(gain);
    }
    return votes >= leastVotes;
  }
}
