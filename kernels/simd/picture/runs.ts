// Sets of pixels as rows of 64-bit words, and their connected parts as runs. Foreground is sparse and comes in blobs, so
// the cost follows the objects' outlines and not the frame's area.
// A run is five int32 (its row, its first column, the column after its last, its parent's address, a tally) and room for
// seven sums.

export const RUN_BYTES: usize = 48;
export const ROW: usize = 0;
export const START: usize = 4;
export const END: usize = 8;
export const PARENT: usize = 12;
export const TALLY: usize = 16;
export const SUMS: usize = 20;

export function rootOf(run: usize): usize {
  for (let parent = load<usize>(run, PARENT); parent != run; parent = load<usize>(run, PARENT)) {
    store<usize>(run, load<usize>(parent, PARENT), PARENT);
    run = parent;
  }
  return run;
}

/** Appends the runs of one row, whose last word has a clear last bit, and returns the end of the list. */
function appendRuns(run: usize, row: usize, words: i32, y: i32): usize {
  let inside: u64 = 0;
  for (let word = 0; word < words; word++) {
    const bits = load<u64>(row + ((<usize>word) << 3));
    for (let edges = bits ^ ((bits << 1) | inside); edges; edges &= edges - 1) {
      const x = (word << 6) + <i32>ctz(edges);
      inside ^= 1;
      if (inside) {
        store<i32>(run, x, START);
        continue;
      }
      store<i32>(run, y, ROW);
      store<i32>(run, x, END);
      store<usize>(run, run, PARENT);
      store<i32>(run, 0, TALLY);
      run += RUN_BYTES;
    }
  }
  return run;
}

/** Lists the runs and joins those that touch, even at a corner. Returns the end of the list. */
export function connectRuns(runs: usize, bits: usize, words: i32, rows: i32): usize {
  let above = runs;
  let first = runs;
  for (let y = 0; y < rows; y++) {
    const end = appendRuns(first, bits + ((<usize>(y * words)) << 3), words, y);
    for (let run = first; run < end; run += RUN_BYTES) {
      while (above < first && load<i32>(above, END) < load<i32>(run, START)) above += RUN_BYTES;
      const limit = load<i32>(run, END) + 1;
      for (let other = above; other < first && load<i32>(other, START) < limit; other += RUN_BYTES) {
        store<usize>(rootOf(run), rootOf(other), PARENT);
      }
    }
    above = first;
    first = end;
  }
  return first;
}

export function flipSpan(row: usize, start: i32, end: i32): void {
  for (let word = start >> 6; word << 6 < end; word++) {
    const from = max(0, start - (word << 6));
    const to = min(64, end - (word << 6));
    const at = row + ((<usize>word) << 3);
    store<u64>(at, load<u64>(at) ^ (((<u64>-1) >> (<u64>(64 - to + from))) << (<u64>from)));
  }
}

export function flipRun(bits: usize, words: i32, run: usize): void {
  flipSpan(bits + ((<usize>(load<i32>(run, ROW) * words)) << 3), load<i32>(run, START), load<i32>(run, END));
}
