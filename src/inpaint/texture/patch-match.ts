// PatchMatch (Barnes, Shechtman, Finkelstein and Goldman, 2009) on one level of a pyramid: every patch that touches a hole is
// matched to a patch of sound pixels, and the matches vote on what the hole holds (Wexler, Shechtman and Irani, 2007).
import type { Random } from '../../core/random.js';
import type { Size } from '../image.js';
import { boxMean } from '../planes.js';

export const PATCH_RADIUS = 3;
const SIDE = 2 * PATCH_RADIUS + 1;

export interface Level extends Size {
  /** `depth` values to a pixel, side by side. */
  values: Float32Array;
  depth: number;
  /** 1 where a value is sought, and 1 where none may be copied from. */
  hole: Uint8Array;
  barred: Uint8Array;
}

/** 1 at the centres of the patches that hold a pixel of the mask. */
function touching(mask: Uint8Array, width: number): Uint8Array {
  const means = boxMean(new Float32Array(mask), width, PATCH_RADIUS);
  return mask.map((_, pixel) => Number(means[pixel] > 0.5 / SIDE ** 2));
}

export class Matches {
  /** By a target patch's centre: the centre of its source, or −1, and their squared distance. */
  readonly sourceOf: Int32Array;
  private readonly costs: Float32Array;
  readonly targets: number[] = [];
  readonly sources: number[] = [];
  private readonly isSource: Uint8Array;

  constructor(
    readonly level: Level,
    private readonly random: Random,
  ) {
    const { width, height, hole, barred } = level;
    const [touchesHole, touchesBarred] = [touching(hole, width), touching(barred, width)];
    this.sourceOf = new Int32Array(hole.length).fill(-1);
    this.costs = new Float32Array(hole.length);
    this.isSource = new Uint8Array(hole.length);
    for (let y = PATCH_RADIUS; y < height - PATCH_RADIUS; y++) {
      for (let pixel = y * width + PATCH_RADIUS; pixel < (y + 1) * width - PATCH_RADIUS; pixel++) {
        if (touchesHole[pixel]) this.targets.push(pixel);
        if (!touchesBarred[pixel]) this.isSource[pixel] = Math.min(1, this.sources.push(pixel));
      }
    }
  }

  /** Takes the guess where it is a source, and any source where it is not. */
  start(guess: (target: number) => number): void {
    for (const target of this.targets) {
      const source = guess(target);
      this.sourceOf[target] = this.isSource[source] ? source : this.anySource();
    }
  }

  /**
   * Fills the hole from its rim inwards, each ring by the patches that best match what is known so far. A smooth start would
   * draw smooth patches to itself, and stay smooth.
   */
  peel(depths: Uint16Array, tries: number): void {
    const { values, depth, width, hole } = this.level;
    const known = hole.map((gap) => 1 - gap);
    const offsets = Array.from(
      { length: SIDE * SIDE },
      (_, i) => (Math.floor(i / SIDE) - PATCH_RADIUS) * width + (i % SIDE) - PATCH_RADIUS,
    );
    for (const target of [...this.targets].sort((a, b) => depths[a] - depths[b])) {
      const seen = offsets.filter((offset) => known[target + offset]);
      const inherited = offsets
        .filter((offset) => this.sourceOf[target + offset] >= 0)
        .map((offset) => this.sourceOf[target + offset] - offset);
      let least = Infinity;
      for (const source of [...new Set(inherited), ...Array.from({ length: tries }, () => this.anySource())]) {
        if (!this.isSource[source]) continue;
        let cost = 0;
        for (let i = 0; i < seen.length && cost < least; i++) {
          const [a, b] = [(target + seen[i]) * depth, (source + seen[i]) * depth];
          for (let c = 0; c < depth; c++) cost += (values[a + c] - values[b + c]) ** 2;
        }
        if (cost < least) [least, this.sourceOf[target]] = [cost, source];
      }
      if (!known[target])
        values.copyWithin(target * depth, this.sourceOf[target] * depth, (this.sourceOf[target] + 1) * depth);
      known[target] = 1;
    }
  }

  /** One sweep, in which each target tries its neighbours' offsets and random ones within `reach` of its own. */
  search(backwards: boolean, reach: number): void {
    const { targets, sourceOf, costs, random } = this;
    const { width } = this.level;
    const way = backwards ? -1 : 1;
    for (let i = 0; i < targets.length; i++) {
      const target = targets[backwards ? targets.length - 1 - i : i];
      costs[target] = this.distance(target, sourceOf[target], Infinity);
      if (sourceOf[target - way] >= 0) this.consider(target, sourceOf[target - way] + way);
      if (sourceOf[target - way * width] >= 0) this.consider(target, sourceOf[target - way * width] + way * width);
      for (let radius = reach; radius >= 1; radius >>= 1) {
        const dx = Math.round((2 * random() - 1) * radius);
        const dy = Math.round((2 * random() - 1) * radius);
        this.consider(target, sourceOf[target] + dy * width + dx);
      }
    }
  }

  /**
   * Each of the pixels becomes a mean of what the patches over it hold there. The higher the `sharpness`, the more
   * the best match counts alone.
   */
  vote(pixels: number[], sharpness: number, out: Float32Array): void {
    const { sourceOf, costs } = this;
    const { values, depth, width, height } = this.level;
    const sums = new Float64Array(depth);
    for (const pixel of pixels) {
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      const [left, right] = [Math.max(0, x - PATCH_RADIUS), Math.min(width - 1, x + PATCH_RADIUS)];
      const [top, bottom] = [Math.max(0, y - PATCH_RADIUS), Math.min(height - 1, y + PATCH_RADIUS)];
      let [least, total] = [Infinity, 0];
      for (let row = top * width; row <= bottom * width; row += width)
        for (let at = row + left; at <= row + right; at++) if (sourceOf[at] >= 0) least = Math.min(least, costs[at]);
      sums.fill(0);
      for (let row = top * width; row <= bottom * width; row += width) {
        for (let at = row + left; at <= row + right; at++) {
          if (sourceOf[at] < 0) continue;
          const excess = (sharpness * (costs[at] - least)) / (least + 1);
          if (excess > 4) continue;
          const weight = (1 - excess / 4) ** 2;
          const from = (sourceOf[at] + pixel - at) * depth;
          for (let c = 0; c < depth; c++) sums[c] += weight * values[from + c];
          total += weight;
        }
      }
      for (let c = 0; c < depth; c++) out[pixel * depth + c] = sums[c] / total;
    }
  }

  private anySource(): number {
    return this.sources[Math.floor(this.random() * this.sources.length)];
  }

  private consider(target: number, source: number): void {
    if (!this.isSource[source] || source === this.sourceOf[target]) return;
    const cost = this.distance(target, source, this.costs[target]);
    if (cost >= this.costs[target]) return;
    this.costs[target] = cost;
    this.sourceOf[target] = source;
  }

  /** Gives up at `limit`. */
  private distance(target: number, source: number, limit: number): number {
    const { values, depth, width } = this.level;
    const apart = (source - target) * depth;
    let total = 0;
    let at = (target - PATCH_RADIUS * (width + 1)) * depth;
    for (let row = 0; row < SIDE && total < limit; row++, at += (width - SIDE) * depth) {
      for (const end = at + SIDE * depth; at < end; at++) {
        const difference = values[at] - values[at + apart];
        total += difference * difference;
      }
    }
    return total;
  }
}
