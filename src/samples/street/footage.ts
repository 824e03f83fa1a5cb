// What a camera on a pole records of the street, with the true mask of each frame.
import { normalFrom, seededRandom } from '../../core/random.js';
import { mix, smoothStep, valueNoise } from '../noise.js';
import { Camera } from './camera.js';
import { facing, lit, renderStill, SUN, type Still } from './light.js';
import { KERB_HEIGHT, scenery } from './scenery.js';
import { colourAt, plus, type Face } from './shapes.js';
import { traffic, TRAFFIC_SECONDS } from './traffic.js';

export interface Footage extends Record<'width' | 'height' | 'frames', number> {
  /** `mask` is 255 where a vehicle or a person covers at least half of the pixel. Their shadows are not in it. */
  frame(index: number): Record<'pixels' | 'mask', Uint8Array>;
}

// The scene is drawn at twice the size each way, so that edges are smooth.
const SAMPLES_PER_PIXEL = 4;
// In grey levels.
const SENSOR_NOISE = 2.2;
// How far the leaves sway, as a share of the width.
const SWAY = 0.0025;

/** The pixel of a frame to which a sample of the camera's belongs. */
const pixelOf = (sample: number, { width }: Camera): number =>
  (Math.floor(sample / width) >> 1) * (width >> 1) + ((sample % width) >> 1);

/** Returns a function that draws faces and their shadows over a frame of the still scene, and gives their mask. */
function trafficPainter(camera: Camera, still: Still): (faces: Face[], frame: Float32Array) => Uint8Array {
  const [colours, depths] = [still.colours.slice(), still.depths.slice()];
  const isChanged = new Uint8Array(depths.length);
  return (faces, frame) => {
    const changed: number[] = [];
    const paint = (sample: number, source: ArrayLike<number>, from: number): void => {
      if (!isChanged[sample]) changed.push(sample);
      isChanged[sample] = 1;
      for (let c = 0; c < 3; c++) colours[3 * sample + c] = source[from + c];
    };
    for (const { corners } of faces) {
      const shadow = corners.map((at) => plus(at, SUN, (KERB_HEIGHT + 0.01 - at[1]) / SUN[1]));
      camera.rasterise(shadow, depths, (sample) => {
        if (!isChanged[sample]) paint(sample, still.shaded, 3 * sample);
      });
    }
    for (const face of faces) {
      const [corner] = face.corners;
      const colour = lit(colourAt(face, corner), facing(face, camera.eye), camera.project(corner)[2], 1);
      camera.rasterise(face.corners, depths, (sample, depth) => {
        depths[sample] = depth;
        paint(sample, colour, 0);
      });
    }
    const [covered, mask] = [0, 1].map(() => new Uint8Array(frame.length / 3));
    for (const sample of changed) {
      const pixel = pixelOf(sample, camera);
      for (let c = 0; c < 3; c++)
        frame[3 * pixel + c] += (colours[3 * sample + c] - still.colours[3 * sample + c]) / SAMPLES_PER_PIXEL;
      if (depths[sample] < still.depths[sample] && ++covered[pixel] >= SAMPLES_PER_PIXEL / 2) mask[pixel] = 255;
      depths[sample] = still.depths[sample];
      isChanged[sample] = 0;
    }
    return mask;
  };
}

/** Shifts each of the `leafy` pixels sideways, as gusts pass through the trees. */
function wind(scene: Float32Array, width: number, leafy: number[]): (seconds: number, frame: Float32Array) => void {
  const gusts = valueNoise(4);
  return (seconds, frame) => {
    for (const pixel of leafy) {
      const [x, y] = [(pixel % width) / width, pixel / width ** 2];
      const shift = 2 * SWAY * width * (gusts(30 * x - 2.5 * seconds, 30 * y + seconds) - 0.5);
      const from = 3 * Math.max(0, pixel + Math.floor(shift));
      for (let c = 0; c < 3; c++)
        frame[3 * pixel + c] = mix(scene[from + c], scene[from + 3 + c], shift - Math.floor(shift));
    }
  };
}

/** All the traffic, spread over `frames`; 300 give its true speed at 25 a second. It is composed for sides of 16 to 9. */
export function streetFootage(width: number, height: number, frames: number): Footage {
  const camera = new Camera([0, 5.2, -6], [10.2, 1.9, 7], 0.95, 2 * width, 2 * height);
  const { solids, leaves } = scenery();
  const still = renderStill(camera, [...solids, ...leaves]);
  const scene = new Float32Array(3 * width * height);
  const leafy = new Set<number>();
  still.indices.forEach((index, sample) => {
    const pixel = pixelOf(sample, camera);
    for (let c = 0; c < 3; c++) scene[3 * pixel + c] += still.colours[3 * sample + c] / SAMPLES_PER_PIXEL;
    if (index >= solids.length) leafy.add(pixel);
  });

  const [stir, drawTraffic, trafficAt] = [wind(scene, width, [...leafy]), trafficPainter(camera, still), traffic()];
  // Each frame takes its noise from another place in one table, which is far quicker than drawing it afresh.
  const random = seededRandom(0);
  const noise = new Float32Array(2 * width * height).map(() => SENSOR_NOISE * normalFrom(random));
  const noiseless = new Float32Array(scene.length);

  function frame(index: number): ReturnType<Footage['frame']> {
    const seconds = (index * TRAFFIC_SECONDS) / frames;
    noiseless.set(scene);
    stir(seconds, noiseless);
    const mask = drawTraffic(trafficAt(seconds), noiseless);
    // A cloud comes over, and passes.
    const gain = 1.04 - 0.2 * smoothStep(1.3 - Math.abs(seconds - 7) / 4);
    const offset = Math.floor(seededRandom(index)() * mask.length);
    const pixels = new Uint8ClampedArray(noiseless.length);
    for (let pixel = 0, at = 0; pixel < mask.length; pixel++, at += 3) {
      const error = noise[offset + pixel];
      pixels[at] = gain * noiseless[at] + error;
      pixels[at + 1] = gain * noiseless[at + 1] + error;
      pixels[at + 2] = gain * noiseless[at + 2] + error;
    }
    return { pixels: new Uint8Array(pixels.buffer), mask };
  }
  return { width, height, frames, frame };
}
