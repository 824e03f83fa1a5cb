// Kernels that rearrange or reduce a node.
import { floats, sameShape, widen } from './elementwise.js';
import { isNode, sizeOfShape, type Graph, type Node, type Operand, type Shape } from './graph.js';

/** One length may be −1, for whatever is left. */
export function reshape(graph: Graph, x: Node, lengths: Shape): Node {
  const shape = lengths.map((length) => (length < 0 ? sizeOfShape(x.shape) / -sizeOfShape(lengths) : length));
  return sameShape(x.shape, shape) ? x : graph.kernel('Reshape', { x }, [{ ...x, shape }], { shape })[0];
}

/** By default it swaps the last two of three axes. */
export function transpose(graph: Graph, x: Node, perm = [0, 2, 1]): Node {
  return graph.kernel('Transpose', { x }, [{ ...x, shape: perm.map((axis) => x.shape[axis]) }], { perm })[0];
}

export function slice(graph: Graph, x: Node, axis: number, first: number, length = 1): Node {
  if (length === x.shape[axis]) return x;
  const [begin, size] = [x.shape.map(() => 0).with(axis, first), x.shape.with(axis, length)];
  return graph.kernel('Slice', { x }, [{ ...x, shape: size }], { begin, size })[0];
}

export function split(graph: Graph, x: Node, axis: number, lengths: number[]): Node[] {
  if (lengths.length === 1) return [x];
  const parts = lengths.map((length) => ({ ...x, shape: x.shape.with(axis, length) }));
  return graph.kernel('SplitV', { x }, parts, { numOrSizeSplits: lengths, axis });
}

export function concat(graph: Graph, parts: Node[], axis: number): Node {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((total, { shape }) => total + shape[axis], 0);
  const layout = { shape: parts[0].shape.with(axis, length), dtype: parts[0].dtype };
  return graph.kernel('Concat', parts, [{ ...layout, isFlag: parts.every(({ isFlag }) => isFlag) }], { axis })[0];
}

/** Its `count` slices along an axis. Those of a concatenation that has not run yet cost nothing. */
export function partsOf(graph: Graph, x: Operand, axis: number, count: number): Operand[] {
  if (!isNode(x) || x.shape[axis] === 1) return Array<Operand>(count).fill(x);
  const { kernel, inputs } = x.step;
  if (kernel === 'Concat' && inputs.length === count && inputs[0].shape[axis] === 1) return [...inputs];
  return split(graph, floats(graph, x), axis, Array<number>(count).fill(1));
}

/** Slices along the first axis. The last axis of `indices` has length 1. `GatherV2` is far slower on WebAssembly. */
export function gather(graph: Graph, x: Node, indices: Node): Node {
  const params = floats(graph, x);
  const shape = [...indices.shape.slice(0, -1), ...x.shape.slice(1)];
  return graph.kernel('GatherNd', { params, indices }, [{ ...params, shape }])[0];
}

/** A copy of `tensor` with some slices along the first axis replaced. */
export function scatter(graph: Graph, tensor: Node, indices: Node, updates: Node): Node {
  const layout = { ...tensor, isFlag: tensor.isFlag && updates.isFlag };
  return graph.kernel('TensorScatterUpdate', { tensor, indices, updates }, [layout])[0];
}

export function integers(graph: Graph, x: Node): Node {
  return graph.kernel('Cast', { x }, [{ shape: x.shape, dtype: 'int32' }], { dtype: 'int32' })[0];
}

/** 0, step, 2 · step and so on, in the given shape. */
export function ramp(graph: Graph, shape: Shape, step = 1): Node {
  const values = (): Float32Array => new Float32Array(sizeOfShape(shape)).map((_, i) => i * step);
  return graph.upload(`ramp ${step}`, { shape, dtype: 'float32' }, values);
}

/** Turns places within each entry of the first axis, which has `length` of them, into indices for `gather`. */
export function flatIndices(graph: Graph, places: Node, length: number): Node {
  const starts = ramp(graph, places.shape.map(() => 1).with(0, places.shape[0]), length);
  const offsets = integers(graph, widen(graph, starts, places.shape));
  return reshape(graph, graph.kernel('Add', { a: places, b: offsets }, [places])[0], [...places.shape, 1]);
}

/**
 * The dot product of each line of `a` with each line of `b`, for each problem. Without a transposed operand, WebAssembly
 * would give a lone problem to another routine, which rounds differently.
 */
export function dots(graph: Graph, a: Node, b: Node): Node {
  const layout = { shape: [a.shape[0], a.shape[1], b.shape[1]], dtype: 'float32' } as const;
  return graph.kernel('BatchMatMul', { a, b }, [layout], { transposeA: false, transposeB: true })[0];
}

/** Each line's sum, as a dot product: that takes in a multiplication, and on WebAssembly `Sum` loses more digits. */
export function sumLines(graph: Graph, x: Node): Node {
  const line = x.shape.with(1, 1);
  const { kernel, inputs } = x.step;
  if (kernel === 'Multiply' && inputs.length === 2) {
    const [a, b] = sameShape(inputs[1].shape, line) ? inputs : inputs.toReversed();
    if (sameShape(a.shape, x.shape) && sameShape(b.shape, line)) return dots(graph, a, b);
  }
  return dots(graph, x, widen(graph, 1, line));
}

/** Along the last axis, unless another is given. */
export function reduce(graph: Graph, kernel: 'Min' | 'Max' | 'Sum', x: Node, axis = x.shape.length - 1): Node {
  if (x.shape[axis] === 1) return x;
  const layout = { shape: x.shape.with(axis, 1), dtype: 'float32', isFlag: kernel !== 'Sum' && x.isFlag } as const;
  return graph.kernel(kernel, { x }, [layout], {
    [kernel === 'Max' ? 'reductionIndices' : 'axis']: axis,
    keepDims: true,
  })[0];
}
