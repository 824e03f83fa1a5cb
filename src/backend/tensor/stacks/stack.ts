// Some problems that move in step. Each value is problems × lines × entries, with length 1 along any axis on which it
// does not vary: a scalar is P × 1 × 1, a row P × 1 × rows, a vector P × 1 × terms, and a table P × terms × rows.
import { ramp } from './arrays.js';
import { binary, select, widen } from './elementwise.js';
import { folded, isNode, isUniform, type Graph, type Node, type Operand } from './graph.js';

export class Stack {
  readonly size: number;
  private readonly id: number;
  private readonly isEven: boolean;

  constructor(
    readonly graph: Graph,
    /** Each problem's number of rows. */
    readonly counts: Int32Array,
    /** The room for them. */
    readonly rows: number,
    readonly terms: number,
  ) {
    this.size = counts.length;
    this.id = graph.newId();
    this.isEven = isUniform(counts);
  }

  rowCounts(): Operand {
    if (this.isEven) return this.counts[0];
    const layout = { shape: [this.size, 1, 1], dtype: 'float32' } as const;
    return this.graph.upload(`counts ${this.id}`, layout, () => Float32Array.from(this.counts));
  }

  /** Replaces whatever lies beyond each problem's own rows. */
  padded(x: Operand, padding = 0): Operand {
    if (this.isEven && this.counts[0] === this.rows) return x;
    const { graph } = this;
    return select(graph, binary(graph, 'lt', ramp(graph, [1, 1, this.rows]), this.rowCounts()), x, padding);
  }

  /** With every problem and every entry written out. */
  whole(operand: Operand, entries: number, lines?: number): Node {
    const x = folded(operand);
    return widen(this.graph, x, [this.size, lines ?? (isNode(x) ? x.shape[1] : 1), entries]);
  }

  wholeRow(x: Operand): Node {
    return this.whole(this.padded(x), this.rows);
  }

  wholeTable(x: Operand): Node {
    return this.whole(this.padded(x), this.rows, this.terms);
  }

  wholeSquare(x: Operand): Node {
    return this.whole(x, this.terms, this.terms);
  }
}
