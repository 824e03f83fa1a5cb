import { readSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { InputError } from '../../core/errors.js';
import { checkShape, type Floats, type Matrix } from '../../core/matrix.js';
import { statInput, withFileErrors } from '../file-errors.js';
import { readHeader, TYPES, type Header, type Values } from './header.js';

const TRANSFER_BYTES = 1 << 22;
// A gap of fewer bytes is read, as that takes less time than another call.
const LEAST_GAP = 1 << 16;
// Reads block, so all readers can share it.
const transfer = Buffer.from(new ArrayBuffer(TRANSFER_BYTES));

/**
 * Reads stretches of the first axis of an array with at most three, so the file may be larger than memory.
 * It blocks while it reads: a thread of the pool would have to wait for a core, as the fits keep them all busy.
 */
export class NpyReader {
  readonly shape: number[];
  /** Whether the values are float32. */
  readonly single: boolean;
  private readonly values: Values;

  private constructor(
    readonly path: string,
    private readonly file: FileHandle,
    private readonly header: Header,
  ) {
    this.shape = header.shape;
    this.single = header.type === 'f4';
    this.values = new TYPES[header.type](transfer.buffer);
  }

  /** Lends a reader to a job. `checkArray` sees the shape before the file's length is held against it. */
  static async use<Result>(
    path: string,
    job: (reader: NpyReader) => Promise<Result>,
    checkArray?: (shape: number[]) => void,
  ): Promise<Result> {
    const stats = await statInput(path);
    if (!stats.isFile()) throw new InputError(`${path} is not a regular file; give a .npy file`);
    const file = await withFileErrors('read', path, () => open(path));
    try {
      const header = await readHeader(file, path);
      checkArray?.(header.shape);
      const bytes = header.shape.reduce((total, size) => total * size, header.width);
      const present = stats.size - header.dataStart;
      if (present < bytes) {
        throw new InputError(
          `${path} is truncated: ${header.shape.join(' × ')} values need ${bytes} bytes, and it has ${present}; save or copy it again`,
        );
      }
      return await job(new NpyReader(path, file, header));
    } finally {
      await file.close();
    }
  }

  /** Fills `into`, in row-major order, with `count` items from `first` on. */
  read(first: number, count: number, into: Floats): void {
    const { type, bigEndian, fortranOrder } = this.header;
    if (fortranOrder && this.shape.length > 1) return this.readAcross(first, count, into);
    const start = first * (into.length / count);
    if (type === `f${into.BYTES_PER_ELEMENT}` && !bigEndian) {
      return this.readBytes(new Uint8Array(into.buffer, into.byteOffset, into.byteLength), start);
    }
    const { values } = this;
    for (let done = 0; done < into.length; done += values.length) {
      const length = Math.min(values.length, into.length - done);
      this.load(start + done, length);
      for (let i = 0; i < length; i++) into[done + i] = Number(values[i]);
    }
  }

  /** In Fortran's order the first axis runs fastest, so the items have a short run for each of their entries. */
  private readAcross(first: number, count: number, into: Floats): void {
    const { values } = this;
    const [stride, rows, cols = 1] = this.shape;
    const entries = rows * cols;
    const together =
      (stride - count) * this.header.width < LEAST_GAP ? Math.max(1, Math.floor(values.length / stride)) : 1;
    for (let entry = 0; entry < entries; entry += together) {
      const runs = Math.min(together, entries - entry);
      for (let done = 0; done < count; done += values.length) {
        const length = Math.min(values.length, count - done);
        this.load(entry * stride + first + done, (runs - 1) * stride + length);
        for (let run = 0; run < runs; run++) {
          const place = ((entry + run) % rows) * cols + Math.floor((entry + run) / rows);
          for (let i = 0; i < length; i++) into[(done + i) * entries + place] = Number(values[run * stride + i]);
        }
      }
    }
  }

  /** Puts so many of the file's values, from one on, into `values`. */
  private load(start: number, length: number): void {
    const { width, bigEndian } = this.header;
    const bytes = transfer.subarray(0, length * width);
    this.readBytes(bytes, start);
    if (bigEndian && width > 1) bytes[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
  }

  private readBytes(bytes: Uint8Array, start: number): void {
    const position = this.header.dataStart + start * this.header.width;
    for (let at = 0; at < bytes.length;) {
      const bytesRead = readSync(this.file.fd, bytes, at, Math.min(TRANSFER_BYTES, bytes.length - at), position + at);
      if (bytesRead === 0) throw new InputError(`${this.path} shrank while it was read; try again when it is complete`);
      at += bytesRead;
    }
  }
}

/** Float32 stays float32; every other type becomes float64. */
export function readNpy(path: string): Promise<Matrix> {
  const checkMatrix = (shape: number[]): void => {
    if (shape.length !== 2) {
      throw new InputError(
        `${path} has the shape (${shape.join(', ')}), and a matrix has two dimensions; reshape it before saving`,
      );
    }
    checkShape(shape[0], shape[1], path);
  };
  const readAll = async (reader: NpyReader): Promise<Matrix> => {
    const [rows, cols] = reader.shape;
    const data = reader.single ? new Float32Array(rows * cols) : new Float64Array(rows * cols);
    reader.read(0, rows, data);
    return { data, rows, cols };
  };
  return NpyReader.use(path, readAll, checkMatrix);
}
