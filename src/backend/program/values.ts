// Values of a stack program: formulas on one problem's data, which a back end evaluates for every problem of a stack.
// A value is only a formula. It is worked out afresh by each statement that uses it.

/** What a problem has of a value: one number, one for each row, or one for each term. */
export type Extent = 'scalar' | 'row' | 'vector';
/** A `table` is a row value for each term, and a `square` is a vector for each term. */
export type Kind = Extent | 'table' | 'square';

/** A comparison gives 1 or 0. `where` takes its second argument if the first is not 0, and else its third. */
export type Operation =
  | ('add' | 'sub' | 'mul' | 'div' | 'min' | 'max' | 'lt' | 'le' | 'eq')
  | ('abs' | 'sqrt' | 'log' | 'exp' | 'floor')
  | 'where';

/** The counter of a loop over the terms. It is the same for all problems. */
export interface TermIndex {
  name: string;
}

export interface Variable {
  name: string;
  kind: Kind;
  /** A scalar that belongs to one routine, and is set before it is read. The others last from stage to stage. */
  local: boolean;
}

type Formula =
  | { op: 'constant'; value: number }
  | { op: 'index'; index: TermIndex }
  | { op: 'read'; variable: Variable; index?: TermIndex | number }
  | { op: Operation; args: Value[] };

export type Operand = Value | number;

/** Formulas that are used twice are the same object, so a back end can work them out once for a statement. */
export class Value {
  constructor(
    readonly formula: Formula,
    readonly extent: Extent,
  ) {}

  add(other: Operand): Value {
    return apply('add', this, other);
  }
  sub(other: Operand): Value {
    return apply('sub', this, other);
  }
  mul(other: Operand): Value {
    return apply('mul', this, other);
  }
  div(other: Operand): Value {
    return apply('div', this, other);
  }
  min(other: Operand): Value {
    return apply('min', this, other);
  }
  max(other: Operand): Value {
    return apply('max', this, other);
  }
  clamp(least: Operand, most: Operand): Value {
    return this.max(least).min(most);
  }
  lt(other: Operand): Value {
    return apply('lt', this, other);
  }
  le(other: Operand): Value {
    return apply('le', this, other);
  }
  gt(other: Operand): Value {
    return apply('lt', other, this);
  }
  ge(other: Operand): Value {
    return apply('le', other, this);
  }
  eq(other: Operand): Value {
    return apply('eq', this, other);
  }
  /** These three are for values that are 1 or 0. */
  and(other: Operand): Value {
    return this.mul(other);
  }
  or(other: Operand): Value {
    return this.max(other);
  }
  not(): Value {
    return apply('sub', 1, this);
  }
  neg(): Value {
    return apply('sub', 0, this);
  }
  square(): Value {
    return this.mul(this);
  }
  abs(): Value {
    return apply('abs', this);
  }
  sqrt(): Value {
    return apply('sqrt', this);
  }
  log(): Value {
    return apply('log', this);
  }
  exp(): Value {
    return apply('exp', this);
  }
  floor(): Value {
    return apply('floor', this);
  }
}

export function valueOf(operand: Operand): Value {
  return typeof operand === 'number' ? new Value({ op: 'constant', value: operand }, 'scalar') : operand;
}

function apply(op: Operation, ...operands: Operand[]): Value {
  const args = operands.map(valueOf);
  const extents = new Set(args.map(({ extent }) => extent).filter((extent) => extent !== 'scalar'));
  if (extents.size > 1) throw new Error(`${op} mixes rows and terms`);
  return new Value({ op, args }, [...extents][0] ?? 'scalar');
}

export function where(condition: Value, then: Operand, otherwise: Operand): Value {
  return apply('where', condition, then, otherwise);
}

/** The number of a term, from 0. */
export function numberOf(index: TermIndex): Value {
  return new Value({ op: 'index', index }, 'scalar');
}
