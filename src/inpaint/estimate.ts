// The estimate of the undamaged picture: a plane of brightness and, for colour, two of colour differences. The transform from RGB
// is orthonormal, so it keeps distances.
import { colourChannels, copyOf, levelWriter, type Colours, type Image } from './image.js';
import { fillSmoothly } from './planes.js';

const [THIRD, HALF, SIXTH] = [3, 2, 6].map((count) => 1 / Math.sqrt(count));

/** Writes the pixel's value in each plane. */
export function planeValues({ data, step, unit, count }: Colours, pixel: number, out: Float32Array): void {
  const at = pixel * step;
  if (count === 1) out[0] = data[at] * unit;
  else {
    out[0] = (data[at] + data[at + 1] + data[at + 2]) * unit * THIRD;
    out[1] = (data[at] - data[at + 2]) * unit * HALF;
    out[2] = (data[at] - 2 * data[at + 1] + data[at + 2]) * unit * SIXTH;
  }
}

export function startEstimate(colours: Colours, missing: Uint8Array): Float32Array[] {
  const planes = Array.from({ length: colours.count }, () => new Float32Array(missing.length));
  const values = new Float32Array(3);
  for (let pixel = 0; pixel < missing.length; pixel++) {
    planeValues(colours, pixel, values);
    for (let c = 0; c < planes.length; c++) planes[c][pixel] = values[c];
  }
  for (const plane of planes) fillSmoothly(plane, missing, colours.width);
  return planes;
}

/** Writes the estimate into the image's missing pixels. */
export function putEstimate(image: Image, planes: Float32Array[], missing: Uint8Array): void {
  const put = levelWriter(image);
  const levels = new Float64Array(3);
  for (let pixel = missing.indexOf(1); pixel >= 0; pixel = missing.indexOf(1, pixel + 1)) {
    if (planes.length === 1) levels.fill(planes[0][pixel]);
    else {
      const grey = planes[0][pixel] * THIRD;
      const a = planes[1][pixel] * HALF;
      const b = planes[2][pixel] * SIXTH;
      levels[0] = grey + a + b;
      levels[1] = grey - 2 * b;
      levels[2] = grey - a + b;
    }
    for (let c = 0; c < colourChannels(image); c++) put(pixel * image.channels + c, levels[c]);
  }
}

/** A copy of the image with the estimate at its missing pixels. All else, alpha included, keeps its exact value. */
export function withEstimate(image: Image, planes: Float32Array[], missing: Uint8Array): Image {
  const copy = copyOf(image);
  putEstimate(copy, planes, missing);
  return copy;
}
