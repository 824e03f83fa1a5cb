// The `quantile` primitive, for each line, by sorting.
import { flatIndices, gather, ramp, reduce, reshape, sumLines } from './arrays.js';
import { arithmetic, clip, select, widen } from './elementwise.js';
import { folded, isNode, type Graph, type Node, type Operand } from './graph.js';

/** Less than any vote, so that a rank of 0 finds a row that has one. */
const LEAST_RANK = 1 / 32;

/** The `k` largest values of each line in falling order, and their places. */
function largest(graph: Graph, x: Node, k: number): Node[] {
  const shape = x.shape.with(2, k);
  const results = (['float32', 'int32'] as const).map((dtype) => ({ shape, dtype }));
  return graph.kernel('TopK', { x }, results, { k, sorted: true });
}

/** `votes` is one line for each problem, with 0 for padding. */
export function quantile(graph: Graph, values: Node, votes: Operand, rank: Operand): Operand {
  const { sub, mul, min, max, lt, le } = arithmetic(graph);
  const [size, , rows] = values.shape;
  const given = folded(votes);
  if (given === 0) return 0;
  const rowVotes = isNode(given) ? widen(graph, given, [size, 1, rows]) : given;
  const total = isNode(rowVotes) ? sumLines(graph, rowVotes) : rowVotes * rows;
  const needed = min(max(rank, LEAST_RANK), total);
  // A NaN would break WebAssembly's sort.
  const sortable = clip(graph, values, Infinity);
  if (!isNode(rowVotes) && !isNode(needed) && needed > 0)
    return reduce(graph, 'Min', largest(graph, sortable, rows + 1 - Math.ceil(needed / rowVotes))[0]);

  const [sorted, places] = largest(graph, sortable, rows);
  const votesUpTo = isNode(rowVotes)
    ? sumsFromEnd(graph, gather(graph, reshape(graph, rowVotes, [-1]), flatIndices(graph, places, rows)))
    : mul(sub(rows, ramp(graph, [1, 1, rows])), rowVotes);
  const reached = select(graph, le(needed, votesUpTo), sorted, Infinity);
  return select(graph, lt(0, total), isNode(reached) ? reduce(graph, 'Min', reached) : reached, 0);
}

function sumsFromEnd(graph: Graph, x: Node): Node {
  const attrs = { axis: 2, exclusive: false, reverse: true };
  return graph.kernel('Cumsum', { x }, [{ shape: x.shape, dtype: 'float32' }], attrs)[0];
}
