// Matrices on the device. One that exceeds a buffer is kept as slabs of whole rows.
import { zeros, type Matrix } from '../../core/matrix.js';
import type { DeviceMatrix } from '../device-matrix.js';
import { runsOf, shifted, type Session, type View } from './session.js';
import { GROUP, TILE } from './shaders.js';

export interface Slab extends View {
  first: number;
  rows: number;
}

/** A part of a matrix whose rows are `pitch` values apart. */
interface Pitched extends View {
  pitch: number;
}

interface Dots {
  data: View;
  basis: View;
  gains?: View;
  out: Pitched;
  lines: number;
  entries: number;
  rank: number;
  columns: number;
}

// Long lines are summed in stretches, so that a few of them still fill the device.
const LEAST_STRETCH = 1024;
const MOST_STRETCHES = 64;

const stretchOf = (entries: number): number => Math.max(LEAST_STRETCH, Math.ceil(entries / MOST_STRETCHES));
/** The temporaries that `dots` needs for each line. */
export const dotsValues = (entries: number, columns: number): number =>
  Math.ceil(entries / stretchOf(entries)) * columns;
const tileThreads = (rows: number, cols: number): number => GROUP * Math.ceil(rows / TILE) * Math.ceil(cols / TILE);

export class Matrices {
  private readonly stored = new Map<DeviceMatrix, Slab[]>();

  constructor(readonly session: Session) {}

  /** Zeroed. */
  make(rows: number, cols: number): DeviceMatrix {
    const { session } = this;
    const matrix = { rows, cols };
    const runs = cols > 0 ? [...runsOf(rows, session.limits.values / cols)] : [];
    this.stored.set(
      matrix,
      runs.map(([first, count]) => ({ ...session.allocate(count * cols), first, rows: count })),
    );
    return matrix;
  }

  slabs(matrix: DeviceMatrix): Slab[] {
    const slabs = this.stored.get(matrix);
    if (!slabs) throw new Error('the matrix was released, or belongs to another back end');
    return slabs;
  }

  release(matrix: DeviceMatrix): void {
    this.session.free(...this.slabs(matrix));
    this.stored.delete(matrix);
  }

  /** A matrix that a kernel needs in one piece, such as a factor. An empty one has no view. */
  whole(matrix: DeviceMatrix): View {
    this.session.checkFits(matrix.rows * matrix.cols);
    return this.slabs(matrix)[0];
  }

  /** The parts of the slabs that hold `count` rows from `first` on. */
  parts(matrix: DeviceMatrix, first: number, count: number): Slab[] {
    return this.slabs(matrix).flatMap((slab) => {
      const [start, end] = [Math.max(first, slab.first), Math.min(first + count, slab.first + slab.rows)];
      return start < end
        ? { ...shifted(slab, (start - slab.first) * matrix.cols), first: start, rows: end - start }
        : [];
    });
  }

  /** The slabs, cut further so that temporaries of `valuesPerRow` fit. */
  *blocks(matrix: DeviceMatrix, valuesPerRow: number): Generator<Slab> {
    for (const part of this.slabs(matrix)) {
      for (const [start, rows] of this.session.blocks(part.rows, valuesPerRow)) {
        yield { ...shifted(part, start * matrix.cols), first: part.first + start, rows };
      }
    }
  }

  /** Copies runs of rows, each as `[first, count]`, one after another into `out` from its row `next` on. */
  copyRows(source: DeviceMatrix, runs: [number, number][], out: DeviceMatrix, next = 0): void {
    const { cols } = source;
    for (const from of runs.flatMap((run) => this.parts(source, ...run))) {
      for (const to of this.parts(out, next, from.rows))
        this.session.copy(shifted(from, (to.first - next) * cols), to, to.rows * cols);
      next += from.rows;
    }
  }

  /** Writes the transpose of `rows` × `cols` of `source`. */
  transposeInto(source: Pitched, out: Pitched, rows: number, cols: number): void {
    this.session.launch(
      { files: ['matrix/transpose'], entry: 'transpose_tile' },
      {
        buffers: { source, out },
        params: { rows, cols, source_pitch: source.pitch, out_pitch: out.pitch },
        threads: tileThreads(rows, cols),
        operationsPerThread: 4 * TILE,
      },
    );
  }

  transpose(matrix: DeviceMatrix): DeviceMatrix {
    const { rows, cols } = matrix;
    const out = this.make(cols, rows);
    for (const from of this.slabs(matrix)) {
      for (const to of this.slabs(out)) {
        this.transposeInto(
          { ...shifted(from, to.first), pitch: cols },
          { ...shifted(to, from.first), pitch: rows },
          from.rows,
          to.rows,
        );
      }
    }
    return out;
  }

  product(weights: DeviceMatrix, basis: DeviceMatrix, first: number, count: number): DeviceMatrix {
    const product = this.make(count, basis.cols);
    for (const out of basis.rows > 0 ? this.slabs(product) : []) {
      this.session.launch(
        { files: ['matrix/product'], entry: 'product' },
        {
          buffers: { weights: shifted(this.whole(weights), first + out.first), basis: this.whole(basis), out },
          params: { lines: out.rows, entries: basis.cols, rank: basis.rows, weights_pitch: weights.cols },
          threads: tileThreads(out.rows, basis.cols),
          operationsPerThread: 8 * (basis.rows + TILE),
        },
      );
    }
    return product;
  }

  async gram(matrix: DeviceMatrix, gains?: DeviceMatrix): Promise<Matrix<Float64Array>> {
    const { session } = this;
    const { rows: rank, cols: entries } = matrix;
    const gram = zeros(rank, rank);
    if (rank === 0) return gram;
    const out = session.allocate(rank * rank);
    const common = {
      basis: this.whole(matrix),
      gains: gains && this.whole(gains),
      entries,
      rank,
      columns: rank,
    };
    for (const data of this.blocks(matrix, dotsValues(entries, rank))) {
      this.dots({ ...common, data, lines: data.rows, out: { ...shifted(out, data.first), pitch: rank } });
    }
    gram.data.set(await session.take(out, new Float32Array(rank * rank)));
    return gram;
  }

  /** kernels/wgsl/matrix/dots.wgsl has the definition. */
  dots({ data, basis, gains, out, ...shape }: Dots): void {
    const { session } = this;
    const { lines, entries, columns } = shape;
    const stretch = stretchOf(entries);
    const stretches = Math.ceil(entries / stretch);
    const partial = session.allocate(lines * dotsValues(entries, columns));
    const common = {
      buffers: { data, basis, gains, partial, out },
      params: { ...shape, stretch, has_gains: Boolean(gains), out_pitch: out.pitch },
    };
    const files = ['matrix/dots'];
    session.launch(
      { files, entry: 'dots' },
      {
        ...common,
        threads: stretches * tileThreads(lines, columns),
        operationsPerThread: 10 * Math.min(stretch, entries),
      },
    );
    session.launch(
      { files, entry: 'total' },
      { ...common, threads: lines * columns, operationsPerThread: 4 * stretches },
    );
    session.free(partial);
  }
}
