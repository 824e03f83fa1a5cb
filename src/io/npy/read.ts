import { readSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { boxesOf, copyBox, productOf, stridesOf } from '../../batch/axes.js';
import type { ArraySource, Box, ReadItems, Step } from '../../batch/axes.js';
import { bytesOf } from '../../core/bytes.js';
import { InputError } from '../../core/errors.js';
import { checkShape, type Floats, type Matrix } from '../../core/matrix.js';
import { statInput, withFileErrors } from '../file-errors.js';
import { readHeader, TYPES, type Header, type Values } from './header.js';
import { readAhead } from './read-ahead.js';

const TRANSFER_BYTES = 1 << 22;
// A gap of fewer bytes is read, as that takes less time than another call.
const LEAST_GAP = 1 << 13;
// Runs that lay a power of two apart would compete for the same lines of the cache.
const PADDING_BYTES = 64;
// Reads are synchronous, so all readers can share this buffer.
const transfer = Buffer.from(new ArrayBuffer(TRANSFER_BYTES));

/** How many of the file's values lie from a box's first to its last. */
const spanOf = (steps: Step[]): number => steps.reduce((span, { size, from }) => span + (size - 1) * from, 1);

/**
 * Reads parts of an array, so the file may be larger than memory.
 * It blocks while it reads: a thread of the pool would have to wait for a core, as the fits keep them all busy.
 */
export class NpyReader implements ArraySource {
  readonly shape: number[];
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

  /** `checkArray` sees the shape before the file's length is held against it. */
  static async open(path: string, checkArray?: (shape: number[]) => void): Promise<NpyReader> {
    const stats = await statInput(path);
    if (!stats.isFile()) throw new InputError(`${path} is a folder or a pipe; give the path of the array's file`);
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
      return new NpyReader(path, file, header);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** Opens a reader for a job, and closes it afterwards. */
  static async use<Result>(
    path: string,
    job: (reader: NpyReader) => Promise<Result>,
    checkArray?: (shape: number[]) => void,
  ): Promise<Result> {
    const reader = await NpyReader.open(path, checkArray);
    try {
      return await job(reader);
    } finally {
      await reader.close();
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }

  items(within: number[]): ReadItems {
    const { shape, header } = this;
    const strides = stridesOf(shape, header.fortranOrder);
    const itemSize = productOf(within.map((axis) => shape[axis]));
    const read: ReadItems = (first, count, into) => {
      for (const { steps, from, to } of boxesOf(shape, strides, within, first, count))
        this.readBox({ steps: steps.toSorted((a, b) => b.from - a.from), from, to }, into);
    };
    const inOrder = !header.fortranOrder && within.every((axis, at) => axis === shape.length - within.length + at);
    const others = shape.filter((_, axis) => !within.includes(axis));
    if (!inOrder) return readAhead(read, others, itemSize, this.single);
    return (first, count, into) => {
      if (header.type !== `f${into.BYTES_PER_ELEMENT}` || header.bigEndian) return read(first, count, into);
      this.readBytes(bytesOf(into), first * itemSize);
    };
  }

  /** The steps are in the file's order. A run is what one place along the first of them holds. */
  private readBox({ steps, from, to }: Box, into: Floats): void {
    const { values } = this;
    const { width } = this.header;
    const [outer, ...inner] = steps;
    const span = spanOf(inner);
    const gaps = steps.map((step, at) => (step.from - spanOf(steps.slice(at + 1))) * width >= LEAST_GAP);
    if (span > values.length || gaps.includes(true, 1)) {
      for (let run = 0; run < outer.size; run++)
        this.readBox({ steps: inner, from: from + run * outer.from, to: to + run * outer.to }, into);
      return;
    }
    const pitch = gaps[0] ? span + PADDING_BYTES / width : outer.from;
    const together = Math.floor((values.length - span) / pitch) + 1;
    for (let done = 0; done < outer.size; done += together) {
      const size = Math.min(together, outer.size - done);
      const start = from + done * outer.from;
      if (gaps[0]) for (let run = 0; run < size; run++) this.load(start + run * outer.from, span, run * pitch);
      else this.load(start, (size - 1) * pitch + span, 0);
      copyBox(values, into, {
        steps: [{ size, from: pitch, to: outer.to }, ...inner],
        from: 0,
        to: to + done * outer.to,
      });
    }
  }

  /** Puts so many of the file's values, from one on, into `values` at `place`. */
  private load(start: number, length: number, place: number): void {
    const { width, bigEndian } = this.header;
    const bytes = transfer.subarray(place * width, (place + length) * width);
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
    reader.items([1])(0, rows, data);
    return { data, rows, cols };
  };
  return NpyReader.use(path, readAll, checkMatrix);
}
