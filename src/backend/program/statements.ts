// A stack program says what to do with one problem. Running the function of a routine records its statements, and each
// back end translates those: so an estimator is written once, and runs whole wherever its problems are.
import type { Primitives } from './primitive-definitions.js';
import { Value, valueOf, type Extent, type Kind, type Operand, type TermIndex, type Variable } from './values.js';

type Arguments = Primitives<Place, Lines>;
export type PrimitiveCall = { [Name in keyof Arguments]: { name: Name; args: Arguments[Name] } }[keyof Arguments];

export type Statement =
  /** A scalar value is repeated over a longer target. */
  | { kind: 'assign'; target: Place; value: Value }
  /** Over the problem's own rows, or over its terms. The values have one extent, and share one pass. */
  | { kind: 'reduce'; how: 'sum' | 'max'; targets: Place[]; values: Value[] }
  | { kind: 'when'; condition: Value; body: Statement[] }
  /**
   * Runs the body, and again while `going` holds, `limit` times at most. A back end that moves all problems in step may
   * give up after `patience` times, and set `unresolved` for those that would go on.
   */
  | { kind: 'repeat'; limit: number; patience: number; body: Statement[]; going: Value }
  /** For each term in order, or each one before another loop's. */
  | { kind: 'eachTerm'; index: TermIndex; before?: TermIndex; body: Statement[] }
  | { kind: 'call'; routine: Routine }
  | ({ kind: 'primitive' } & PrimitiveCall);

export interface Routine {
  /** Calls it from another routine. There is no recursion. */
  (): void;
  title: string;
  /** Recorded at first use. */
  code(): { statements: Statement[]; locals: Variable[] };
}

let recording: { statements: Statement[]; locals: Variable[]; indices: number } | undefined;

function current(): NonNullable<typeof recording> {
  if (!recording) throw new Error('a statement must be inside a routine');
  return recording;
}

function record(statement: Statement): void {
  current().statements.push(statement);
}

function block(write: () => void): Statement[] {
  const open = current();
  const outer = open.statements;
  const inner = (open.statements = []);
  write();
  open.statements = outer;
  return inner;
}

/** A variable, or one term's part of it. */
export class Place extends Value {
  constructor(
    readonly variable: Variable,
    extent: Extent,
    readonly index?: TermIndex | number,
  ) {
    super({ op: 'read', variable, index }, extent);
  }

  set(operand: Operand): this {
    const value = valueOf(operand);
    if (value.extent !== 'scalar' && value.extent !== this.extent)
      throw new Error(`${this.variable.name} cannot hold a ${value.extent} value`);
    record({ kind: 'assign', target: this, value });
    return this;
  }
}

class Vector extends Place {
  at(index: TermIndex | number): Place {
    return new Place(this.variable, 'scalar', index);
  }
}

/** A table or a square. */
export class Lines {
  constructor(readonly variable: Variable) {}

  line(index: TermIndex): Place {
    return new Place(this.variable, this.variable.kind === 'table' ? 'row' : 'vector', index);
  }
}

type Handle<Of extends Kind> = Of extends 'table' | 'square' ? Lines : Of extends 'vector' ? Vector : Place;

/** The variables that routines share. One that is not an input must be set before it is read. */
export function declare<Kinds extends Record<string, Kind>>(
  kinds: Kinds,
): { [Name in keyof Kinds]: Handle<Kinds[Name]> } {
  const handles = Object.entries(kinds).map(([name, kind]) => {
    const variable = { name, kind, local: false };
    if (kind === 'table' || kind === 'square') return [name, new Lines(variable)];
    return [name, kind === 'vector' ? new Vector(variable, kind) : new Place(variable, kind)];
  });
  return Object.fromEntries(handles);
}

/** What every program has. */
export const builtIn = declare({
  /** Set by the back end: the problem's size, and the relative rounding error of one operation. */
  rows: 'scalar',
  terms: 'scalar',
  epsilon: 'scalar',
  /** It starts at 0. A 1 asks for the problem to be done again in float64, and its other results may then be anything. */
  unresolved: 'scalar',
});

export function routine(title: string, write: () => void): Routine {
  let code: ReturnType<Routine['code']> | undefined;
  const call: Routine = Object.assign(() => record({ kind: 'call', routine: call }), {
    title,
    code: () => {
      if (code) return code;
      const outer = recording;
      const own = (recording = { statements: [], locals: [], indices: 0 });
      write();
      recording = outer;
      return (code = own);
    },
  });
  return call;
}

export function localScalar(): Place {
  const { locals } = current();
  locals.push({ name: `local${locals.length}`, kind: 'scalar', local: true });
  return new Place(locals[locals.length - 1], 'scalar');
}

/** A scalar as it is now. */
export function keep(operand: Operand): Place {
  return localScalar().set(operand);
}

function reduce(how: 'sum' | 'max', values: Value[]): Place[] {
  if (values.some(({ extent }) => extent === 'scalar' || extent !== values[0].extent))
    throw new Error(`a ${how} needs row values, or else vectors`);
  const targets = values.map(localScalar);
  record({ kind: 'reduce', how, targets, values });
  return targets;
}

export const sums = (...values: Value[]): Place[] => reduce('sum', values);
export const maxima = (...values: Value[]): Place[] => reduce('max', values);
export const sum = (value: Value): Place => sums(value)[0];
export const maximum = (value: Value): Place => maxima(value)[0];

export function when(condition: Value, write: () => void): void {
  if (condition.extent !== 'scalar') throw new Error('a condition must be a scalar');
  record({ kind: 'when', condition, body: block(write) });
}

/** The body returns whether to go on. */
export function repeat(limit: number, write: () => Value, patience = limit): void {
  let going = valueOf(0);
  const body = block(() => (going = write()));
  record({ kind: 'repeat', limit, patience, body, going });
}

export function eachTerm(write: (index: TermIndex) => void, before?: TermIndex): void {
  const index = { name: `term${current().indices++}` };
  record({ kind: 'eachTerm', index, before, body: block(() => write(index)) });
}

/** Calls one of the hand-written kernels of primitive-definitions.ts. */
export function primitive<Name extends keyof Arguments>(name: Name, args: Arguments[Name]): void {
  record({ kind: 'primitive', ...({ name, args } as PrimitiveCall) });
}
