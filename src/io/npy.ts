// NumPy's .npy format, versions 1 to 3: a magic string, a Python dictionary as text, then the raw values.
import { open, type FileHandle } from 'node:fs/promises';
import { InputError } from '../core/errors.js';
import { checkShape, type Floats, type Matrix } from '../core/matrix.js';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65_536;
const TRANSFER_BYTES = 1 << 22;
const DATA_ALIGNMENT = 64;

type Values = ArrayLike<number | bigint> & ArrayBufferView;
const TYPES: Record<string, new (buffer: ArrayBuffer) => Values> = {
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

interface Header {
  type: string;
  width: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  rows: number;
  cols: number;
  dataStart: number;
}

export function isNpy(start: Buffer): boolean {
  return start.toString('latin1', 0, MAGIC.length) === MAGIC;
}

async function readHeader(file: FileHandle, path: string): Promise<Header> {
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
  if (shape.length !== 2) {
    throw new InputError(
      `${path} has the shape (${shapeText}), and a matrix has two dimensions; reshape it before saving`,
    );
  }
  const [rows, cols] = shape;
  return {
    type,
    width: Number(type[1]),
    bigEndian: endian === '>',
    fortranOrder: order === 'True',
    rows,
    cols,
    dataStart,
  };
}

async function readFully(file: FileHandle, bytes: Uint8Array, position: number, path: string): Promise<void> {
  for (let at = 0; at < bytes.length;) {
    const { bytesRead } = await file.read(bytes, at, bytes.length - at, position + at);
    if (bytesRead === 0) throw new InputError(`${path} shrank while it was read; try again when it is complete`);
    at += bytesRead;
  }
}

/** Float32 stays float32; every other type becomes float64. */
export async function readNpy(path: string): Promise<Matrix> {
  const file = await open(path);
  try {
    const { type, width, bigEndian, fortranOrder, rows, cols, dataStart } = await readHeader(file, path);
    checkShape(rows, cols, path);
    const bytes = rows * cols * width;
    const present = (await file.stat()).size - dataStart;
    if (present < bytes) {
      throw new InputError(
        `${path} is truncated: ${rows} × ${cols} values need ${bytes} bytes, and it has ${present}; save or copy it again`,
      );
    }

    const data = type === 'f4' ? new Float32Array(rows * cols) : new Float64Array(rows * cols);
    const transfer = Buffer.from(new ArrayBuffer(Math.min(bytes, TRANSFER_BYTES)));
    const values = new TYPES[type](transfer.buffer);
    for (let done = 0; done < data.length; done += values.length) {
      const count = Math.min(values.length, data.length - done);
      await readFully(file, transfer.subarray(0, count * width), dataStart + done * width, path);
      if (bigEndian && width > 1) transfer[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
      if (!fortranOrder && type[0] === 'f') data.set((values as Floats).subarray(0, count), done);
      else {
        for (let i = 0, at = done; i < count; i++, at++) {
          data[fortranOrder ? (at % rows) * cols + Math.floor(at / rows) : at] = Number(values[i]);
        }
      }
    }
    return { data, rows, cols };
  } finally {
    await file.close();
  }
}

/** Bytes are written as booleans. */
export async function writeNpy(path: string, { data, rows, cols }: Matrix<Floats | Uint8Array>): Promise<void> {
  const type = data instanceof Uint8Array ? '|b1' : `<f${data.BYTES_PER_ELEMENT}`;
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${rows}, ${cols}), }`;
  const size = Math.ceil((10 + text.length + 1) / DATA_ALIGNMENT) * DATA_ALIGNMENT;
  const header = Buffer.from(`${`${MAGIC}\x01\x00..${text}`.padEnd(size - 1)}\n`, 'latin1');
  header.writeUInt16LE(size - 10, 8);
  const file = await open(path, 'w');
  try {
    await file.writeFile(header);
    await file.writeFile(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  } finally {
    await file.close();
  }
}
