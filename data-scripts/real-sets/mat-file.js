// Reads just enough of MATLAB's version 5 files for the real matrices: compressed, little-endian arrays of uint16.
import { readFile } from 'node:fs/promises';
import { inflateSync } from 'node:zlib';

const HEADER_BYTES = 128;
const UINT16 = 4;
const COMPRESSED = 15;

/** The data elements in `bytes`. One of up to four bytes has its size in the upper half of its type. */
function* elementsOf(bytes) {
  for (let at = 0; at < bytes.length;) {
    const [type, smallSize] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
    const [start, size] = smallSize ? [at + 4, smallSize] : [at + 8, bytes.readUInt32LE(at + 4)];
    yield { type, data: bytes.subarray(start, start + size) };
    // All but compressed elements are padded to a multiple of 8 bytes.
    at = type === COMPRESSED ? start + size : at + 8 * Math.ceil((start + size - at) / 8);
  }
}

/** The values of the variable, with its first index running fastest. */
export async function readMatVariable(path, wanted) {
  for (const { type, data } of elementsOf((await readFile(path)).subarray(HEADER_BYTES))) {
    if (type !== COMPRESSED) continue;
    const [array] = elementsOf(inflateSync(data));
    const [, , name, values] = elementsOf(array.data);
    if (name.data.toString() === wanted && values.type === UINT16)
      return new Uint16Array(new Uint8Array(values.data).buffer);
  }
  throw new Error(`no compressed array of uint16 is called ${wanted}`);
}
