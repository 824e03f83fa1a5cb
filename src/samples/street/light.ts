// The street in hazy sunshine.
import { mix } from '../noise.js';
import type { Colour } from '../picture.js';
import { Camera } from './camera.js';
import { colourAt, dot, normalOf, plus, scaled, unit, type Face, type Vector } from './shapes.js';

/** Towards the sun. */
export const SUN = unit([0.55, 0.9, -0.42]);
const SUNLIGHT: Colour = [0.52, 0.48, 0.4];
const SKYLIGHT: Colour = [0.7, 0.73, 0.79];
const SKY: Colour = [208, 219, 230];
// In metres: the haze hides all but 1/e of what is this far away.
const VISIBILITY = 200;

/** Of length 1, on the side of the face that `eye` sees. */
export function facing({ corners }: Face, eye: Vector): Vector {
  const normal = normalOf(corners);
  return unit(scaled(normal, dot(normal, plus(eye, corners[0], -1))));
}

/** A surface's colour as the camera sees it. `sun` is 0 in a shadow and 1 outside. */
export function lit(colour: Colour, normal: Vector, depth: number, sun: number): Colour {
  const direct = sun * Math.max(0, dot(normal, SUN));
  const diffuse = 0.82 + 0.18 * normal[1];
  const haze = 1 - Math.exp(-depth / VISIBILITY);
  const channel = (c: number): number => mix(colour[c] * (diffuse * SKYLIGHT[c] + direct * SUNLIGHT[c]), SKY[c], haze);
  return [channel(0), channel(1), channel(2)];
}

/** A shadow map: a point is in the sun if a camera at the sun sees it. */
function sunshineOn(faces: Face[]): (point: Vector) => number {
  const middle: Vector = [20, 3, 6];
  const sun = new Camera(plus(middle, SUN, 500), middle, 10, 1300, 1000);
  const { depths } = sun.nearest(faces);
  return (point) => {
    const [x, y, depth] = sun.project(point);
    const [column, row] = [Math.round(x / depth), Math.round(y / depth)];
    if (column < 0 || column >= sun.width) return 1;
    // The margin keeps a face from shading itself.
    return depths[row * sun.width + column] < depth - 0.12 ? 0 : 1;
  };
}

export interface Still extends ReturnType<Camera['nearest']> {
  /** Three values a pixel. */
  colours: Float32Array;
  /** The same, were the pixel in a shadow. */
  shaded: Float32Array;
}

export function renderStill(camera: Camera, faces: Face[]): Still {
  const { indices, depths } = camera.nearest(faces);
  const sunshine = sunshineOn(faces);
  const normals = faces.map((face) => facing(face, camera.eye));
  const [colours, shaded] = [0, 1].map(() => new Float32Array(3 * indices.length));
  indices.forEach((index, pixel) => {
    if (index < 0) return colours.set(SKY, 3 * pixel);
    const depth = depths[pixel];
    const point = camera.pointAt(pixel, depth);
    const colour = colourAt(faces[index], point);
    colours.set(lit(colour, normals[index], depth, sunshine(point)), 3 * pixel);
    shaded.set(lit(colour, normals[index], depth, 0), 3 * pixel);
  });
  return { indices, depths, colours, shaded };
}
