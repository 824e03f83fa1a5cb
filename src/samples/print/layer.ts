// A grey picture to paint on, with values from 0 to 1.
import { mix } from '../noise.js';

export class Layer {
  readonly values: Float32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.values = new Float32Array(width * height);
  }

  /** Replaces each value with what `paint` makes of it. */
  update(paint: (value: number, x: number, y: number) => number): void {
    const { values, width, height } = this;
    for (let y = 0, at = 0; y < height; y++) for (let x = 0; x < width; x++, at++) values[at] = paint(values[at], x, y);
  }

  /** Paints a disc with a soft edge. One that is smaller than a pixel is fainter. */
  dab(x: number, y: number, radius: number, value: number): void {
    const { values, width, height } = this;
    const reach = radius + 0.5;
    for (let row = Math.max(0, Math.ceil(y - reach)); row < Math.min(height, y + reach); row++) {
      for (let column = Math.max(0, Math.ceil(x - reach)); column < Math.min(width, x + reach); column++) {
        const cover = Math.min(1, 2 * radius, reach - Math.sqrt((column - x) ** 2 + (row - y) ** 2));
        if (cover > 0) values[row * width + column] = mix(values[row * width + column], value, cover);
      }
    }
  }

  /** Gives `share` of each value to each of its neighbours, across and then down. */
  blur(share: number): void {
    for (const step of [1, this.width]) {
      const sharp = this.values.slice();
      for (let at = step; at < sharp.length - step; at++)
        this.values[at] += share * (sharp[at - step] + sharp[at + step] - 2 * sharp[at]);
    }
  }
}
