// What handling does to a print. Each mark is uneven and partly clear, as real ones are.
import { normalFrom, seededRandom, type Random } from '../../core/random.js';
import { fractal, mix, smoothStep, valueNoise } from '../noise.js';
import { Layer } from './layer.js';

/** Lengths are in pixels, and the angle in radians. */
interface Stroke extends Record<'x' | 'y' | 'angle' | 'length' | 'radius' | 'opacity', number> {
  /** How far the direction strays from `angle`, and over what length it changes. */
  wander: [radians: number, length: number];
  /** From 0 to 1: how much the width and the opacity vary along it. */
  uneven: number;
}

const STEP = 0.5;
const SEED = 3;
const rough = fractal(valueNoise(SEED), 4, 0.7);

/** Returns the points that it passed. */
function drawStroke(layer: Layer, stroke: Stroke, random: Random): [number, number][] {
  const { angle, length, radius, opacity, wander, uneven } = stroke;
  const lane = 1000 * random();
  const path: [number, number][] = [];
  for (let along = 0, { x, y } = stroke; along < length; along += STEP) {
    const heading = angle + 4 * wander[0] * (rough(along / wander[1], lane) - 0.5);
    x += STEP * Math.cos(heading);
    y += STEP * Math.sin(heading);
    const taper = smoothStep(0.3 + (5 * Math.min(along, length - along)) / length);
    const pressure = mix(1, smoothStep(2.4 * rough(along / 14, lane + 9) - 0.55), uneven) * taper;
    const fray = (): number => 1.6 * uneven * radius * (random() - 0.5);
    const flaking = 1 - uneven * rough(along / 2, lane + 20);
    layer.dab(x + fray(), y + fray(), radius * (0.3 + pressure * flaking), opacity * Math.sqrt(pressure * flaking));
    path.push([x, y]);
  }
  return path;
}

/** A fold cracks the emulsion along a jagged line, from which finer cracks branch. */
function drawCrease(layer: Layer, line: Pick<Stroke, 'x' | 'y' | 'angle' | 'length'>, random: Random): void {
  const path = drawStroke(layer, { ...line, radius: 1.35, opacity: 1, wander: [0.5, 16], uneven: 0.8 }, random);
  for (let count = line.length / 45; count > 0; count--) {
    const [x, y] = path[Math.floor(random() * path.length)];
    const branch = { x, y, angle: line.angle + normalFrom(random), length: mix(8, 35, random()) };
    drawStroke(layer, { ...branch, radius: 0.7, opacity: 0.75, wander: [0.7, 8], uneven: 0.6 }, random);
  }
}

/** The opacity of the `light` marks, which bare the paper, and of the `dark` dirt. A mark is as wide at any size. */
export function wear(width: number, height: number): Record<'light' | 'dark', Layer> {
  const random = seededRandom(SEED);
  const [light, dark] = [new Layer(width, height), new Layer(width, height)];
  const anywhere = (): Pick<Stroke, 'x' | 'y' | 'angle'> => ({
    x: width * random(),
    y: height * random(),
    angle: 2 * Math.PI * random(),
  });

  for (let speck = 0; speck < (width * height) / 1100; speck++) {
    const radius = 0.55 + 1.2 * random() ** 4;
    const shape = { length: 1 + 3 * radius * random(), radius, opacity: mix(0.5, 0.95, random()) };
    drawStroke(speck % 8 ? light : dark, { ...anywhere(), ...shape, wander: [2, 3], uneven: 0.3 }, random);
  }
  for (let scratch = 0; scratch < width / 50; scratch++) {
    const shape = { length: width * mix(0.08, 0.3, random()), radius: mix(0.5, 0.9, random()) };
    const opacity = mix(0.55, 0.95, random());
    drawStroke(light, { ...anywhere(), ...shape, opacity, wander: [0.2, 120], uneven: 0.75 }, random);
  }
  // A hair on the negative prints white.
  for (let hair = 0; hair < width / 100; hair++) {
    const shape = { length: mix(25, 70, random()), radius: 0.6, opacity: 0.75 };
    drawStroke(light, { ...anywhere(), ...shape, wander: [1.8, 45], uneven: 0.2 }, random);
  }
  drawCrease(light, { x: 0.62 * width, y: 0, angle: 1.72, length: 1.06 * height }, random);
  drawCrease(light, { x: 0, y: 0.7 * height, angle: 0.8, length: 0.44 * height }, random);
  // The scanner's lens softens the marks too.
  for (const layer of [light, dark]) layer.blur(0.1);
  return { light, dark };
}
