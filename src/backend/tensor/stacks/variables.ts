// A stack's variables, and the formulas on them.
import type { Place } from '../../program/statements.js';
import type { TermIndex, Value, Variable } from '../../program/values.js';
import { concat, partsOf, ramp, reshape } from './arrays.js';
import type { Access, Liveness } from './effects.js';
import { operate } from './elementwise.js';
import { folded, isNode, type Operand } from './graph.js';
import type { Stack } from './stack.js';

/** With `all`, a loop's rounds run as one, and a value that depends on the term has a line for each. */
type Counters = Map<TermIndex, number | 'all'>;

const termAxis = ({ kind }: Variable): number => (kind === 'vector' ? 2 : 1);

export class Variables {
  constructor(
    readonly stack: Stack,
    readonly values: Map<Variable, Operand>,
    readonly counters: Counters,
  ) {}

  /** Lets go of the rest, whose values may hold much memory. */
  keepOnly(isLive: Liveness): void {
    for (const variable of this.values.keys()) if (!isLive(variable)) this.values.delete(variable);
  }

  read({ variable, index }: Access): Operand {
    const { graph, terms } = this.stack;
    const value = folded(this.values.get(variable) ?? 0);
    if (index === undefined) return value;
    const term = this.termOf(index);
    if (term !== 'all') return partsOf(graph, value, termAxis(variable), terms)[term];
    return variable.kind === 'vector' ? this.swapAxes(value) : value;
  }

  write({ variable, index }: Place | Access, value: Operand): void {
    const term = index === undefined ? undefined : this.termOf(index);
    if (typeof term === 'number') this.values.set(variable, this.withPart(variable, term, value));
    else this.values.set(variable, term && variable.kind === 'vector' ? this.swapAxes(value) : value);
  }

  evaluate(value: Value, done = new Map<Value, Operand>()): Operand {
    const result = done.get(value) ?? this.compute(value, done);
    done.set(value, result);
    return result;
  }

  private compute({ formula }: Value, done: Map<Value, Operand>): Operand {
    const { graph, terms } = this.stack;
    if (formula.op === 'constant') return Math.fround(formula.value);
    if (formula.op === 'read') return this.read(formula);
    if (formula.op === 'index') {
      const term = this.termOf(formula.index);
      return term === 'all' ? ramp(graph, [1, terms, 1]) : term;
    }
    const args = formula.args.map((arg) => this.evaluate(arg, done));
    return operate(graph, formula.op, args);
  }

  private termOf(index: TermIndex | number): number | 'all' {
    const term = typeof index === 'number' ? index : this.counters.get(index);
    if (term === undefined) throw new Error('a term index is used outside its loop');
    return term;
  }

  /** From a vector to a scalar for each line, or back. */
  private swapAxes(x: Operand): Operand {
    return isNode(x) ? reshape(this.stack.graph, x, [x.shape[0], x.shape[2], x.shape[1]]) : x;
  }

  private withPart(variable: Variable, term: number, value: Operand): Operand {
    const { stack } = this;
    const axis = termAxis(variable);
    const entries = variable.kind === 'vector' ? 1 : variable.kind === 'table' ? stack.rows : stack.terms;
    const parts = partsOf(stack.graph, this.read({ variable }), axis, stack.terms).with(term, value);
    const wholes = parts.map((part) => stack.whole(part, entries));
    return concat(stack.graph, wholes, axis);
  }
}
