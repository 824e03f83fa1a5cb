// Solids made of flat faces. Lengths are in metres: x runs along the street, y up, and z across it.
import type { Colour } from '../picture.js';

export type Vector = [x: number, y: number, z: number];
/** One colour, or the colour at each point. */
export type Paint = Colour | ((point: Vector) => Colour);

/** A convex polygon, which is seen from both sides. */
export interface Face {
  corners: Vector[];
  paint: Paint;
}

export const colourAt = ({ paint }: Face, point: Vector): Colour =>
  typeof paint === 'function' ? paint(point) : paint;

/** `a` plus `times` `b`. */
export const plus = (a: Vector, b: Vector, times = 1): Vector => [
  a[0] + times * b[0],
  a[1] + times * b[1],
  a[2] + times * b[2],
];
export const scaled = (a: Vector, times: number): Vector => [times * a[0], times * a[1], times * a[2]];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const unit = (a: Vector): Vector => scaled(a, 1 / Math.sqrt(dot(a, a)));
export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** Of no set length. It comes from two diagonals, so that a quadrilateral may have a side of length 0. */
export const normalOf = (corners: Vector[]): Vector =>
  cross(plus(corners[2], corners[0], -1), plus(corners[3 % corners.length], corners[1], -1));

/** Joins each ring of points to the next, and closes both ends. `paintOf` gets -1 as the side of an end. */
export function loft(rings: Vector[][], paintOf: (ring: number, side: number) => Paint): Face[] {
  const faces = [0, rings.length - 1].map((ring) => ({ corners: rings[ring], paint: paintOf(ring, -1) }));
  for (let ring = 0; ring + 1 < rings.length; ring++) {
    const [from, to] = [rings[ring], rings[ring + 1]];
    for (let side = 0; side < from.length; side++) {
      const next = (side + 1) % from.length;
      faces.push({ corners: [from[side], from[next], to[next], to[side]], paint: paintOf(ring, side) });
    }
  }
  return faces;
}

export function box([left, bottom, front]: Vector, [right, top, back]: Vector, paint: Paint): Face[] {
  const ring = (x: number): Vector[] => [
    [x, bottom, front],
    [x, top, front],
    [x, top, back],
    [x, bottom, back],
  ];
  return loft([ring(left), ring(right)], () => paint);
}

/** A round solid, with `radii` at equal steps from one end to the other. */
export function tube(from: Vector, to: Vector, radii: number[], paint: Paint, sides = 6): Face[] {
  const axis = plus(to, from, -1);
  const first = unit(cross(axis, [1, 0.1, 0.1]));
  const second = unit(cross(axis, first));
  const rings = radii.map((radius, ring) => {
    const centre = plus(from, axis, ring / (radii.length - 1));
    return Array.from({ length: sides }, (_, side) => {
      const angle = (2 * Math.PI * side) / sides;
      return plus(plus(centre, first, radius * Math.cos(angle)), second, radius * Math.sin(angle));
    });
  });
  return loft(rings, () => paint);
}

/** Turns a model that faces along x by `heading` radians towards z, and moves it to `place`. */
export function placed(faces: Face[], place: Vector, heading: number): Face[] {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return faces.map(({ corners, paint }) => ({
    corners: corners.map((at) => plus(place, [cos * at[0] - sin * at[2], at[1], sin * at[0] + cos * at[2]])),
    paint,
  }));
}
