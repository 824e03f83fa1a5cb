// What stands still in the street: the road, a terrace of houses and shops, lamps and trees.
import { normalFrom, seededRandom, type Random } from '../../core/random.js';
import { fractal, mix, smoothStep, valueNoise } from '../noise.js';
import type { Colour } from '../picture.js';
import { box, loft, plus, scaled, tube, unit, type Face, type Paint, type Vector } from './shapes.js';

// The road runs from z = 0 to its far kerb, and the pavement from there to the houses.
const ROAD = 7;
export const HOUSE_FRONTS = 10;
export const KERB_HEIGHT = 0.12;
const [FIRST_HOUSE, HOUSE_WIDTH, HOUSES, STOREY] = [-6, 6, 10, 2.9];
const WALLS: Colour[] = [
  [196, 186, 166],
  [150, 108, 92],
  [214, 202, 176],
  [128, 92, 78],
  [172, 180, 180],
  [184, 150, 112],
];
const SHOP_SIGNS: Colour[] = [
  [44, 78, 66],
  [104, 50, 48],
  [46, 60, 92],
];
const WHITE: Colour = [222, 220, 212];
const IRON: Colour = [48, 52, 54];

const noise = valueNoise(2);
const rough = fractal(noise, 4, 0.7);
const fraction = (value: number): number => value - Math.floor(value);

/** The x of the middle of a house's door. */
export const doorOf = (house: number): number => FIRST_HOUSE + HOUSE_WIDTH * house + 5;

/** A colour that is stained, the more so near the ground. */
const weathered =
  (colour: Colour, amount = 0.25): Paint =>
  ([x, y, z]) =>
    scaled(
      colour,
      1 + amount * (rough(1.3 * (x + z), 0.6 * y) - 0.5 + 0.5 * (noise(7 * x, 14 * y) - 0.5) - Math.exp(-y)),
    );

function asphalt([x, , z]: Vector): Colour {
  const isCrossing = x > 12.5 && x < 15.5 && z > 0.4 && fraction(z - 0.25) < 0.5 && z < ROAD - 0.2;
  const isCentreLine = Math.abs(z - ROAD / 2) < 0.06 && fraction(x / 3.5) < 0.55 && Math.abs(x - 14) > 2.6;
  const fromKerb = Math.min(z, ROAD - z);
  const grit = rough(5 * x, 5 * z);
  if (isCrossing || isCentreLine) return scaled(WHITE, 0.62 + 0.4 * grit);
  if (Math.abs(fromKerb - 0.3) < 0.045) return scaled([190, 168, 96], 0.6 + 0.5 * grit);
  const isPatched = (x > 6 && x < 8.6 && z > 4.3 && z < 5.6) || Math.hypot(x - 9, z - 1.9) < 0.35;
  const tyreTracks = 0.04 * Math.cos((8 * Math.PI * z) / ROAD);
  const level = 0.72 + 0.36 * rough(0.15 * x, 0.8 * z) + 0.16 * grit + tyreTracks - 0.25 * Math.exp(-4 * fromKerb);
  return scaled([106, 106, 109], isPatched ? 0.82 * level : level);
}

function paving([x, , z]: Vector): Colour {
  if (Math.min(Math.abs(z), Math.abs(z - ROAD)) < 0.18) return scaled([176, 174, 168], 0.85 + 0.25 * noise(2 * x, 0));
  const row = Math.floor(z / 0.6);
  const along = x / 0.9 + row / 2;
  const joint = fraction(along) < 0.05 || fraction(z / 0.6) < 0.07 ? 0.18 : 0;
  return scaled([164, 157, 146], 0.78 + 0.12 * noise(Math.floor(along), row) + 0.3 * rough(x, z) - joint);
}

/** A frame with panes and a sill. The glass mirrors patches of sky, and some windows have a blind. */
function windowAt(left: number, bottom: number, width: number, height: number, random: Random): Face[] {
  const [right, top, z] = [left + width, bottom + height, HOUSE_FRONTS];
  const blind = top - height * Math.max(0, random() - 0.5);
  const glass: Paint = ([x, y]) => {
    if (Math.min(x - left, right - x, y - bottom, top - y) < 0.07 || Math.abs(x - left - width / 2) < 0.03)
      return WHITE;
    const depth = 0.45 + 0.55 * smoothStep(3 * Math.min(top - y, right - x));
    return scaled(y > blind ? [170, 164, 148] : plus([20, 24, 28], [110, 122, 134], rough(1.5 * x, 2 * y) ** 2), depth);
  };
  return [
    ...box([left, bottom, z - 0.03], [right, top, z], glass),
    ...box([left - 0.1, bottom - 0.1, z - 0.14], [right + 0.1, bottom, z], WHITE),
  ];
}

function house(index: number, random: Random): Face[] {
  const [left, z] = [FIRST_HOUSE + HOUSE_WIDTH * index, HOUSE_FRONTS];
  const [right, door, storeys] = [left + HOUSE_WIDTH, doorOf(index), index === 1 || index === 3 ? 3 : 2];
  const eaves = storeys * STOREY + 0.6 * random();
  const wall = weathered(WALLS[index % WALLS.length]);
  const tiles = weathered(index % 2 ? [84, 84, 92] : [132, 88, 70], 0.5);
  const gable = (x: number): Vector[] => [
    [x, eaves, z - 0.3],
    [x, eaves + 2.4, z + 3.5],
    [x, eaves, z + 7],
  ];
  const sign = SHOP_SIGNS[index % SHOP_SIGNS.length];
  const lettering: Paint = ([x, y]) =>
    Math.abs(y - 2.72) < 0.11 && Math.abs(x - left - 3) < 1.5 && noise(11 * x, 7 * y) > 0.5 ? WHITE : sign;
  const faces = [
    ...box([left, 0, z], [right, eaves, z + 7], wall),
    ...loft([gable(left), gable(right)], (_, side) => (side < 0 ? wall : tiles)),
    ...box([left + 0.2, eaves, z + 2.6], [left + 0.8, eaves + 3.2, z + 3.8], weathered(WALLS[1])),
    ...tube([left, 0, z - 0.07], [left, eaves, z - 0.07], [0.05, 0.05], IRON),
    ...box([door - 0.6, 0, z - 0.02], [door + 0.6, 2.35, z], WHITE),
    ...box([door - 0.5, 0, z - 0.03], [door + 0.5, 2.25, z], scaled(sign, 0.45)),
  ];
  if (index % 4 === 0) faces.push(...[0.7, 2.6].flatMap((x) => windowAt(left + x, 1, 1.1, 1.4, random)));
  else {
    faces.push(...windowAt(left + 0.5, 0.6, 3.5, 1.75, random));
    faces.push(...box([left + 0.3, 2.45, z - 0.2], [right - 0.3, 3, z], lettering));
  }
  for (let storey = 1; storey < storeys; storey++)
    faces.push(...[0.7, 2.5, 4.3].flatMap((x) => windowAt(left + x, storey * STOREY + 0.8, 1, 1.5, random)));
  return faces;
}

function lamp(x: number, z: number): Face[] {
  return [
    ...tube([x, 0, z], [x, 4.2, z], [0.09, 0.05, 0.04], IRON),
    ...tube([x, 4.2, z], [x, 4.6, z], [0.1, 0.2], WHITE),
    ...tube([x, 4.6, z], [x, 4.8, z], [0.25, 0.02], IRON),
  ];
}

/** Boughs, each of which ends in a cluster of leaves. */
function tree(x: number, z: number, random: Random): Record<'wood' | 'leaves', Face[]> {
  const bark = weathered([84, 72, 58], 0.6);
  const anyDirection = (): Vector => unit([normalFrom(random), normalFrom(random), normalFrom(random)]);
  const fork: Vector = [x + 0.1, 2.6, z];
  const [wood, leaves]: Face[][] = [tube([x, 0, z], fork, [0.17, 0.12, 0.11], bark), []];
  for (let bough = 0; bough < 34; bough++) {
    const end = plus([x, 4.7, z], anyDirection(), mix(0.7, 1.7, random()));
    wood.push(...tube(fork, end, [0.06, 0.015], bark, 3));
    for (let leaf = 0; leaf < 100; leaf++) {
      const centre = plus(end, anyDirection(), 0.65 * Math.sqrt(random()));
      const corners = [0, 1, 2].map(() => plus(centre, anyDirection(), 0.14));
      leaves.push({ corners, paint: plus([58, 80, 44], [62, 58, 30], random()) });
    }
  }
  return { wood, leaves };
}

/** The leaves are apart from the `solids`, as they stir. */
export function scenery(): Record<'solids' | 'leaves', Face[]> {
  const random = seededRandom(1);
  const trees = [5.6, 19.5, 31].map((x) => tree(x, ROAD + 0.7, random));
  const solids = [
    ...box([-20, -1, 0], [90, 0, ROAD], asphalt),
    ...box([-20, -1, -9], [90, KERB_HEIGHT, 0], paving),
    ...box([-20, -1, ROAD], [90, KERB_HEIGHT, 20], paving),
    ...Array.from({ length: HOUSES }, (_, index) => house(index, random)).flat(),
    ...[12, 26].flatMap((x) => lamp(x, ROAD + 0.4)),
    ...[6, 8, 10, 12, 16].flatMap((x) => tube([x, 0, -0.4], [x, 1, -0.4], [0.08, 0.06, 0.06, 0.07], IRON)),
    ...trees.flatMap(({ wood }) => wood),
  ];
  return { solids, leaves: trees.flatMap(({ leaves }) => leaves) };
}
