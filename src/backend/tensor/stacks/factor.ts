// The `factor` primitive. Eliminating [G | I] leaves row k of L⁻¹ in the right half, scaled by the root of its pivot.
import { concat, dots, reshape, slice, split, transpose } from './arrays.js';
import { arithmetic, select, unary, widen } from './elementwise.js';
import { isNode, type Graph, type Node, type Operand } from './graph.js';
import type { Stack } from './stack.js';

/** terms × columns × 1 */
export function identity(graph: Graph, terms: number, columns = terms): Node {
  const values = (): Float32Array =>
    new Float32Array(terms * columns).map((_, i) => Number(i % columns === Math.floor(i / columns)));
  return graph.upload('identity', { shape: [terms, columns, 1], dtype: 'float32' }, values);
}

export function factor(
  stack: Stack,
  table: Operand,
  weights: Operand,
  tolerance: Operand,
): { inverse: Node; pivots: Operand } {
  const { graph, size, terms } = stack;
  const { add, sub, mul, div, lt } = arithmetic(graph);
  const design = stack.wholeTable(table);
  const weighted = stack.whole(mul(design, stack.padded(weights)), stack.rows);
  // Problems go last, where a slice is a few long copies and not one for each problem.
  const gram = transpose(graph, dots(graph, weighted, design), [1, 2, 0]);
  const unit = identity(graph, terms);
  const share = isNode(tolerance) ? reshape(graph, tolerance, [1, 1, -1]) : tolerance;
  const limits = widen(graph, mul(add(diagonalOf(graph, gram), 1), share), [terms, 1, size]);

  let system = concat(graph, [gram, widen(graph, unit, gram.shape)], 1);
  const lines: Node[] = [];
  const divisors = split(graph, limits, 0, Array<number>(terms).fill(1)).map((limit, k) => {
    const line = slice(graph, system, 0, k);
    const pivot = slice(graph, line, 1, k);
    // Dividing by infinity leaves a term out.
    const divisor = widen(graph, select(graph, lt(limit, pivot), pivot, Infinity), pivot.shape);
    system = widen(graph, sub(system, mul(div(slice(graph, system, 1, k), divisor), line)), system.shape);
    lines.push(line);
    return divisor;
  });

  const pivots = concat(graph, divisors, 0);
  const inverse = div(slice(graph, concat(graph, lines, 0), 1, terms, terms), unary(graph, 'sqrt', pivots));
  const across = transpose(graph, pivots, [2, 1, 0]);
  return {
    inverse: transpose(graph, widen(graph, inverse, gram.shape), [2, 0, 1]),
    pivots: select(graph, lt(across, Infinity), across, 0),
  };
}

function diagonalOf(graph: Graph, gram: Node): Node {
  const [terms, , size] = gram.shape;
  const places = (): Int32Array => new Int32Array(2 * terms).map((_, i) => i >> 1);
  const indices = graph.upload('diagonal', { shape: [terms, 1, 2], dtype: 'int32' }, places);
  return graph.kernel('GatherNd', { params: gram, indices }, [{ shape: [terms, 1, size], dtype: 'float32' }])[0];
}
