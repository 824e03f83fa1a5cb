// Which part of the picture the stage shows. Places on the stage are in CSS pixels from its corner.
import type { Box, Size } from '../../core/colours.js';
import type { Point } from '../protocol.js';

const MOST_SCALE = 32;
// A fitted picture has this much room around it, and a panned one keeps this much of itself on the stage.
const PADDING = 8;
const LEAST_SHOWN = 48;

export class View {
  /** Stage pixels to one of the picture's, and where the picture's corner is. */
  scale = 1;
  left = 0;
  top = 0;
  /** A fitted picture stays so when the window changes. */
  private fitted = true;

  constructor(
    readonly stage: HTMLElement,
    readonly picture: Size,
    private readonly onChange: () => void,
  ) {
    new ResizeObserver(() => (this.fitted ? this.fit() : this.panBy(0, 0))).observe(stage);
  }

  get middle(): Point {
    return [this.stage.clientWidth / 2, this.stage.clientHeight / 2];
  }

  /** Whole pixels of the picture. */
  get shown(): Box {
    const [left, top] = this.toPicture([0, 0]).map((at) => Math.max(0, Math.floor(at)));
    const [right, bottom] = this.toPicture([this.stage.clientWidth, this.stage.clientHeight]).map(Math.ceil);
    const { width, height } = this.picture;
    return { left, top, width: Math.min(width, right) - left, height: Math.min(height, bottom) - top };
  }

  placeOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.stage.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  toPicture([x, y]: Point): Point {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  toStage([x, y]: Point): Point {
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  fit(): void {
    const [x, y] = this.middle;
    this.scale = this.fittingScale();
    [this.left, this.top] = [x - (this.scale * this.picture.width) / 2, y - (this.scale * this.picture.height) / 2];
    this.fitted = true;
    this.onChange();
  }

  /** What is at `about` stays there. */
  zoomBy(factor: number, about = this.middle): void {
    const [x, y] = this.toPicture(about);
    const least = Math.min(1 / devicePixelRatio, this.fittingScale() / 2);
    this.scale = Math.min(MOST_SCALE, Math.max(least, this.scale * factor));
    this.moveTo(about[0] - x * this.scale, about[1] - y * this.scale);
  }

  panBy(dx: number, dy: number): void {
    this.moveTo(this.left + dx, this.top + dy);
  }

  /** Pans just enough to bring a point of the picture onto the stage. */
  reveal(point: Point): void {
    const ends = [this.stage.clientWidth, this.stage.clientHeight];
    const [dx, dy] = this.toStage(point).map((at, axis) => Math.min(ends[axis] - PADDING, Math.max(PADDING, at)) - at);
    if (Math.hypot(dx, dy) > 0.5) this.panBy(dx, dy);
  }

  private fittingScale(): number {
    const room = (side: number): number => Math.max(1, side - 2 * PADDING);
    const { width, height } = this.picture;
    return Math.min(MOST_SCALE, room(this.stage.clientWidth) / width, room(this.stage.clientHeight) / height);
  }

  private moveTo(left: number, top: number): void {
    const held = (at: number, side: number, room: number): number =>
      Math.min(room - LEAST_SHOWN, Math.max(LEAST_SHOWN - side * this.scale, at));
    this.left = held(left, this.picture.width, this.stage.clientWidth);
    this.top = held(top, this.picture.height, this.stage.clientHeight);
    this.fitted = false;
    this.onChange();
  }
}
