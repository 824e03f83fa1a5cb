// The search's damped normal equations, by Gauss–Jordan elimination.
import { DAMPING, STEP_LIMIT } from '../../constants.js';
import { concat, reduce, reshape, split, transpose } from './arrays.js';
import { arithmetic, select, unary, widen } from './elementwise.js';
import { identity } from './factor.js';
import type { Graph, Node } from './graph.js';

/**
 * Takes terms × (terms + 1) × systems, with the right-hand side last, and gives problems × candidates × terms. The damping
 * keeps the pivots positive, and a solution with a wild entry becomes 0.
 */
export function solve(graph: Graph, equations: Node, problems: number): Node {
  const { add, mul, le } = arithmetic(graph);
  const [terms] = equations.shape;
  const damping = mul(identity(graph, terms, terms + 1), DAMPING);
  let system = widen(graph, add(mul(equations, add(damping, 1)), damping), equations.shape);
  for (let k = 0; k < terms; k++) system = eliminateFirst(graph, system);

  const solutions = reshape(graph, transpose(graph, system, [2, 1, 0]), [problems, -1, terms]);
  const isTame = widen(graph, le(unary(graph, 'abs', solutions), STEP_LIMIT), solutions.shape);
  return widen(graph, select(graph, reduce(graph, 'Min', isTame), solutions, 0), solutions.shape);
}

/** The first column is dropped and the first row goes last, so the next pivot is in the corner again. */
function eliminateFirst(graph: Graph, system: Node): Node {
  const { sub, mul, div } = arithmetic(graph);
  const [terms, columns] = system.shape;
  const [top, others] = split(graph, system, 0, terms > 1 ? [1, terms - 1] : [1]);
  const [pivot, rest] = split(graph, top, 1, [1, columns - 1]);
  const row = widen(graph, div(rest, pivot), rest.shape);
  if (terms === 1) return row;
  const [column, block] = split(graph, others, 1, [1, columns - 1]);
  return concat(graph, [widen(graph, sub(block, mul(column, row)), block.shape), row], 0);
}
