// Copied texture can meet its rim with a step, which on smooth shading shows as the outline of the brush. A membrane that
// spans those steps is added to it, as in Poisson cloning (Pérez, Gangnet and Blake, 2003).
import { colourChannels, fullScale, levelWriter, neighboursOf, WHITE, type Image } from '../inpaint/image.js';
import { fillSmoothly } from '../inpaint/planes.js';

// Gauss–Seidel sweeps. A smooth fill starts them, so only the detail near the rim is left to converge.
const SWEEPS = 40;

/** In place. `copied` is 1 where the texture is. */
export function levelSeam(image: Image, copied: Uint8Array): void {
  const { data, width, height, channels } = image;
  const [put, unit, around] = [levelWriter(image), WHITE / fullScale(image), new Int32Array(8)];
  const rim = new Map<number, number[]>();
  const inner: number[] = [];
  for (let pixel = copied.indexOf(1); pixel >= 0; pixel = copied.indexOf(1, pixel + 1)) {
    const outside: number[] = [];
    for (let i = neighboursOf(image, pixel, around); i-- > 0;) if (!copied[around[i]]) outside.push(around[i]);
    if (outside.length > 0) rim.set(pixel, outside);
    else inner.push(pixel);
  }
  const offRim = copied.map((_, pixel) => Number(!rim.has(pixel)));
  for (let c = 0; rim.size > 0 && c < colourChannels(image); c++) {
    const membrane = new Float32Array(copied.length);
    for (const [pixel, outside] of rim)
      for (const other of outside)
        membrane[pixel] += (data[other * channels + c] - data[pixel * channels + c]) / outside.length;
    fillSmoothly(membrane, offRim, width);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const pixel of inner) {
        const x = pixel % width;
        const across = membrane[x > 0 ? pixel - 1 : pixel] + membrane[x < width - 1 ? pixel + 1 : pixel];
        const above = membrane[pixel >= width ? pixel - width : pixel];
        membrane[pixel] = (across + above + membrane[pixel < (height - 1) * width ? pixel + width : pixel]) / 4;
      }
    }
    for (const pixel of [...rim.keys(), ...inner])
      put(pixel * channels + c, (data[pixel * channels + c] + membrane[pixel]) * unit);
  }
}
