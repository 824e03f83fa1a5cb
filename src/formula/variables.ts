// The values of a formula's variables, from the columns that they name.
import { formulaError, textOf, type Call, type Expression } from './syntax.js';
import { labelOf } from './terms.js';

/** Undefined is a missing value. */
export type Labels = (string | undefined)[];

/** The data, as a table or a caller holds them. NaN is a missing number. */
export interface Frame {
  rows: number;
  numbers(column: string): Float64Array;
  labels(column: string): Labels;
}

export interface Variable {
  name: string;
  /** Either numbers, of which `poly` gives several columns, or categories. */
  columns: Float64Array[];
  labels?: Labels;
  /** The rows in which a function has no finite value, though no column is missing. */
  undefinedRows: number[];
}

type Operation = (a: number, b: number) => number;

const FUNCTIONS = new Map<string, (value: number) => number>([
  ['I', (value) => value],
  ...(['log', 'log2', 'log10', 'log1p', 'sqrt', 'exp', 'abs', 'sin', 'cos'] as const).map(
    (name) => [name, Math[name]] as const,
  ),
]);
const FACTORS = ['factor', 'as.factor'];
const ARITHMETIC: Record<string, Operation> = {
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
const HIGHEST_DEGREE = 30;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** One spelling for a label that is a number, so that 1.0 is the category 1. */
export function shortestLabel(label: string): string {
  // Longer digits are a code, which a float64 would round.
  return label.length < 16 && PLAIN_NUMBER.test(label) ? String(Number(label)) : label;
}

/** The arguments in the order of `keys`, of which the first `required` must be there. */
function argumentsOf(call: Call, keys: string[], required: number, usage: string): Expression[] {
  const unnamed = call.args.filter(({ key }) => key === undefined);
  const found = keys.map((name) => (call.args.find(({ key }) => key === name) ?? unnamed.shift())?.value);
  if (found.slice(0, required).includes(undefined) || found.filter(Boolean).length < call.args.length)
    throw formulaError(`has ${textOf(call)}; write ${usage}`);
  return found as Expression[];
}

function polynomialOf(node: Expression): { base: Expression; degree: number } | undefined {
  if (node.kind !== 'call' || node.name !== 'poly') return undefined;
  const usage = `poly(x, k) for the raw powers of x up to a whole k from 1 to ${HIGHEST_DEGREE}`;
  const [base, degree, raw] = argumentsOf(node, ['x', 'degree', 'raw'], 2, usage);
  const value = degree.kind === 'number' && Number.isInteger(degree.value) ? degree.value : 0;
  if (value < 1 || value > HIGHEST_DEGREE || (raw && !['TRUE', 'T'].includes(textOf(raw))))
    throw formulaError(`has ${textOf(node)}; write ${usage}`);
  return { base, degree: value };
}

/** How many columns a variable of numbers has. */
export function widthOf(variable: Expression): number {
  return polynomialOf(variable)?.degree ?? 1;
}

function isCondition(node: Expression): boolean {
  if (node.kind === 'group') return isCondition(node.inner);
  if (node.kind === 'call') return node.name === 'I' && isCondition(node.args[0].value);
  return node.kind === 'unary' ? node.operator === '!' : node.kind === 'binary' && node.operator in CONDITIONS;
}

class Evaluation {
  /** 1 where a column that was read has no value. */
  readonly missing: Uint8Array;

  constructor(private readonly frame: Frame) {
    this.missing = new Uint8Array(frame.rows);
  }

  labels(node: Expression): Labels {
    if (node.kind !== 'name') {
      const spell = isCondition(node) ? (value: number): string => (value ? 'TRUE' : 'FALSE') : String;
      return Array.from(this.numbers(node), (value) => (Number.isFinite(value) ? spell(value) : undefined));
    }
    const labels = this.frame.labels(node.name);
    labels.forEach((label, row) => (this.missing[row] |= Number(label === undefined)));
    return labels;
  }

  numbers(node: Expression): Float64Array {
    if (node.kind === 'number') return new Float64Array(this.frame.rows).fill(node.value);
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
    throw formulaError(`has ${textOf(node)} where a number should be; name a column without quotes, or in backticks`);
  }

  private joined(operator: string, left: Expression, right: Expression): Float64Array {
    if (right.kind === 'text' && (operator === '==' || operator === '!=')) {
      const isTrue = (label: string): boolean => (label === right.value) === (operator === '==');
      return Float64Array.from(this.labels(left), (label) => (label === undefined ? NaN : Number(isTrue(label))));
    }
    const operation = ARITHMETIC[operator] ?? CONDITIONS[operator];
    const [first, second] = [this.numbers(left), this.numbers(right)];
    return first.map((a, row) => (Number.isNaN(a) || Number.isNaN(second[row]) ? NaN : +operation(a, second[row])));
  }

  private called(call: Call): Float64Array {
    const { name } = call;
    const operation = FUNCTIONS.get(name);
    if (name === 'poly' || FACTORS.includes(name))
      throw formulaError(`has ${textOf(call)} where a number should be; ${name}() can only be a predictor by itself`);
    if (!operation)
      throw formulaError(`has ${name}(), which is none of ${[...FUNCTIONS.keys(), 'poly', 'factor'].join(', ')}`);
    const [x, base] = argumentsOf(call, name === 'log' ? ['x', 'base'] : ['x'], 1, `${name}(x)`);
    const values = this.numbers(x).map(operation);
    const bases = base && this.numbers(base);
    return bases ? values.map((value, row) => value / Math.log(bases[row])) : values;
  }

  rowsLacking(hasValue: (row: number) => boolean): number[] {
    const rows: number[] = [];
    for (let row = 0; row < this.frame.rows; row++) if (!this.missing[row] && !hasValue(row)) rows.push(row);
    return rows;
  }
}

/** A variable that is read as one column of numbers, as a response is. A plain column's values are the frame's own. */
export function numericVariable(node: Expression, frame: Frame): Variable {
  if (node.kind === 'name') return { name: node.name, columns: [frame.numbers(node.name)], undefinedRows: [] };
  const evaluation = new Evaluation(frame);
  const values = evaluation.numbers(node);
  const undefinedRows = evaluation.rowsLacking((row) => Number.isFinite(values[row]));
  return { name: labelOf(node), columns: [values], undefinedRows };
}

/** `holdsCategories` is asked of a plain column. */
export function predictorVariable(
  node: Expression,
  frame: Frame,
  holdsCategories: (column: string) => boolean,
): Variable {
  const name = labelOf(node);
  if (node.kind === 'name' && holdsCategories(name))
    return { name, columns: [], labels: frame.labels(name), undefinedRows: [] };
  const isFactor = node.kind === 'call' && FACTORS.includes(node.name);
  const polynomial = polynomialOf(node);
  if (!isFactor && !polynomial && !isCondition(node)) return numericVariable(node, frame);

  const evaluation = new Evaluation(frame);
  if (polynomial) {
    const { base, degree } = polynomial;
    const values = evaluation.numbers(base);
    const columns = Array.from({ length: degree }, (_, lower) => values.map((value) => value ** (lower + 1)));
    return { name, columns, undefinedRows: evaluation.rowsLacking((row) => Number.isFinite(columns[degree - 1][row])) };
  }
  const labels = evaluation.labels(isFactor ? argumentsOf(node, ['x'], 1, 'factor(x)')[0] : node);
  const undefinedRows = evaluation.rowsLacking((row) => labels[row] !== undefined);
  const areNumbers = labels.every((label) => label === undefined || PLAIN_NUMBER.test(label));
  return {
    name,
    columns: [],
    labels: areNumbers ? labels.map((label) => label && shortestLabel(label)) : labels,
    undefinedRows,
  };
}
