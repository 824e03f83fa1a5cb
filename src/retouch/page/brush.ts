// The stroke being drawn, by pointer or by keyboard, and the outline that shows where it would go.
import type { Size } from '../../core/colours.js';
import { LIMITS, type Point, type Stroke, type Tool } from '../protocol.js';
import { byId } from './elements.js';

// A point is kept if it is this share of the radius from the last, or a pixel.
const LEAST_MOVE = 0.2;

export class Brush {
  /** In the picture. */
  at: Point;
  private radius = 1;
  private open?: { stroke: Stroke; trail: SVGElement };
  private lastEnd?: Point;

  /** `onStroke` takes over the stroke's trail, and removes it when the repair is on show. */
  constructor(
    private readonly picture: Size,
    private readonly onStroke: (stroke: Stroke, trail: SVGElement) => void,
  ) {
    this.at = [picture.width / 2, picture.height / 2];
    this.moveTo(this.at);
  }

  get isDown(): boolean {
    return this.open !== undefined;
  }

  resize(radius: number): void {
    this.radius = radius;
    for (const circle of Array.from(byId('outline').children)) circle.setAttribute('r', String(radius));
  }

  moveTo(point: Point): void {
    const ends = [this.picture.width, this.picture.height];
    const held = point.map((at, axis) => Math.min(ends[axis] + LIMITS.radius, Math.max(-LIMITS.radius, at)));
    this.at = held as Point;
    byId('outline').setAttribute('transform', `translate(${held.join(' ')})`);
    if (this.open) this.extend(Math.max(1, LEAST_MOVE * this.open.stroke.radius));
  }

  /** If `joined`, the stroke starts with a straight line from the end of the last. */
  press(tool: Tool, joined = false): void {
    const trail = document.createElementNS('http://www.w3.org/2000/svg', 'polyline');
    trail.setAttribute('stroke-width', String(2 * this.radius));
    trail.classList.add(tool);
    byId('trails').append(trail);
    this.open = { stroke: { tool, radius: this.radius, points: [] }, trail };
    if (joined && this.lastEnd) this.add(this.lastEnd);
    this.add(this.at);
  }

  lift(): void {
    if (!this.open) return;
    this.extend(0.1);
    const { stroke, trail } = this.open;
    [this.open, this.lastEnd] = [undefined, this.at];
    this.onStroke(stroke, trail);
  }

  drop(): void {
    this.open?.trail.remove();
    this.open = undefined;
  }

  private extend(least: number): void {
    if (!this.open) return;
    const { tool, points } = this.open.stroke;
    const [x, y] = points[points.length - 1];
    if (Math.hypot(this.at[0] - x, this.at[1] - y) < least) return;
    this.add(this.at);
    if (points.length < LIMITS.points) return;
    this.lift();
    this.press(tool);
  }

  private add(point: Point): void {
    if (!this.open) return;
    const { stroke, trail } = this.open;
    stroke.points.push(point.map((at) => Math.round(100 * at) / 100) as Point);
    // The first point comes twice, or a dab would not be drawn.
    trail.setAttribute('points', [stroke.points[0], ...stroke.points].join(' '));
  }
}
