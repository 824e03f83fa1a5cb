// The arithmetic and the conditions inside a formula's variables.
import { rowsWhere } from '../core/matrix.js';
import { isoDays } from '../core/reading.js';
import { formulaError, textOf, type Call, type Expression } from './syntax.js';

/** Undefined is a missing value. */
export type Labels = (string | undefined)[];

/** The data, as a table or a caller holds them. NaN is a missing number. */
export interface Frame {
  rows: number;
  numbers(column: string): Float64Array;
  labels(column: string): Labels;
}

const FUNCTIONS = new Map<string, (value: number) => number>([
  ...['I', 'as.numeric', 'as.Date'].map((name) => [name, Number] as const),
  ...(['log', 'log2', 'log10', 'log1p', 'sqrt', 'exp', 'abs', 'sin', 'cos'] as const).map(
    (name) => [name, Math[name]] as const,
  ),
]);
/** These give categories or several columns. */
const WHOLE_VARIABLES = ['poly', 'factor', 'as.factor', 'relevel'];
const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
};
const CONDITIONS: Record<string, (a: number, b: number) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '&': (a, b) => a !== 0 && b !== 0,
  '|': (a, b) => a !== 0 || b !== 0,
};

/** The arguments in the order of `keys`, of which the first `required` must be there. */
export function argumentsOf(call: Call, keys: string[], required: number, usage: string): Expression[] {
  const unnamed = call.args.filter(({ key }) => key === undefined);
  const found = keys.map((name) => (call.args.find(({ key }) => key === name) ?? unnamed.shift())?.value);
  if (found.slice(0, required).includes(undefined) || found.filter(Boolean).length < call.args.length)
    throw formulaError(`has ${textOf(call)}; write ${usage}`);
  return found as Expression[];
}

export function isCondition(node: Expression): boolean {
  if (node.kind === 'group') return isCondition(node.inner);
  if (node.kind === 'call') return node.name === 'I' && isCondition(node.args[0].value);
  return node.kind === 'unary' ? node.operator === '!' : node.kind === 'binary' && node.operator in CONDITIONS;
}

/** As in R, a missing value gives a missing result, unless the other side of & or | decides alone. */
function operate(operator: string, a: number, b: number): number {
  if (!Number.isNaN(a) && !Number.isNaN(b)) return Number((ARITHMETIC[operator] ?? CONDITIONS[operator])(a, b));
  if (operator === '&' && (a === 0 || b === 0)) return 0;
  return operator === '|' && (a || b) ? 1 : NaN;
}

export class Evaluation {
  /** The comparisons with a text that no row has. */
  readonly unmatched: string[] = [];
  /** 1 where a column that was read has no value. */
  private readonly missing: Uint8Array;

  constructor(private readonly frame: Frame) {
    this.missing = new Uint8Array(frame.rows);
  }

  labels(node: Expression): Labels {
    if (node.kind !== 'name') {
      const isLogical = isCondition(node);
      const spell = (value: number): string =>
        isLogical ? String(value === 1).toUpperCase() : String(Number(value.toPrecision(15)));
      return Array.from(this.numbers(node), (value) => (Number.isFinite(value) ? spell(value) : undefined));
    }
    const labels = this.frame.labels(node.name);
    labels.forEach((label, row) => (this.missing[row] |= Number(label === undefined)));
    return labels;
  }

  numbers(node: Expression): Float64Array {
    const constant = node.kind === 'number' ? node.value : node.kind === 'text' ? isoDays(node.value) : undefined;
    if (constant !== undefined) return new Float64Array(this.frame.rows).fill(constant);
    if (node.kind === 'group') return this.numbers(node.inner);
    if (node.kind === 'call') return this.called(node);
    if (node.kind === 'name') {
      const values = this.frame.numbers(node.name);
      values.forEach((value, row) => (this.missing[row] |= Number(Number.isNaN(value))));
      return values;
    }
    const zero: Expression = { kind: 'number', value: 0 };
    if (node.kind === 'unary') return this.joined(node.operator === '!' ? '==' : node.operator, zero, node.operand);
    if (node.kind === 'binary' && node.operator !== ':') return this.joined(node.operator, node.left, node.right);
    throw formulaError(
      `has ${textOf(node)} where a number should be; write a date as "2024-01-15", and a column's name bare or in backticks`,
    );
  }

  /** The rows that fail the test, though no column is missing in them. */
  rowsLacking(hasValue: (row: number) => boolean): number[] {
    return rowsWhere(this.frame.rows, (row) => !this.missing[row] && !hasValue(row));
  }

  private joined(operator: string, left: Expression, right: Expression): Float64Array {
    if (right.kind === 'text' && isoDays(right.value) === undefined && (operator === '==' || operator === '!=')) {
      const labels = this.labels(left);
      if (!labels.includes(right.value)) this.unmatched.push(`${textOf(left)} is never ${textOf(right)}`);
      const isTrue = (label: string): boolean => (label === right.value) === (operator === '==');
      return Float64Array.from(labels, (label) => (label === undefined ? NaN : Number(isTrue(label))));
    }
    const [first, second] = [this.numbers(left), this.numbers(right)];
    return first.map((value, row) => operate(operator, value, second[row]));
  }

  private called(call: Call): Float64Array {
    const { name } = call;
    const operation = FUNCTIONS.get(name);
    if (WHOLE_VARIABLES.includes(name))
      throw formulaError(`has ${textOf(call)} where a number should be; ${name}() can only be a predictor by itself`);
    if (!operation)
      throw formulaError(`has ${name}(), which is none of ${[...FUNCTIONS.keys(), ...WHOLE_VARIABLES].join(', ')}`);
    const [x, base] = argumentsOf(call, name === 'log' ? ['x', 'base'] : ['x'], 1, `${name}(x)`);
    const values = this.numbers(x).map((value) => operation(value));
    const bases = base && this.numbers(base);
    return bases ? values.map((value, row) => value / Math.log(bases[row])) : values;
  }
}
