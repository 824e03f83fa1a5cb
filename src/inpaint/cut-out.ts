// A cut-out is clear along its border. Clear pixels within a picture are more likely damage that was erased.
import { alphaAt, fullScale, type Image, type Size } from './image.js';
import { eachComponent, maskWhere } from './morphology.js';

function isOnBorder({ width, height }: Size, pixel: number): boolean {
  return pixel < width || pixel >= width * (height - 1) || (pixel + 1) % width < 2;
}

function isMargin({ width, height }: Size, pixelsOnBorder: number): boolean {
  return pixelsOnBorder >= (width + height) / 4;
}

/** 1 in each clear area that runs along much of the border. */
export function marginOf(picture: Image): Uint8Array {
  const margin = new Uint8Array(picture.width * picture.height);
  const clear = maskWhere(picture, (pixel) => alphaAt(picture, pixel) < 1);
  eachComponent(clear, picture, (pixels) => {
    const onBorder = pixels.filter((pixel) => isOnBorder(picture, pixel));
    if (isMargin(picture, onBorder.length)) for (const pixel of pixels) margin[pixel] = 1;
  });
  return margin;
}

export function hasErasedPixels(image: Image): boolean {
  if (image.channels % 2 === 1) return false;
  let [clear, clearOnBorder] = [0, 0];
  for (let pixel = 0; pixel < image.width * image.height; pixel++) {
    if (alphaAt(image, pixel) > 0) continue;
    clear++;
    if (isOnBorder(image, pixel)) clearOnBorder++;
  }
  return clear > 2 * clearOnBorder && !isMargin(image, clearOnBorder);
}

/** In place, where the mask is set: a repair under erased pixels would not be seen. */
export function makeOpaque(image: Image, mask: Uint8Array): void {
  const { data, channels } = image;
  for (let pixel = 0; channels % 2 === 0 && pixel < mask.length; pixel++)
    if (mask[pixel]) data[(pixel + 1) * channels - 1] = fullScale(image);
}
