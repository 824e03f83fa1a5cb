// Items that are scattered over a file, such as the pixels of a stack of frames, take a read for each frame, however
// few are wanted. So they are read in large slabs.
import { stridesOf, productOf, type ReadItems } from '../../batch/axes.js';
import type { Floats } from '../../core/matrix.js';

const SLAB_BYTES = 32 << 20;

/** `shape` is that of the axes that number the items. */
export function readAhead(read: ReadItems, shape: number[], itemSize: number, single: boolean): ReadItems {
  const Values = single ? Float32Array : Float64Array;
  const total = productOf(shape);
  const room = Math.min(total, Math.floor(SLAB_BYTES / Values.BYTES_PER_ELEMENT / itemSize));
  // Whole rows of a picture are one box, and so one sweep over the file.
  const row = stridesOf(shape).find((stride) => stride <= room) ?? 1;
  const capacity = room - (room % row);
  let slab: Floats | undefined;
  let slabStart = -1;
  let calls = 0;
  return (first, count, into) => {
    // A queue's worker opens the file for one chunk, and has no use for more.
    if (calls++ === 0 || count >= capacity) return read(first, count, into);
    slab ??= new Values(capacity * itemSize);
    for (let item = first; item < first + count;) {
      const start = item - (item % capacity);
      if (start !== slabStart) read((slabStart = start), Math.min(capacity, total - start), slab);
      const end = Math.min(first + count, start + capacity);
      into.set(slab.subarray((item - start) * itemSize, (end - start) * itemSize), (item - first) * itemSize);
      item = end;
    }
  };
}
