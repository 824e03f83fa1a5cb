// Settings of `yardClip`, each with one thing that makes video hard.

/** CDnet's label for pixels that are not scored. */
const EITHER = 170;

export const walker = (index) => ({
  left: ((2 * index) % 180) - 20,
  top: 80,
  width: 20,
  height: 24,
  colour: [220, 30, 30],
});
export const car = (label) => ({ left: 60, top: 20, width: 36, height: 22, colour: [20, 40, 210], label });

/** `count(index)` people who stream past, each of the colour that `colourOf` gives for its number. */
export const crowdOf = (count, colourOf) => (index) =>
  Array.from({ length: count(index) }, (_, k) => ({
    left: ((index * (3 + (k % 4)) + 47 * k) % 181) - 14,
    top: ((index * (k % 3) + 31 * k) % 170) - 50,
    width: 14,
    height: 50,
    colour: colourOf(k),
  }));

/** It hides two thirds of every frame, so its masks are rougher than those of the other scenes. */
export const STEADY_CROWD = {
  frames: 200,
  objects: crowdOf(
    () => 66,
    (k) => [37, 91, 53].map((step) => (step * k) % 256),
  ),
};

const jitter = (index, salt) => (Math.imul(index + salt, 0x9e3779b1) >>> 20) % 11;
const withWalker = (settings) => ({ objects: (index) => [walker(index)], ...settings });

export const YARD_SCENES = {
  'camera shake': withWalker({ camera: (index) => [jitter(index, 1) - 5, jitter(index * index, 2) - 5] }),
  'a camera moved': withWalker({ frames: 200, camera: (index) => (index < 90 ? [0, 0] : [35, 25]) }),
  'a camera nudged': withWalker({ frames: 240, camera: (index) => (index < 80 ? [0, 0] : [7, -4]) }),
  'another view, and back': withWalker({ frames: 240, view: (index) => Number(index >= 80 && index < 160) }),
  'a step down in exposure': withWalker({ light: (index) => (index < 60 ? 1 : 0.5) }),
  'a step that burns out': withWalker({ light: (index) => (index < 60 ? 1 : 2) }),
  'a late step from burnt out': withWalker({ frames: 880, light: (index) => (index < 800 ? 2 : 1) }),
  'a fade from black': withWalker({ light: (index) => Math.min(1, 0.02 + index / 20) }),
  'a lamp': withWalker({ light: (index, x) => 0.7 + (index < 60 ? 0 : 0.7 * Math.exp(-(((x - 40) / 30) ** 2))) }),
  "a cloud's shadow": withWalker({ light: (index, x) => 1 - 0.5 * Math.exp(-(((x + 60 - 2.4 * index) / 25) ** 2)) }),
  'a light that drifts': withWalker({
    frames: 1600,
    light: (index, x) => 1 + Math.sin(x / 12) * Math.max(0, (index - 800) / 2000),
  }),
  'an object in the first frame': { objects: (index) => [{ ...car(), left: 60 + 3 * Math.max(0, index - 80) }] },
  'a slow object': { objects: (index) => [{ ...car(), left: 20 + (index >> 1) }] },
  'a large slow object': {
    objects: (index) => [{ ...car(), left: 20 + (index >> 1), top: 30 + (index >> 3), width: 40, height: 40 }],
  },
  'a long stay': { frames: 400, objects: (index) => [walker(index), ...(index > 40 && index < 340 ? [car()] : [])] },
  'a car that parks': {
    frames: 500,
    objects: (index) => [walker(index), ...(index < 100 ? [] : [car(index < 200 ? 255 : index < 300 ? EITHER : 0)])],
  },
  'a car that leaves late': { frames: 920, objects: (index) => [walker(index), ...(index < 820 ? [car(0)] : [])] },
};
