// A pinhole camera, which finds the pixels that a face covers.
import { cross, dot, normalOf, plus, scaled, unit, type Face, type Vector } from './shapes.js';

export class Camera {
  private readonly right: Vector;
  private readonly down: Vector;
  private readonly ahead: Vector;

  /** `zoom` is the focal length over the picture's width. */
  constructor(
    readonly eye: Vector,
    target: Vector,
    zoom: number,
    readonly width: number,
    readonly height: number,
  ) {
    this.ahead = unit(plus(target, eye, -1));
    const right = unit(cross([0, 1, 0], this.ahead));
    this.right = scaled(right, zoom * width);
    this.down = scaled(cross(right, this.ahead), zoom * width);
  }

  /** In homogeneous coordinates: the column times the depth, the row times the depth, and the depth. */
  project(point: Vector): Vector {
    const ray = plus(point, this.eye, -1);
    const depth = dot(ray, this.ahead);
    return [dot(ray, this.right) + (depth * this.width) / 2, dot(ray, this.down) + (depth * this.height) / 2, depth];
  }

  /** The point that a pixel shows, given its depth. */
  pointAt(pixel: number, depth: number): Vector {
    const scale = depth / dot(this.right, this.right);
    const [x, y] = [(pixel % this.width) - this.width / 2, Math.floor(pixel / this.width) - this.height / 2];
    return plus(plus(plus(this.eye, this.ahead, depth), this.right, scale * x), this.down, scale * y);
  }

  /** Visits the pixels where a face is nearer than `depths`. Its edges are tested in homogeneous coordinates, so it needs no clipping. */
  rasterise(face: Vector[], depths: Float32Array, visit: (pixel: number, depth: number) => void): void {
    const { width, height } = this;
    const corners = face.map((corner) => this.project(corner));
    const normal = normalOf(corners);
    const offset = dot(normal, corners[0]);
    if (!offset) return;
    const edges = corners.map((corner, i) => scaled(cross(corner, corners[(i + 1) % corners.length]), offset));
    const rows = corners.every((at) => at[2] > 0) ? corners.map((at) => at[1] / at[2]) : [0, height];
    const last = Math.min(height - 1, Math.max(...rows));
    for (let y = Math.max(0, Math.ceil(Math.min(...rows))); y <= last; y++) {
      let left = 0;
      let right = width - 1;
      for (const edge of edges) {
        const rest = edge[1] * y + edge[2];
        if (edge[0] > 0) left = Math.max(left, Math.ceil(-rest / edge[0]));
        else if (edge[0] < 0) right = Math.min(right, -rest / edge[0]);
        else if (rest < 0) right = -1;
      }
      for (let x = left; x <= right; x++) {
        const depth = offset / (normal[0] * x + normal[1] * y + normal[2]);
        if (depth > 0 && depth < depths[y * width + x]) visit(y * width + x, depth);
      }
    }
  }

  /** For each pixel, the nearest face's index, or -1, and its depth. */
  nearest(faces: Face[]): { indices: Int32Array; depths: Float32Array } {
    const indices = new Int32Array(this.width * this.height).fill(-1);
    const depths = new Float32Array(indices.length).fill(Infinity);
    faces.forEach(({ corners }, index) =>
      this.rasterise(corners, depths, (pixel, depth) => {
        indices[pixel] = index;
        depths[pixel] = depth;
      }),
    );
    return { indices, depths };
  }
}
