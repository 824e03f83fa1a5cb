// The view in the demo's photograph: mountains under clouds, mirrored in a lake, with firs on its shores.
import { seededRandom, type Random } from '../../core/random.js';
import { fractal, mix, smoothStep, valueNoise } from '../noise.js';
import { Layer } from './layer.js';

// The far shore, as a share of the height from the top.
const HORIZON = 0.63;
// The terrain lies between these distances from the camera, in kilometres.
const [NEAR, FAR] = [1.6, 6];
const HAZE = 0.74;
const SEED = 5;

const noise = valueNoise(SEED);
const rough = fractal(noise, 5, 0.55);
const ridges = fractal((x, y) => (1 - Math.abs(2 * noise(x, y) - 1)) ** 1.5, 8, 0.48);

function paintSky(view: Layer): void {
  view.update((_, column, row) => {
    const up = HORIZON - row / view.height;
    if (up < 0) return HAZE;
    // Clouds lie in a plane overhead, so they crowd towards the horizon.
    const x = (1.7 * (column / view.width - 0.5)) / (up + 0.2) + 11;
    const y = 2.6 / (up + 0.2);
    const cloud = rough(x, y);
    const lit = 0.86 + 0.9 * (cloud - rough(x - 0.08, y - 0.14));
    return mix(0.86 - 0.6 * up, lit, smoothStep(4.5 * (cloud - 0.44)));
  });
}

/** In kilometres: a range at the back, and lower slopes on both sides of the valley. */
function altitude(x: number, z: number): number {
  const range = 1.75 * smoothStep((z - 2.5) / 2.2) * (0.62 + 0.38 * Math.exp(-((x + 0.3) ** 2)));
  const sides = 0.75 * smoothStep((z - NEAR) / 0.9) * smoothStep(Math.abs(x - 0.1) / 1.7);
  return Math.max(range, sides) * (0.25 + ridges(0.8 * x + 20, 0.8 * z + 9));
}

/** Draws the terrain in slices from near to far, each where it rises above those before it. */
function paintMountains(view: Layer): void {
  const { width, height, values } = view;
  const sky = values.slice();
  const skyline = new Float32Array(width).fill(HORIZON * height);
  const slices = Math.round(1.5 * height);
  let nearer = new Float32Array(width);
  for (let slice = 0; slice < slices; slice++) {
    const z = NEAR * (FAR / NEAR) ** (slice / slices);
    const [dx, dz] = [(1.2 * z) / width, (z * Math.log(FAR / NEAR)) / slices];
    const altitudes = nearer.map((_, column) => altitude((column - width / 2) * dx, z));
    // The sun is on the left, so a peak's shadow sinks towards the right.
    let shadow = 0;
    for (let column = 0; column < width; column++) {
      const [x, y] = [(column - width / 2) * dx, altitudes[column]];
      shadow = Math.max(shadow - 0.6 * dx, y);
      const top = Math.max(0, height * (HORIZON - (1.3 * y) / z));
      if (top >= skyline[column]) continue;
      const [east, north] = [(y - altitudes[Math.max(0, column - 1)]) / dx, (y - nearer[column]) / dz];
      const steepness = Math.hypot(east, north, 1);
      const sun = Math.max(0, (0.8 * east + 0.15 * north + 0.55) / steepness) * smoothStep(1 - 25 * (shadow - y));
      const patches = rough(7 * x, 7 * z + 9 * y);
      const snow = smoothStep(4 * (y - 0.6 + 0.9 * (patches - 0.5) - 0.2 * (steepness - 1)));
      const forest = smoothStep(9 * (0.42 - y + 0.6 * (patches - 0.5)));
      const trees = 0.07 + 0.2 * noise(130 * x, 90 * y + 40 * z);
      const albedo = mix(mix(0.2 + 0.4 * patches, trees, forest), 0.88, snow);
      // Mist lies low in the valley.
      const haze = 1 - Math.exp(-0.16 * (z - 1.2) * (1 + 1.6 * Math.exp(-7 * y)));
      const value = mix(albedo * (0.36 + 0.78 * sun), HAZE, haze);
      for (let row = Math.floor(top); row < skyline[column]; row++) {
        // The pixel on the skyline is shared with what lies behind, which is still to be drawn.
        const cover = Math.min(row + 1, skyline[column]) - Math.max(row, top);
        values[row * width + column] += cover * (value - sky[row * width + column]);
      }
      skyline[column] = top;
    }
    nearer = altitudes;
  }
}

/** A trunk with drooping branches. `x`, `foot` and `size` are in pixels. */
function paintFir(view: Layer, x: number, foot: number, size: number, shade: number, random: Random): void {
  const lean = 0.05 * (random() - 0.5);
  for (let up = 0; up < size; up += 0.5) view.dab(x + lean * up, foot - up, 0.2 + 0.009 * (size - up), shade);
  for (let branch = 0; branch < 30 + 0.7 * size; branch++) {
    const up = size * mix(0.12, 0.99, random());
    const reach = (0.22 * (size - up) + 0.01 * size) * Math.cos(Math.PI * random()) * mix(0.6, 1.15, random());
    const length = Math.abs(reach);
    const tone = shade + 0.13 * random() * (reach < 0 ? 1 : 0.35);
    for (let along = 0; along < length; along += 0.35) {
      const share = along / length;
      const droop = length * share * (0.65 - 0.35 * share) + 0.028 * size * (1.1 - share) * random() ** 2;
      const radius = 0.35 + 0.003 * size * random();
      view.dab(x + lean * up + share * reach, foot - up + droop, radius, mix(shade, tone, 2 * share * random()));
    }
  }
}

/** Mirrors what is above the horizon. The ripples grow towards the camera. */
function paintLake(view: Layer): void {
  const { width, height, values } = view;
  const shore = Math.floor(HORIZON * height);
  const clamp = (value: number, end: number): number => Math.min(end - 1, Math.max(0, Math.round(value)));
  view.update((value, column, row) => {
    if (row < shore) return value;
    const down = (row - shore) / height;
    const [x, y] = [(column / width - 0.5) / (down + 0.12), 1 / (down + 0.12)];
    const ripple = rough(5 * x, 22 * y) - 0.5;
    const across = clamp(column + 0.05 * width * (down + 0.05) * ripple, width);
    let mirrored = 0;
    for (let tap = 0; tap < 5; tap++)
      mirrored +=
        values[clamp(shore - 1 - (row - shore) * (1 + 0.3 * ripple + 0.02 * tap), shore) * width + across] / 5;
    // Where a breeze ruffles the water, it shows the sky instead.
    const breeze = smoothStep(5 * (rough(0.3 * x + 4, 2.2 * y) - 0.56)) + 0.5 * Math.exp(-70 * down);
    return mix(mirrored * (0.84 - 0.5 * down), 0.6 + 0.3 * ripple, Math.min(1, 0.05 + 0.5 * breeze));
  });
}

/** The near bank, which rises to the right, with its grass and its tall firs. */
function paintBank(view: Layer, random: Random): void {
  const { width, height } = view;
  const edge = (x: number): number => height * (1.04 - 0.2 * smoothStep(2 * (x - 0.42)) - 0.07 * rough(9 * x, 3));
  view.update((value, column, row) => {
    const cover = smoothStep(row - edge(column / width));
    return cover > 0 ? mix(value, 0.6 * rough((40 * column) / width, (60 * row) / height) ** 2, cover) : value;
  });
  for (const [x, size] of [
    [0.79, 0.4],
    [0.87, 0.76],
    [0.965, 0.62],
  ])
    paintFir(view, x * width, edge(x) + 0.03 * height, size * height, 0.04, random);
  for (let blade = 0; blade < 5 * width; blade++) {
    const x = random();
    const foot = edge(x) + 0.2 * height * random();
    const [length, lean, shade] = [0.035 * height * random(), random() - 0.4, 0.04 + 0.4 * random() ** 3];
    for (let up = 0; up < length; up++) view.dab(x * width + (lean * up * up) / length, foot - up, 0.35, shade);
  }
}

export function mountainLake(width: number, height: number): Layer {
  const view = new Layer(width, height);
  const random = seededRandom(SEED);
  paintSky(view);
  paintMountains(view);
  // Three rows of firs on the far shore. The last, on the left, is nearer.
  for (const { count, size, shade, end } of [
    { count: 330, size: 0.028, shade: 0.3, end: 1 },
    { count: 120, size: 0.075, shade: 0.2, end: 0.42 },
    { count: 40, size: 0.17, shade: 0.08, end: 0.26 },
  ]) {
    for (let tree = 0; tree < count; tree++) {
      const x = end * random();
      const stature = size * mix(0.45, 1.1, random()) * (end < 1 ? 1.15 - x / end : 0.4 + rough(9 * x, 1));
      paintFir(view, x * width, (HORIZON + 0.1 * stature) * height, stature * height, shade, random);
    }
  }
  paintLake(view);
  paintBank(view, random);
  return view;
}
