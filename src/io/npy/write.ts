import { writeSync } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { bytesOf } from '../../core/bytes.js';
import type { Floats, Matrix, Sink } from '../../core/matrix.js';
import { headerOf } from './header.js';

/** Bytes are written as booleans. */
export function writeNpy(path: string, { data, rows, cols }: Matrix<Floats | Uint8Array>): Promise<void> {
  const type = data instanceof Uint8Array ? '|b1' : `<f${data.BYTES_PER_ELEMENT}`;
  return writeFile(path, [headerOf(type, rows, cols), bytesOf(data)]);
}

/** Runs a job with a sink that writes a matrix of this shape and type, a block at a time. */
export async function streamNpy<Result>(
  path: string,
  { data: { BYTES_PER_ELEMENT: width }, rows, cols }: Matrix,
  job: (sink: Sink) => Promise<Result>,
): Promise<Result> {
  const header = headerOf(`<f${width}`, rows, cols);
  const file = await open(path, 'w');
  const put = (bytes: Uint8Array, position: number): void => {
    for (let done = 0; done < bytes.length;)
      done += writeSync(file.fd, bytes, done, bytes.length - done, position + done);
  };
  try {
    put(header, 0);
    return await job({ set: (values, offset) => put(bytesOf(values), header.length + width * offset) });
  } finally {
    await file.close();
  }
}

/** The content of a file whose values come a block at a time. */
export async function* npyPieces(shape: number[], blocks: AsyncIterable<Float64Array>): AsyncGenerator<Uint8Array> {
  yield headerOf('<f8', ...shape);
  for await (const block of blocks) yield bytesOf(block);
}
