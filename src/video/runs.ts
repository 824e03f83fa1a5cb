// A set of pixels as runs along each row. Foreground is sparse and comes in blobs, so the cost of these operations
// follows the objects' outlines and not the frame's area.

/** Per row, rising and disjoint runs as start, end, start, end, …; an end is exclusive. */
export type Runs = number[][];

/** The pixels whose byte is not 0. */
export function runsOf(bytes: Uint8Array, width: number): Runs {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const runs: Runs = [];
  for (let first = 0; first < bytes.length; first += width) {
    const row: number[] = [];
    for (let at = first, end = first + width; at < end;) {
      while (at + 4 <= end && words.getUint32(at, true) === 0) at += 4;
      while (at < end && bytes[at] === 0) at++;
      if (at === end) break;
      row.push(at - first);
      while (at < end && bytes[at] !== 0) at++;
      row.push(at - first);
    }
    runs.push(row);
  }
  return runs;
}

export function complement(runs: Runs, width: number): Runs {
  return runs.map((row) => {
    const edges = row[0] === 0 ? row.slice(1) : [0, ...row];
    if (edges.at(-1) === width) edges.pop();
    else edges.push(width);
    return edges;
  });
}

/** The union of two rows, with the second one's runs lengthened by `radius` each way. */
function uniteWidened(first: number[], second: number[], radius: number, width: number): number[] {
  if (second.length === 0) return first;
  const united: number[] = [];
  for (let i = 0, j = 0; i < first.length || j < second.length;) {
    const fromFirst = j >= second.length || (i < first.length && first[i] <= second[j] - radius);
    const start = fromFirst ? first[i++] : Math.max(0, second[j++] - radius);
    const end = fromFirst ? first[i++] : Math.min(width, second[j++] + radius);
    const last = united.length - 1;
    if (last > 0 && start <= united[last]) united[last] = Math.max(united[last], end);
    else united.push(start, end);
  }
  return united;
}

/** Grows the set by a square. */
export function dilate(runs: Runs, radius: number, width: number): Runs {
  return runs.map((_, y) => {
    let row: number[] = [];
    for (let near = Math.max(0, y - radius); near <= Math.min(runs.length - 1, y + radius); near++) {
      row = uniteWidened(row, runs[near], radius, width);
    }
    return row;
  });
}

/**
 * The connected parts whose runs hold at least `least` seeds between them. With `diagonal`, pixels that meet at a corner
 * are connected.
 */
export function seededParts(
  runs: Runs,
  diagonal: boolean,
  least: number,
  seedsIn: (y: number, start: number, end: number) => number,
): Runs {
  const reach = diagonal ? 1 : 0;
  const parents: number[] = [];
  const rootOf = (run: number): number => {
    let root = run;
    while (parents[root] !== root) root = parents[root] = parents[parents[root]];
    return root;
  };

  const seeds: number[] = [];
  runs.forEach((row, y) => {
    const above = y > 0 ? runs[y - 1] : [];
    const firstAbove = parents.length - above.length / 2;
    for (let i = 0, j = 0; i < row.length; i += 2) {
      const run = parents.push(parents.length) - 1;
      seeds.push(seedsIn(y, row[i], row[i + 1]));
      while (j < above.length && above[j + 1] + reach <= row[i]) j += 2;
      for (let k = j; k < above.length && above[k] < row[i + 1] + reach; k += 2) {
        parents[rootOf(run)] = rootOf(firstAbove + k / 2);
      }
    }
  });

  const totals = new Int32Array(seeds.length);
  seeds.forEach((count, run) => (totals[rootOf(run)] += count));
  let edge = 0;
  return runs.map((row) => row.filter(() => totals[rootOf(edge++ >> 1)] >= least));
}
