// What moves in the street, in three separate events: a car, two people on foot, and a van that meets a car.
import { mix } from '../noise.js';
import type { Colour } from '../picture.js';
import { doorOf, HOUSE_FRONTS, KERB_HEIGHT } from './scenery.js';
import { box, loft, placed, plus, scaled, tube, type Face, type Vector } from './shapes.js';

/** A cut across a vehicle: its x, the heights of its waist and its roof, and whether side windows follow it. */
type Section = [x: number, waist: number, roof: number, isGlazed?: true];

const HATCHBACK: Section[] = [
  [-2.05, 0.7, 0.72],
  [-1.95, 0.96, 1],
  [-1.45, 0.96, 1.42, true],
  [-0.5, 0.94, 1.48],
  [-0.38, 0.94, 1.48, true],
  [0.3, 0.92, 1.43, true],
  [1.05, 0.9, 0.96],
  [1.8, 0.76, 0.82],
  [2.1, 0.6, 0.62],
];
const VAN: Section[] = [
  [-2.4, 1.15, 1.95],
  [-2.25, 1.15, 2.05],
  [0.4, 1.15, 2.05, true],
  [1.1, 1.15, 1.95, true],
  [1.75, 1.12, 1.18],
  [2.3, 0.92, 0.98],
  [2.45, 0.65, 0.67],
];
const HALF_WIDTH = 0.88;
const GLASS: Colour = [40, 50, 58];
const RUBBER: Colour = [28, 28, 30];
const SKIN: Colour = [204, 156, 128];
// In metres: two steps.
const STRIDE = 1.5;

function vehicle(sections: Section[], colour: Colour): Face[] {
  const [tail, nose] = [sections[0][0], sections[sections.length - 1][0]];
  const rings = sections.map(([x, waist, roof]) => {
    const width = HALF_WIDTH * (x === tail || x === nose ? 0.86 : 1);
    const half: Vector[] = [
      [x, 0.2, 0.93 * width],
      [x, 0.36, 0.98 * width],
      [x, 0.8 * waist, width],
      [x, waist, 0.94 * width],
      [x, mix(waist, roof, 0.88), 0.78 * width],
      [x, roof, 0.64 * width],
    ];
    return [...half, ...half.map(([, y, z]): Vector => [x, y, -z]).reverse()];
  });
  const body = loft(rings, (ring, side) => {
    // Both halves count from the sill (0) up to the roof (5).
    const band = Math.min(side, 10 - side);
    if (band === 5 && Math.abs(sections[ring + 1][2] - sections[ring][2]) > 0.4) return plus(GLASS, [24, 30, 36]);
    if (band === 3 && sections[ring][3]) return GLASS;
    return band === 0 ? RUBBER : band < 2 ? scaled(colour, 0.8) : plus(colour, [14, 17, 21], band === 3 ? 0 : 1);
  });
  const fittings = [-HALF_WIDTH, HALF_WIDTH].flatMap((z) => [
    ...[tail + 0.75, nose - 0.8].flatMap((x) => [
      ...tube([x, 0.33, 0.75 * z], [x, 0.33, 1.02 * z], [0.34, 0.34], RUBBER, 12),
      ...tube([x, 0.33, z], [x, 0.33, 1.03 * z], [0.2, 0.2], [170, 172, 176], 8),
    ]),
    ...box([nose - 0.25, 0.58, 0.5 * z], [nose + 0.01, 0.72, 0.86 * z], [232, 232, 224]),
    ...box([tail - 0.01, 0.7, 0.58 * z], [tail + 0.15, 0.88, 0.9 * z], [150, 24, 22]),
  ]);
  const grille = box([nose, 0.28, -0.42], [nose + 0.02, 0.54, 0.42], RUBBER);
  return [...body, ...fittings, ...grille, ...box([tail - 0.02, 0.45, -0.26], [tail, 0.57, 0.26], [214, 208, 180])];
}

/** `phase` is in radians of the stride. */
function walker(coat: Colour, trousers: Colour, phase: number): Face[] {
  const limb = (top: Vector, length: number, angles: number[], radius: number, colour: Colour): Face[] => {
    const [upper, lower] = angles.map((angle): Vector => [Math.sin(angle), -Math.cos(angle), 0]);
    const joint = plus(top, upper, length);
    return [
      ...tube(top, joint, [radius, 0.8 * radius], colour),
      ...tube(joint, plus(joint, lower, length), [0.8 * radius, 0.65 * radius], colour),
    ];
  };
  const limbs = [-1, 1].flatMap((side) => {
    const swing = 0.42 * side * Math.sin(phase);
    const knee = 0.15 + 0.7 * Math.max(0, side * Math.cos(phase));
    return [
      ...limb([0, 0.9, 0.1 * side], 0.46, [swing + 0.1, swing - knee], 0.1, trousers),
      ...limb([0, 1.43, 0.23 * side], 0.3, [-swing, 0.4 - swing], 0.065, coat),
    ];
  });
  return [
    ...limbs,
    ...tube([0, 0.8, 0], [0.02, 1.5, 0], [0.2, 0.18, 0.19, 0.21, 0.13], coat),
    ...tube([0.04, 1.5, 0], [0.04, 1.72, 0], [0.06, 0.1, 0.1], SKIN),
    ...tube([0, 1.62, 0], [0.03, 1.78, 0], [0.1, 0.12, 0.07], [56, 42, 32]),
  ];
}

/** The faces of something at a time in seconds. */
type Actor = (seconds: number) => Face[];

/** Drives the length of the view in 3 s, towards the camera in the far lane or away from it in the near one. */
function driving(model: Face[], start: number, lane: 'near' | 'far'): Actor {
  return (seconds) => {
    const share = (seconds - start) / 3;
    if (share < 0 || share > 1) return [];
    return lane === 'near'
      ? placed(model, [mix(-3, 31, share), 0, 1.8], 0)
      : placed(model, [mix(34, -2, share), 0, 5.2], Math.PI);
  };
}

/** Leaves one door and enters another in 4.4 s, on an arc that reaches `out` metres from the houses. */
function walking(coat: Colour, trousers: Colour, start: number, [from, to]: number[], out: number): Actor {
  const placeAt = (share: number): Vector => [
    mix(doorOf(from), doorOf(to), share),
    KERB_HEIGHT,
    HOUSE_FRONTS + 0.4 - (out + 0.4) * (1 - (2 * share - 1) ** 6),
  ];
  return (seconds) => {
    const share = (seconds - start) / 4.4;
    if (share < 0 || share > 1) return [];
    const [x, , z] = plus(placeAt(share + 0.01), placeAt(share), -1);
    const phase = (2 * Math.PI * placeAt(share)[0]) / STRIDE;
    return placed(walker(coat, trousers, phase), placeAt(share), Math.atan2(z, x));
  };
}

export const TRAFFIC_SECONDS = 12;

/** Returns the faces of all that moves at a time. */
export function traffic(): Actor {
  const actors = [
    driving(vehicle(HATCHBACK, [140, 38, 36]), 0.2, 'far'),
    walking([196, 140, 44], [44, 52, 76], 3.9, [1, 2], 1.5),
    walking([52, 88, 150], [52, 48, 46], 3.8, [2, 1], 0.8),
    driving(vehicle(VAN, [200, 202, 202]), 8.8, 'far'),
    driving(vehicle(HATCHBACK, [44, 66, 104]), 9, 'near'),
  ];
  return (seconds) => actors.flatMap((actor) => actor(seconds));
}
