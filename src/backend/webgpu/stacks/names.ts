// What a stage's variables are called in WGSL, and which of them the block in hand uses.
import type { TermIndex, Variable } from '../../program/values.js';

export const identifier = (title: string, number: number): string => `${title.replace(/[\W_]+/g, '')}_${number}`;

export class Names {
  readonly used = new Set<Variable>();
  readonly written = new Set<Variable>();
  /** The scalars of routines that begin and end within the block. */
  readonly whole = new Set<Variable>();

  /** All blocks of a stage share `known`. */
  constructor(private readonly known: Map<Variable, string>) {}

  /** A scalar's private variable. The field of `Params` with this name is a variable's place in the state. */
  of(variable: Variable): string {
    const name = this.known.get(variable) ?? identifier(`v${variable.name}`, this.known.size);
    this.known.set(variable, name);
    this.used.add(variable);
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
