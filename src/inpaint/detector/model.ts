// The trained network, as `training/network.py` writes it.
import { KERNEL_SIDES, type Convolution, type Shape } from '../../backend/network.js';
import type { Detector } from '../../backend/restoration.js';

export type { Detector };

const LETTERING = ['caption', 'watermark'];

interface Header {
  format: string;
  version: number;
  inputs: number;
  kinds: string[];
  layers: { shape: Shape; outputs: number; adds: number | null }[];
}

export function parseDetector(bytes: Uint8Array): Detector {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 4 + view.getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(4, at))) as Header;
  if (header.format !== 'capfit-detector' || header.version !== 1) throw new Error('the file has another format');
  const take = (count: number): Float32Array => {
    const values = new Float32Array(count);
    for (let i = 0; i < count; i++, at += 4) values[i] = view.getFloat32(at, true);
    return values;
  };
  const network = header.layers.map(({ shape, outputs, adds }, index): Convolution => {
    const inputs = header.layers[index - 1]?.outputs ?? header.inputs;
    const weights = take(KERNEL_SIDES[shape] ** 2 * inputs * outputs);
    return { shape, inputs, outputs, weights, biases: take(outputs), adds: adds ?? undefined };
  });
  return { network, kinds: header.kinds, upright: header.kinds.map((kind) => LETTERING.includes(kind)) };
}
