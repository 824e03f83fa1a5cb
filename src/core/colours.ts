export interface Size {
  width: number;
  height: number;
}

export interface Box extends Size {
  left: number;
  top: number;
}

/** An image's colours in grey levels from 0 to 255, whatever its depth. */
export interface Colours extends Size {
  /** 1 if every pixel is grey, else 3. */
  count: 1 | 3;
  data: Uint8Array | Uint16Array | Float32Array;
  /** Values from one pixel to the next, and grey levels per unit of a value. */
  step: number;
  unit: number;
}

/** A copy of a box of a picture that has `width` pixels to a row, and `step` values to a pixel. */
export function cropOf<Data extends Colours['data']>(data: Data, width: number, box: Box, step = 1): Data {
  const crop = new (data.constructor as new (length: number) => Data)(box.width * box.height * step);
  for (let y = 0; y < box.height; y++) {
    const first = ((box.top + y) * width + box.left) * step;
    crop.set(data.subarray(first, first + box.width * step), y * box.width * step);
  }
  return crop;
}
