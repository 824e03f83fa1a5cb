// NumPy's .npy format, versions 1 to 3: a magic string, a Python dictionary as text, then the raw values.
import type { FileHandle } from 'node:fs/promises';
import { tupleOf } from '../../batch/axes.js';
import { InputError } from '../../core/errors.js';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65_536;
const DATA_ALIGNMENT = 64;

export type Values = ArrayLike<number | bigint> & ArrayBufferView;
export const TYPES: Record<string, new (buffer: ArrayBuffer) => Values> = {
  f4: Float32Array,
  f8: Float64Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  u8: BigUint64Array,
  b1: Uint8Array,
};

export interface Header {
  type: string;
  width: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  dataStart: number;
}

export function isNpy(start: Buffer): boolean {
  return start.toString('latin1', 0, MAGIC.length) === MAGIC;
}

export async function readHeader(file: FileHandle, path: string): Promise<Header> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(MAX_HEADER_BYTES), 0, MAX_HEADER_BYTES, 0);
  if (!isNpy(buffer)) throw new InputError(`${path} is not a .npy file; write it with numpy.save, or give a CSV file`);
  const textStart = buffer[6] === 1 ? 10 : 12;
  const dataStart = textStart + (buffer[6] === 1 ? buffer.readUInt16LE(8) : buffer.readUInt32LE(8));
  const text = buffer.toString('latin1', textStart, dataStart);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text)?.[1];
  const shapeText = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  if (dataStart > bytesRead || !order || shapeText === undefined) {
    throw new InputError(`${path} has a truncated or damaged header; write it again with numpy.save`);
  }

  const [, endian, type] = /['"]descr['"]\s*:\s*['"]([<>|=]?)(\w+)/.exec(text) ?? ['', '', 'records'];
  if (!Object.hasOwn(TYPES, type)) {
    throw new InputError(
      `${path} holds values of type ${type}; save it as float32, float64 or integers, as with array.astype(float)`,
    );
  }
  const shape = shapeText.match(/\d+/g)?.map(Number) ?? [];
  return { type, width: Number(type[1]), bigEndian: endian === '>', fortranOrder: order === 'True', shape, dataStart };
}

/** For values in row-major order. `type` is NumPy's name for them, such as `<f8`. */
export function headerOf(type: string, ...shape: number[]): Buffer {
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': ${tupleOf(shape)}, }`;
  const size = Math.ceil((10 + text.length + 1) / DATA_ALIGNMENT) * DATA_ALIGNMENT;
  const header = Buffer.from(`${`${MAGIC}\x01\x00..${text}`.padEnd(size - 1)}\n`, 'latin1');
  header.writeUInt16LE(size - 10, 8);
  return header;
}
