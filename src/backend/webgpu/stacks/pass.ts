// Formulas as WGSL. A pass is one loop over the rows or the terms, with its scalars worked out before it.
import type { Place } from '../../program/statements.js';
import type { Extent, Operation, Value, Variable } from '../../program/values.js';
import type { Names } from './names.js';

const OPERATIONS: Record<Operation, (...args: string[]) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  lt: (a, b) => `f32(${a} < ${b})`,
  le: (a, b) => `f32(${a} <= ${b})`,
  eq: (a, b) => `f32(${a} == ${b})`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  log: (a) => `log(${a})`,
  exp: (a) => `exp(${a})`,
  floor: (a) => `floor(${a})`,
  where: (condition, then, otherwise) => `select(${otherwise}, ${then}, ${condition} != 0)`,
};

function literal(value: number): string {
  const rounded = Float32Array.of(value);
  return Number.isFinite(rounded[0]) ? `${rounded[0]}f` : `from_bits(${new Uint32Array(rounded.buffer)[0]}u)`;
}

export class Pass {
  private readonly before: string[] = [];
  private readonly inside: string[] = [];
  private readonly after: string[] = [];
  private readonly known = new Map<Value, string>();
  /** What has been read or written in this turn of the loop, by its place. */
  private readonly held = new Map<Variable, Map<string, string>>();
  private count = 0;
  private writesTerms = false;

  constructor(
    private readonly names: Names,
    readonly extent: Extent = 'scalar',
  ) {}

  /** The name of a `let` that holds the value. Even a constant gets one, as WGSL refuses constant formulas that overflow. */
  evaluate(value: Value): string {
    const name = this.known.get(value) ?? this.work(value);
    this.known.set(value, name);
    return name;
  }

  /** The same for a scalar that is WGSL already. */
  scalar(text: string): string {
    return this.define('scalar', text);
  }

  assign(target: Place, text: string): void {
    const { variable, index, extent } = target;
    this.names.written.add(variable);
    if (variable.kind === 'scalar') return void this.after.push(`${this.names.of(variable)} = ${text};`);
    const place = this.names.place(variable, index);
    this.writesTerms ||= extent !== 'row';
    if (extent === 'scalar') return void this.after.push(`if (local_id == 0) { store(${place}, ${text}); }`);
    this.inside.push(`store(${place} + at, ${text});`);
    this.held.set(variable, new Map([[place, text]]));
    for (const value of this.known.keys()) if (value.extent !== 'scalar') this.known.delete(value);
  }

  reduce(how: 'sum' | 'max', target: Place, value: Value): void {
    const [next, own] = [this.evaluate(value), `own${this.count++}`];
    this.before.push(`var ${own} = ${literal(how === 'sum' ? 0 : -Infinity)};`);
    this.inside.push(how === 'sum' ? `${own} += ${next};` : `${own} = max(${own}, ${next});`);
    this.assign(target, `team_${how}(${own})`);
  }

  /** The operations in one turn of the loop. */
  get operations(): number {
    return this.inside.length;
  }

  /** A block, whose `last` lines can use the scalars. */
  text(...last: string[]): string {
    const end = this.extent === 'row' ? 'rows' : 'p.terms';
    const loop = this.inside.length ? [`for (var at = local_id; at < ${end}; at += TEAM) {`, ...this.inside, '}'] : [];
    const fence = this.writesTerms ? ['team_barrier();'] : [];
    return ['{', ...this.before, ...fence, ...loop, ...this.after, ...fence, ...last, '}'].join('\n');
  }

  private work({ formula, extent }: Value): string {
    if (formula.op === 'constant') return this.define(extent, literal(formula.value));
    if (formula.op === 'index') return this.define(extent, `f32(${formula.index.name})`);
    if (formula.op !== 'read')
      return this.define(extent, OPERATIONS[formula.op](...formula.args.map((arg) => this.evaluate(arg))));
    const { variable, index } = formula;
    if (variable.kind === 'scalar') return this.define(extent, this.names.of(variable));
    const place = this.names.place(variable, index);
    if (extent === 'scalar') return this.define(extent, `load(${place})`);
    const held = this.held.get(variable) ?? new Map<string, string>();
    const name = held.get(place) ?? this.define(extent, `load(${place} + at)`);
    this.held.set(variable, held.set(place, name));
    return name;
  }

  private define(extent: Extent, text: string): string {
    const name = `t${this.count++}`;
    (extent === 'scalar' ? this.before : this.inside).push(`let ${name} = ${text};`);
    return name;
  }
}
