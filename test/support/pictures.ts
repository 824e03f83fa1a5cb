// Small pictures whose truth is known.
import { makeRandom } from '../../data-scripts/random.js';

/** `valueAt` gives a level, or one for each channel. */
export function drawn(width, height, valueAt) {
  const pixels = Array.from({ length: width * height }, (_, at) => valueAt(at % width, Math.floor(at / width)));
  const data = new Uint8Array(Uint8ClampedArray.from(pixels.flat()));
  return { data, width, height, channels: data.length / (width * height) };
}

export function pixelAt({ data, width, channels }, x, y) {
  return [...data.subarray((y * width + x) * channels, (y * width + x + 1) * channels)];
}

/** With `colour` laid over it, at the opacity that `coverAt` gives. */
export function covered(picture, colour, coverAt) {
  return drawn(picture.width, picture.height, (x, y) =>
    pixelAt(picture, x, y).map((level) => level + Number(coverAt(x, y)) * (colour - level)),
  );
}

export function grainy(picture, deviation) {
  const { normal } = makeRandom(7);
  return drawn(picture.width, picture.height, (x, y) => {
    const grain = deviation * normal();
    return pixelAt(picture, x, y).map((level) => level + grain);
  });
}

export function maskOf({ width, height }, isMarked) {
  return drawn(width, height, (x, y) => 255 * Number(isMarked(x, y)));
}

/** The root mean square difference, over the pixels for which `isCounted` holds. */
export function errorWhere(a, b, isCounted = () => true) {
  let [total, count] = [0, 0];
  a.data.forEach((value, at) => {
    const pixel = Math.floor(at / a.channels);
    if (isCounted(pixel % a.width, Math.floor(pixel / a.width)))
      [total, count] = [total + (value - b.data[at]) ** 2, count + 1];
  });
  return Math.sqrt(total / count);
}

/** A grainy slope with soft light specks, from faint to plain. */
export function dustyPicture(width, height) {
  const slope = drawn(width, height, (x, y) => [70 + x / 2, 90 + y / 2, 110]);
  const coverAt = (x, y) => (0.08 + (0.6 * x) / width) * Math.exp(-(((x % 16) - 8) ** 2 + ((y % 16) - 8) ** 2) / 2.5);
  return grainy(covered(slope, 255, coverAt), 3);
}
