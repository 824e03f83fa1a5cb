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
