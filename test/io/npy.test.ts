import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { NpyReader, readNpy } from '../../src/io/npy/read.js';
import { writeNpy } from '../../src/io/npy/write.js';
import { scratchFolders } from '../support/helpers.js';

const path = join(scratchFolders()(), 'matrix.npy');
const SETTERS = {
  f4: 'setFloat32',
  f8: 'setFloat64',
  i2: 'setInt16',
  i4: 'setInt32',
  i8: 'setBigInt64',
  u1: 'setUint8',
};

/** A file laid out by the format's specification. */
function npyBytes({ descr = '<f8', fortran = false, shape = '2, 2', values = [1, 2, 3, 4], version = 1 }) {
  const text = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape}), }`;
  const start = Buffer.from([0x93, ...Buffer.from('NUMPY'), version, 0, 0, 0, ...(version > 1 ? [0, 0] : [])]);
  start[8] = 128 - start.length;
  const width = Number(descr.slice(2));
  const body = new DataView(new ArrayBuffer(values.length * width));
  const setter = SETTERS[descr.slice(1)];
  if (setter)
    values.forEach((value, i) =>
      body[setter](i * width, descr.endsWith('i8') ? BigInt(value) : value, descr[0] !== '>'),
    );
  return Buffer.concat([start, Buffer.from(`${text.padEnd(127 - start.length)}\n`), new Uint8Array(body.buffer)]);
}

function read(bytes) {
  writeFileSync(path, bytes);
  return readNpy(path);
}

test('every type, byte order, layout and version gives the same matrix', () => {
  const file = fc.record({
    rows: fc.integer({ min: 1, max: 6 }),
    cols: fc.integer({ min: 1, max: 6 }),
    descr: fc.constantFrom('<f4', '>f4', '<f8', '>f8', '<i2', '>i2', '<i4', '<i8', '>i8', '|u1'),
    fortran: fc.boolean(),
    version: fc.constantFrom(1, 2, 3),
  });
  return fc.assert(
    fc.asyncProperty(file, async ({ rows, cols, ...form }) => {
      const expected = Array.from({ length: rows * cols }, (_, at) => 3 * at + 1);
      const values = form.fortran
        ? expected.map((_, at) => expected[(at % rows) * cols + Math.floor(at / rows)])
        : expected;
      const Type = form.descr.endsWith('f4') ? Float32Array : Float64Array;
      expect(await read(npyBytes({ ...form, shape: `${rows}, ${cols}`, values }))).toEqual({
        data: Type.from(expected),
        rows,
        cols,
      });
    }),
    { seed: 4, numRuns: 150 },
  );
});

test('a Fortran file larger than one transfer is put in order', async () => {
  const [rows, cols] = [701, 803];
  const values = Array.from({ length: rows * cols }, (_, at) => (at % rows) * cols + Math.floor(at / rows));
  const { data } = await read(npyBytes({ fortran: true, shape: `${rows}, ${cols}`, values }));
  expect(data.findIndex((value, at) => value !== at)).toBe(-1);
});

test('a written file has the bytes that the format prescribes', async () => {
  await writeNpy(path, { data: Float32Array.of(0, 1, 2, 3, 4, 5, 6).subarray(1), rows: 2, cols: 3 });
  expect(readFileSync(path)).toEqual(npyBytes({ descr: '<f4', shape: '2, 3', values: [1, 2, 3, 4, 5, 6] }));
});

test('a file cut at any byte is refused', async () => {
  const bytes = npyBytes({});
  for (let length = 0; length < bytes.length; length++)
    await expect(read(bytes.subarray(0, length))).rejects.toThrow(InputError);
});

test.each([
  [{ descr: '<c8' }, /type c8/],
  [{ shape: '4,' }, /two dimensions/],
  [{ shape: '1, 2, 2' }, /two dimensions/],
  [{ shape: '0, 3' }, /at least one row/],
  [{ shape: '9000, 9000' }, /truncated/],
  [{ shape: '90000, 90000' }, /limit/],
])('%j is refused', (form, words) => expect(read(npyBytes(form))).rejects.toThrow(words));

test('any stretch of a three-dimensional array is read in either layout', async () => {
  const file = fc.record({
    // The long first axis leaves gaps that are too wide to read across.
    size: fc.constantFrom(1, 5, 9000),
    rows: fc.integer({ min: 1, max: 3 }),
    cols: fc.integer({ min: 1, max: 3 }),
    descr: fc.constantFrom('<f4', '<f8', '>f8', '<i4'),
    fortran: fc.boolean(),
    from: fc.nat(),
    length: fc.nat(3),
  });
  const property = fc.asyncProperty(file, async ({ size, rows, cols, from, length, ...form }) => {
    const placeOf = (at) => ((at % size) * rows + (Math.floor(at / size) % rows)) * cols + Math.floor(at / size / rows);
    const values = Array.from({ length: size * rows * cols }, (_, at) => (form.fortran ? placeOf(at) : at));
    writeFileSync(path, npyBytes({ ...form, shape: `${size}, ${rows}, ${cols}`, values }));
    const first = from % size;
    const count = Math.min(length + 1, size - first);
    const into = new Float64Array(count * rows * cols);
    await NpyReader.use(path, async (reader) => reader.items([1, 2])(first, count, into));
    expect(into).toEqual(into.map((_, i) => first * rows * cols + i));
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});
