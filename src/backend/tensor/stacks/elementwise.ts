// The operations of formulas, in as few kernels as they allow. Numbers are worked out on the host, and the result of a
// comparison stays boolean until arithmetic needs it.
import type { Operation } from '../../program/values.js';
import { folded, isNode, sizeOfShape, type Graph, type Node, type Operand, type Shape } from './graph.js';

type Unary = 'abs' | 'sqrt' | 'log' | 'exp' | 'floor';
type Binary = Exclude<Operation, Unary | 'where'>;

/** A result must not depend on where it was worked out, so `fold` is only for what every float32 unit rounds alike. */
const UNARY: Record<Unary, { kernel: string; fold?: (x: number) => number }> = {
  abs: { kernel: 'Abs', fold: Math.abs },
  sqrt: { kernel: 'Sqrt', fold: Math.sqrt },
  floor: { kernel: 'Floor', fold: Math.floor },
  log: { kernel: 'Log' },
  exp: { kernel: 'Exp' },
};

const BINARY: Record<Binary, { kernel: string; fold: (a: number, b: number) => number }> = {
  add: { kernel: 'Add', fold: (a, b) => a + b },
  sub: { kernel: 'Sub', fold: (a, b) => a - b },
  mul: { kernel: 'Multiply', fold: (a, b) => a * b },
  div: { kernel: 'RealDiv', fold: (a, b) => a / b },
  min: { kernel: 'Minimum', fold: (a, b) => (b < a ? b : a) },
  max: { kernel: 'Maximum', fold: (a, b) => (a < b ? b : a) },
  lt: { kernel: 'Less', fold: (a, b) => Number(a < b) },
  le: { kernel: 'LessEqual', fold: (a, b) => Number(a <= b) },
  eq: { kernel: 'Equal', fold: (a, b) => Number(a === b) },
};

/** Up to so many values, one slow kernel is better than three quick ones. */
const FEW_VALUES = 1 << 16;

const isFlag = (x: Operand): boolean => (isNode(x) ? x.dtype === 'bool' || Boolean(x.isFlag) : x === 0 || x === 1);
const isBoolean = (x: Operand): x is Node => isNode(x) && x.dtype === 'bool';
export const sameShape = (a: Shape, b: Shape): boolean => `${a}` === `${b}`;

/** The nodes among the operands have one rank. */
export function jointShape(...operands: Operand[]): Shape {
  const shapes = operands.filter(isNode).map(({ shape }) => shape);
  return shapes[0].map((_, axis) => Math.max(...shapes.map((shape) => shape[axis])));
}

function constant(graph: Graph, value: number, shape: Shape = []): Node {
  const values = (): Float32Array => new Float32Array(sizeOfShape(shape)).fill(value);
  return graph.upload(`constant ${value}`, { shape, dtype: 'float32' }, values);
}

export function floats(graph: Graph, x: Operand): Node {
  if (!isNode(x)) return constant(graph, x);
  if (x.dtype === 'float32') return x;
  return graph.kernel('Cast', { x }, [{ ...x, dtype: 'float32', isFlag: isFlag(x) }], { dtype: 'float32' })[0];
}

/** As float32, and repeated along the axes where it has length 1. */
export function widen(graph: Graph, x: Operand, shape: Shape): Node {
  const layout = { shape, dtype: 'float32', isFlag: isFlag(x) } as const;
  if (!isNode(x)) {
    if (sizeOfShape(shape) === 1) return constant(graph, x, shape);
    return graph.kernel('Fill', {}, [layout], { shape: [...shape], value: x, dtype: 'float32' })[0];
  }
  if (sameShape(x.shape, shape)) return floats(graph, x);
  const repeats = shape.map((length, axis) => length / x.shape[axis]);
  const ones = sizeOfShape(repeats) > FEW_VALUES ? widen(graph, 1, repeats) : constant(graph, 1, repeats);
  return graph.kernel('Multiply', { a: floats(graph, x), b: ones }, [layout])[0];
}

function booleans(graph: Graph, x: Node, shape: Shape): Node {
  const layout = { shape, dtype: 'bool' } as const;
  if (x.dtype === 'bool') {
    if (sameShape(x.shape, shape)) return x;
    const reps = shape.map((length, axis) => length / x.shape[axis]);
    if (!graph.broadcastsSlowly || sizeOfShape(shape) <= FEW_VALUES)
      return graph.kernel('Tile', { x }, [layout], { reps })[0];
  }
  return graph.kernel('NotEqual', { a: widen(graph, x, shape), b: constant(graph, 0) }, [layout])[0];
}

export function unary(graph: Graph, operation: Unary, operand: Operand): Operand {
  const { kernel, fold } = UNARY[operation];
  const given = folded(operand);
  if (fold && !isNode(given)) return Math.fround(fold(given));
  if (fold && isFlag(given)) return given;
  const x = isNode(given) ? floats(graph, given) : constant(graph, given, [1, 1, 1]);
  const [result] = graph.kernel(kernel, { x }, [{ shape: x.shape, dtype: 'float32' }]);
  if (operation !== 'sqrt' || !graph.mayLoseInfiniteRoots) return result;
  return select(graph, binary(graph, 'eq', x, Infinity), x, result);
}

/** The result, if one operand is a number that decides it. */
function shortcut(operation: Binary, a: Operand, b: Operand): Operand | undefined {
  if (operation === 'sub') return b === 0 ? a : undefined;
  if (operation === 'div') return b === 1 ? a : undefined;
  if (operation === 'lt') return a === 0 && isFlag(b) ? b : undefined;
  const [number, other] = isNode(a) ? [b, a] : [a, b];
  if (isNode(number)) return undefined;
  if ((operation === 'add' && number === 0) || (operation === 'mul' && number === 1)) return other;
  if (!isFlag(other) || !isFlag(number)) return undefined;
  if (operation === 'mul' || operation === 'min') return number && other;
  if (operation === 'max') return number || other;
  return operation === 'eq' && number === 1 ? other : undefined;
}

function logical(graph: Graph, operation: Binary, a: Operand, b: Operand): Node | undefined {
  if (!isBoolean(b)) return undefined;
  if (operation === 'sub' && a === 1) return graph.kernel('LogicalNot', { x: b }, [b])[0];
  if (!isBoolean(a) || !sameShape(a.shape, b.shape)) return undefined;
  if (operation === 'mul' || operation === 'min') return graph.kernel('LogicalAnd', { a, b }, [b])[0];
  return operation === 'max' ? graph.kernel('LogicalOr', { a, b }, [b])[0] : undefined;
}

export function binary(graph: Graph, operation: Binary, first: Operand, second: Operand): Operand {
  const { kernel, fold } = BINARY[operation];
  const [a, b] = [folded(first), folded(second)].map((x) => (isNode(x) ? x : Math.fround(x)));
  if (!isNode(a) && !isNode(b)) return Math.fround(fold(a, b));
  const quick = shortcut(operation, a, b) ?? logical(graph, operation, a, b);
  if (quick !== undefined) return quick;

  const shape = jointShape(a, b);
  const widens = graph.broadcastsSlowly && !['add', 'sub', 'mul', 'div'].includes(operation);
  const [left, right] = [a, b].map((x) => (widens && isNode(x) ? widen(graph, x, shape) : floats(graph, x)));
  const dtype = ['lt', 'le', 'eq'].includes(operation) ? 'bool' : 'float32';
  const keepsFlags = ['mul', 'min', 'max'].includes(operation) || (operation === 'sub' && a === 1);
  const layout = { shape, dtype, isFlag: keepsFlags && isFlag(a) && isFlag(b) } as const;
  return graph.kernel(kernel, { a: left, b: right }, [layout])[0];
}

/** Nothing of the value that is not taken gets through, even if it is NaN. */
export function select(graph: Graph, condition: Operand, then: Operand, otherwise: Operand): Operand {
  const [test, a, b] = [condition, then, otherwise].map(folded);
  if (!isNode(test)) return test !== 0 ? a : b;
  if (a === b) return a;
  if (isFlag(test) && isFlag(a) && b === 0) return binary(graph, 'mul', test, a);
  if (isFlag(test) && isFlag(b) && a === 1) return binary(graph, 'max', test, b);
  const shape = jointShape(test, a, b);
  const inputs = { condition: booleans(graph, test, shape), t: widen(graph, a, shape), e: widen(graph, b, shape) };
  return graph.kernel('Select', inputs, [{ shape, dtype: 'float32', isFlag: isFlag(a) && isFlag(b) }])[0];
}

/** On WebAssembly it also turns NaN into the least value. */
export function clip(graph: Graph, x: Node, limit: number): Node {
  const attrs = { clipValueMin: -limit, clipValueMax: limit };
  return graph.kernel('ClipByValue', { x: floats(graph, x) }, [{ shape: x.shape, dtype: 'float32' }], attrs)[0];
}

export function operate(graph: Graph, operation: Operation, [a, b, c]: Operand[]): Operand {
  if (operation === 'where') return select(graph, a, b, c);
  return operation in UNARY ? unary(graph, operation as Unary, a) : binary(graph, operation as Binary, a, b);
}

type Arithmetic = Record<Binary, (a: Operand, b: Operand) => Operand>;

/** The binary operations by name, for the primitives' own formulas. */
export function arithmetic(graph: Graph): Arithmetic {
  const names = Object.keys(BINARY) as Binary[];
  const entries = names.map((name) => [name, (a: Operand, b: Operand) => binary(graph, name, a, b)]);
  return Object.fromEntries(entries);
}
