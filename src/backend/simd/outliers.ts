// Prepares the arguments for `kernels/simd/outliers.ts`, and calls it.
import { bytesOf } from '../../core/bytes.js';
import type { OutlierBlock } from '../outliers.js';
import type { Arena } from './arena.js';
import { Staging } from './staging.js';
import type { ThreadPool } from './thread-pool.js';

const MARGIN_BYTES = 32;
// The margin is filled with this byte, as a float made of it is NaN, which the kernel takes for a missing entry.
const MARGIN_BYTE = 0xff;

export function findOutliers(arena: Arena, pool: ThreadPool, block: OutlierBlock): void {
  const { values, fitted, flags, caps, gains, rowCaps, sparse, rowOutliers, rowDistances, columnOutliers } = block;
  const [rows, cols] = [rowCaps.length, caps.length];
  const staging = new Staging(arena);
  const arrays: ArrayBufferView[] = [
    values,
    fitted,
    flags,
    caps,
    gains,
    rowCaps,
    rowOutliers,
    rowDistances,
    columnOutliers,
  ];
  const addresses = arrays.map((array) => {
    const address = staging.block(array.byteLength + MARGIN_BYTES);
    const bytes = arena.bytes(address, array.byteLength + MARGIN_BYTES).fill(MARGIN_BYTE, array.byteLength);
    // Reading fresh memory before writing it would cost each page two faults.
    if (array === flags && !block.isMarked) bytes.fill(0, 0, array.byteLength);
    else bytes.set(bytesOf(array));
    return address;
  });
  pool.run('outliers', {
    items: rows,
    grain: rows,
    operationsPerItem: cols,
    args: [cols, values.BYTES_PER_ELEMENT, ...addresses],
  });

  const collect = (staged: ArrayBufferView, into = staged): void =>
    bytesOf(into).set(arena.bytes(addresses[arrays.indexOf(staged)], into.byteLength));
  for (const counts of [rowOutliers, rowDistances, columnOutliers]) collect(counts);
  // Zeros that are never written to take no memory.
  if (sparse.buffer === values.buffer || rowOutliers.some(Boolean)) {
    collect(values, sparse);
    collect(flags);
  }
  staging.free();
}
