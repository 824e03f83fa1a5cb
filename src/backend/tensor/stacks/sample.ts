// The rows that a search sees, and least squares on them. Fits are problems × candidates × terms.
import { pairAt } from '../../factors.js';
import { RESIDUAL_LIMIT, VALUE_LIMIT } from '../../float32-limits.js';
import { draw, searchedRows } from '../../program/stack.js';
import { concat, dots, gather, integers, ramp, reshape, split, sumLines, transpose } from './arrays.js';
import { arithmetic, clip, widen } from './elementwise.js';
import { isNode, isUniform, type Graph, type Node, type Operand } from './graph.js';
import { solve } from './solve.js';
import { Stack } from './stack.js';

export interface SearchRows {
  table: Operand;
  responses: Operand;
  gains: Operand;
  votes: Operand;
  marks: Operand[];
}

const DRAWS = 2 ** 16;

export class Sample {
  readonly stack: Stack;
  readonly votes: Operand;
  /** problems × 3 × rows */
  readonly marks: Node;
  private readonly graph: Graph;
  private readonly design: Node;
  private readonly responses: Node;
  /** problems × rows × terms */
  private readonly designByRow: Node;
  /** (problems × rows) × (terms + 1), with the response last. */
  private readonly records: Node;
  /** The products of each term with itself and the earlier ones. */
  private readonly pairs: Node;

  constructor(
    all: Stack,
    { table, responses, gains, votes, marks }: SearchRows,
    private readonly seed: number,
  ) {
    const { graph, terms } = all;
    const counts = all.counts.map((count) => searchedRows(count, terms));
    const stack = new Stack(graph, counts, searchedRows(all.rows, terms), terms);
    const seen = (x: Operand): Operand => stack.padded(isNode(x) ? pickRows(all, stack, x, seed) : x);
    const lines = concat(graph, [all.whole(table, all.rows, terms), all.whole(responses, all.rows)], 1);
    const data = clip(graph, stack.whole(seen(arithmetic(graph).mul(lines, gains)), stack.rows), VALUE_LIMIT);
    const markLines = marks.map((mark) => all.whole(mark, all.rows));

    this.graph = graph;
    this.stack = stack;
    this.votes = seen(votes);
    this.marks = stack.whole(seen(concat(graph, markLines, 1)), stack.rows, marks.length);
    [this.design, this.responses] = split(graph, data, 1, [terms, 1]);
    this.designByRow = transpose(graph, this.design);
    this.records = reshape(graph, transpose(graph, data), [-1, terms + 1]);
    this.pairs = pairProducts(graph, this.design);
  }

  /** What a search must hold on to. */
  nodes(): Operand[] {
    return [this.votes, this.marks, this.design, this.responses, this.designByRow, this.records, this.pairs];
  }

  residuals(fits: Node): Node {
    const { graph, stack } = this;
    const residuals = arithmetic(graph).sub(this.responses, dots(graph, fits, this.designByRow));
    return clip(graph, stack.whole(residuals, stack.rows), RESIDUAL_LIMIT);
  }

  /** Σ vote · x, for each candidate. */
  total(x: Operand): Node {
    const { graph, stack } = this;
    return sumLines(graph, stack.whole(arithmetic(graph).mul(x, this.votes), stack.rows));
  }

  /** The change that takes each candidate to least squares with its weights. By default it starts from 0. */
  step(weights: Node, residuals = this.responses): Node {
    const { graph, stack } = this;
    const pulls = stack.whole(arithmetic(graph).mul(weights, residuals), stack.rows);
    const sums = concat(graph, [dots(graph, weights, this.pairs), dots(graph, pulls, this.design)], 2);
    const bySum = transpose(graph, reshape(graph, sums, [-1, sums.shape[2]]), [1, 0]);
    return solve(graph, gather(graph, bySum, equationPlaces(graph, stack.terms)), stack.size);
  }

  /** The exact fits to `count` subsets, from number `first` on. */
  subsetFits(first: number, count: number): Node {
    const { graph } = this;
    const { size, rows, terms } = this.stack;
    const places = arithmetic(graph).add(this.subsets(first, count), ramp(graph, [size, 1, 1], rows));
    const indices = integers(graph, widen(graph, places, [size, count, terms]));
    const chosen = gather(graph, this.records, reshape(graph, indices, [-1, terms, 1]));
    const layout = { shape: [size * count, terms + 1, terms + 1], dtype: 'float32' } as const;
    const attrs = { transposeA: true, transposeB: false };
    const [products] = graph.kernel('BatchMatMul', { a: chosen, b: chosen }, [layout], attrs);
    return solve(graph, transpose(graph, products, [1, 2, 0]), size);
  }

  /** The subsets' rows. They are drawn and sent once for each length of problem. */
  private subsets(first: number, count: number): Node {
    const { graph, seed } = this;
    const { size, counts, terms } = this.stack;
    const lengths = [...new Set(counts)];
    const drawn = graph.upload(
      `subsets ${graph.newId()}`,
      { shape: [lengths.length, count, terms], dtype: 'float32' },
      () => {
        const rows = new Float32Array(lengths.length * count * terms);
        for (let at = 0; at < lengths.length * count; at++)
          rows.set(floydSubset(seed, first + (at % count), lengths[Math.floor(at / count)], terms), at * terms);
        return rows;
      },
    );
    if (isUniform(counts)) return drawn;
    const own = (): Int32Array => counts.map((length) => lengths.indexOf(length));
    return gather(graph, drawn, graph.upload(`lengths ${graph.newId()}`, { shape: [size, 1], dtype: 'int32' }, own));
  }
}

function floydSubset(seed: number, subset: number, rows: number, terms: number): number[] {
  const chosen: number[] = [];
  for (let i = 0, last = rows - terms; i < terms; i++, last++) {
    const row = Math.floor((draw(seed, subset * terms + i) * (last + 1)) / DRAWS);
    chosen.push(chosen.includes(row) ? last : row);
  }
  return chosen;
}

/** One row from each of the equal runs into which the sample cuts a long problem. */
function pickRows(all: Stack, sample: Stack, x: Node, seed: number): Node {
  const { graph, size } = all;
  if (sample.rows === all.rows) return x;
  const places = (): Int32Array =>
    new Int32Array(size * sample.rows).map((_, at) => {
      const [problem, i] = [Math.floor(at / sample.rows), at % sample.rows];
      const [n, m] = [all.counts[problem], sample.counts[problem]];
      const jitter = (draw(seed, -1 - i) / DRAWS - 0.5) * (Math.floor(n / m) - 1);
      return problem * all.rows + (i < m ? Math.floor(((i + 0.5) * n) / m + jitter) : 0);
    });
  const indices = graph.upload(`sample ${graph.newId()}`, { shape: [size, sample.rows, 1], dtype: 'int32' }, places);
  const byRow = reshape(graph, transpose(graph, all.whole(x, all.rows)), [size * all.rows, -1]);
  return transpose(graph, gather(graph, byRow, indices));
}

const pairPlace = (a: number, b: number): number => pairAt(Math.max(a, b), Math.min(a, b));

function pairProducts(graph: Graph, design: Node): Node {
  const [size, terms, rows] = design.shape;
  const pairs = Array.from({ length: terms }, (_, a) => Array.from({ length: a + 1 }, (_, b) => [a, b])).flat();
  const byTerm = transpose(graph, design, [1, 0, 2]);
  const [left, right] = [0, 1].map((side) => {
    const places = (): Int32Array => Int32Array.from(pairs, (pair) => pair[side]);
    return gather(graph, byTerm, graph.upload(`pairs ${side}`, { shape: [pairs.length, 1], dtype: 'int32' }, places));
  });
  return transpose(graph, widen(graph, arithmetic(graph).mul(left, right), [pairs.length, size, rows]), [1, 0, 2]);
}

/** Where each entry that `solve` takes is, among the sums of the pairs and then those of the right-hand side. */
function equationPlaces(graph: Graph, terms: number): Node {
  const side = terms + 1;
  const places = (): Int32Array =>
    new Int32Array(side * side).map((_, at) => pairPlace(Math.floor(at / side) % terms, at % side));
  return graph.upload('equations', { shape: [side, side, 1], dtype: 'int32' }, places);
}
