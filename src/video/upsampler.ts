// The way back from the model's pictures to the frame. Where those are smaller, a detail image holds the scene's fine detail at
// full size, and the model says how each square of it is lit.
import { overlapOf, type Shift } from '../backend/host/picture-kernels.js';
import { isShifted, NO_SHIFT, type Detector } from './detection.js';
import type { VideoContext } from './context.js';

// The detail image is the mean of about so many frames.
const MEMORY = 6;

const reversed = ({ right, down }: Shift): Shift => ({ right: -right, down: -down });

export class Upsampler {
  private readonly large: Uint8Array;
  private readonly small: Uint8Array;
  private readonly seen: Uint8Array;
  private readonly moved: Uint8Array;
  private readonly image: Uint8Array;
  private readonly mask: Uint8Array;

  constructor(private readonly context: VideoContext) {
    const { kernels } = context;
    this.large = kernels.image();
    this.small = kernels.picture();
    this.seen = kernels.plane();
    this.moved = kernels.picture();
    this.image = kernels.image();
    this.mask = kernels.bytes(kernels.size.width * kernels.size.height);
  }

  /** Starts again from a background, with no detail. */
  reset(background: Uint8Array): void {
    const { kernels } = this.context;
    if (kernels.factor === 1) return;
    this.large.fill(128);
    this.small.fill(128);
    this.seen.fill(0);
    kernels.relight(this.large, this.large, this.small, background, NO_SHIFT);
    kernels.toPicture(this.small, this.large);
  }

  /** Takes in the detail of a frame, where it is not excluded. */
  learn(
    image: Uint8Array,
    { background, excluded, shift }: Pick<Detector, 'background' | 'excluded' | 'shift'>,
    memory = MEMORY,
  ): void {
    const { kernels } = this.context;
    if (kernels.factor === 1) return;
    kernels.relight(this.large, this.large, this.small, background, NO_SHIFT);
    kernels.blend(this.large, this.seen, image, excluded, shift, memory);
    kernels.toPicture(this.small, this.large);
  }

  /** Writes the frame's background. What the model does not cover, at the border of a shifted frame, is the frame's own. */
  drawBackground(
    out: Uint8Array,
    image: Uint8Array,
    { background, shift }: Pick<Detector, 'background' | 'shift'>,
  ): void {
    const { kernels, grid } = this.context;
    if (kernels.factor > 1) {
      if (isShifted(shift)) this.image.set(image);
      kernels.relight(this.image, this.large, this.small, background, shift);
      return out.set(this.image);
    }
    kernels.interleave(this.image, this.inFrame(background, shift));
    if (!isShifted(shift)) return out.set(this.image);
    out.set(image);
    const { left, top, right, bottom } = overlapOf(grid, reversed(shift));
    for (let row = top * grid.columns; row < bottom * grid.columns; row += grid.columns) {
      const start = grid.channels * (row + left);
      out.set(this.image.subarray(start, grid.channels * (row + right)), start);
    }
  }

  /** Writes the frame's mask, and returns its area. */
  drawMask(out: Uint8Array, image: Uint8Array, detector: Detector): number {
    const { kernels, region } = this.context;
    const { mask, picture, background, shift, area } = detector;
    if (area === 0) {
      out.fill(0);
      return 0;
    }
    kernels.enlarge(this.mask, this.inFrame(mask, shift));
    if (kernels.factor > 1) {
      kernels.redrawOutline(
        this.mask,
        { image, detail: this.large },
        { mask, picture, background, detail: this.small },
        shift,
      );
    }
    if (region) kernels.subtract(this.mask, region.frame);
    out.set(this.mask);
    return kernels.countSet(this.mask);
  }

  private inFrame(planes: Uint8Array, shift: Shift): Uint8Array {
    if (!isShifted(shift)) return planes;
    const moved = this.moved.subarray(0, planes.length);
    this.context.kernels.translate(moved, planes, reversed(shift));
    return moved;
  }
}
