// What a stage's variables are called in WGSL.
import type { TermIndex, Variable } from '../../program/values.js';

export const identifier = (title: string, number: number): string => `${title.replace(/[\W_]+/g, '')}_${number}`;

export class Names {
  /** Each has a field of this name in `Params`, which is its place in the state. A scalar is also a private variable. */
  readonly shared = new Map<Variable, string>();
  readonly written = new Set<Variable>();

  of(variable: Variable): string {
    if (variable.local) return variable.name;
    const name = this.shared.get(variable) ?? identifier(`v${variable.name}`, this.shared.size);
    this.shared.set(variable, name);
    return name;
  }

  /** Where a variable starts in the state, or one term's part of it. */
  place(variable: Variable, index?: TermIndex | number): string {
    const start = `p.${this.of(variable)}`;
    if (index === undefined) return start;
    const term = typeof index === 'number' ? `${index}u` : index.name;
    if (variable.kind === 'vector') return `${start} + ${term}`;
    return `${start} + ${term} * ${variable.kind === 'table' ? 'p.pitch' : 'p.terms'}`;
  }
}
