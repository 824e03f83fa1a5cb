// Two ways for some of a stack's problems to take a branch: all run it and the others' results are thrown away, or the
// takers are gathered into a smaller stack. Either way each variable that changed is merged once, at the end.
import { gather, scatter } from './arrays.js';
import { jointShape, select } from './elementwise.js';
import { folded, isNode, type Node, type Operand } from './graph.js';
import { Stack } from './stack.js';
import type { Variables } from './variables.js';

/** The problems that have come to a point of the program. */
export interface Frame {
  variables: Variables;
  /** Their places in the stack. What the others compute is never used. */
  active: number[];
  /** For each place in the stack, the problem's number in the whole run. */
  problems: number[];
}

export interface Branch extends Omit<Frame, 'variables'> {
  stack: Stack;
  enter(outer: Operand): Operand;
  /** `outer` is missing if it was never set. */
  merge(inner: Operand, outer?: Operand): Operand;
}

export function maskedBranch({ variables: { stack }, problems }: Frame, takers: number[], condition: Operand): Branch {
  return {
    stack,
    active: takers,
    problems,
    enter: (outer) => outer,
    merge: (inner, outer = inner) => select(stack.graph, condition, inner, outer),
  };
}

export function gatheredBranch({ variables: { stack: all }, problems }: Frame, takers: number[]): Branch {
  const { graph } = all;
  const counts = Int32Array.from(takers, (place) => all.counts[place]);
  const stack = new Stack(graph, counts, all.rows, all.terms);
  const key = `takers ${graph.newId()}`;
  const indices = (): Node =>
    graph.upload(key, { shape: [stack.size, 1], dtype: 'int32' }, () => Int32Array.from(takers));
  return {
    stack,
    active: takers.map((_, place) => place),
    problems: takers.map((place) => problems[place]),
    enter: (outer) => (isNode(outer) && outer.shape[0] > 1 ? gather(graph, outer, indices()) : outer),
    merge: (inner, outer = 0) => {
      const [fresh, old] = [folded(inner), folded(outer)];
      if (!isNode(fresh) && fresh === old) return old;
      const [, lines, entries] = isNode(fresh) || isNode(old) ? jointShape(fresh, old) : [1, 1, 1];
      return scatter(graph, all.whole(old, entries, lines), indices(), stack.whole(fresh, entries, lines));
    },
  };
}
