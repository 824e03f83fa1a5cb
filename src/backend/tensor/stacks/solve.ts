// The search's damped normal equations, by Gauss–Jordan elimination.
import { DAMPING, STEP_LIMIT } from '../../line-constants.js';
import { concat, pick, reduce, reshape, transpose } from './arrays.js';
import { arithmetic, select, unary, widen } from './elementwise.js';
import type { Graph, Node } from './graph.js';

/**
 * Takes (terms + 1) × (terms + 1) × systems, and gives problems × candidates × terms. The last column is the right-hand
 * side, and the last row may hold anything finite. The damping keeps the pivots positive, and a solution with an entry
 * beyond STEP_LIMIT becomes 0.
 */
export function solve(graph: Graph, equations: Node, problems: number): Node {
  const { sub, mul, div, le } = arithmetic(graph);
  const terms = equations.shape[0] - 1;
  let system = damped(graph, equations);
  const pivots = Array.from({ length: terms }, (_, k) => {
    const pivot = pick(graph, system, `pivot ${k}`, [1, 1], () => [k, k]);
    const row = pick(graph, system, `row ${k}`, [1, terms + 1], (_, j) => [k, j]);
    // The pivot's own row takes its factor from the row of zeros, and so stays as it is.
    const column = pick(graph, system, `column ${k}`, [terms + 1, 1], (i) => [i === k ? terms : i, k]);
    system = widen(graph, sub(system, mul(div(column, pivot), row)), system.shape);
    return pivot;
  });

  const sides = pick(graph, system, 'sides', [terms, 1], (i) => [i, terms]);
  const byTerm = widen(graph, div(sides, concat(graph, pivots, 0)), sides.shape);
  const solutions = reshape(graph, transpose(graph, byTerm, [2, 1, 0]), [problems, -1, terms]);
  const isBounded = widen(graph, le(unary(graph, 'abs', solutions), STEP_LIMIT), solutions.shape);
  return widen(graph, select(graph, reduce(graph, 'Min', isBounded), solutions, 0), solutions.shape);
}

/** It also clears the last row. */
function damped(graph: Graph, equations: Node): Node {
  const { add, mul } = arithmetic(graph);
  const [side] = equations.shape;
  const pattern = (diagonal: number, others: number): Node =>
    graph.upload(`damping ${diagonal}`, { shape: [side, side, 1], dtype: 'float32' }, () =>
      new Float32Array(side * side).map((_, at) => (at % (side + 1) === 0 ? diagonal : others)).fill(0, -side),
    );
  return widen(graph, add(mul(equations, pattern(1 + DAMPING, 1)), pattern(DAMPING, 0)), equations.shape);
}
