// Arrays of any number of dimensions, seen as a list of items: the problems, each with its observations.
import { OptionError } from '../core/errors.js';
import type { Floats } from '../core/matrix.js';

/** Fills `into`, in row-major order, with `count` items from `first` on. */
export type ReadItems = (first: number, count: number, into: Floats) => void;

/** An array in a file or in memory. */
export interface ArraySource {
  /** What messages call it. */
  readonly path: string;
  readonly shape: number[];
  /** Whether the values are float32. */
  readonly single: boolean;
  /** An item has the axes `within`. The other axes number the items, in row-major order. */
  items(within: number[]): ReadItems;
}

/** The responses' axes that number the problems, in row-major order, and their lengths. */
export interface Grid {
  axes: number[];
  shape: number[];
}

/** An axis of a copy: its length, and its stride in the source and in the target. */
export interface Step {
  size: number;
  from: number;
  to: number;
}

/** A rectangular part of an array, and where it starts in the source and in the target. */
export interface Box {
  steps: Step[];
  from: number;
  to: number;
}

export const productOf = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size, 1);

/** As NumPy writes a shape or an index. */
export const tupleOf = (items: readonly (number | string)[]): string =>
  `(${items.join(', ')}${items.length === 1 ? ',' : ''})`;

/** A negative axis counts from the end. */
export function resolveAxis(axis: number, dimensions: number, name: string): number {
  if (axis < -dimensions || axis >= dimensions) {
    throw new OptionError(
      'axis',
      `is ${axis}, but ${name} has ${dimensions} dimension(s); give one from ${-dimensions} to ${dimensions - 1}`,
    );
  }
  return axis < 0 ? axis + dimensions : axis;
}

export function stridesOf(shape: readonly number[], fortranOrder = false): number[] {
  return shape.map((_, axis) => productOf(fortranOrder ? shape.slice(0, axis) : shape.slice(axis + 1)));
}

/** The index of the value that comes at place `flat` in row-major order. */
export function unravel(flat: number, shape: readonly number[]): number[] {
  return stridesOf(shape).map((stride, axis) => Math.floor(flat / stride) % shape[axis]);
}

/** The few boxes that together hold `count` items from `first` on. The arguments are those of `items` and its result. */
export function* boxesOf(
  shape: readonly number[],
  strides: number[],
  within: number[],
  first: number,
  count: number,
): Generator<Box> {
  const order = [...[...shape.keys()].filter((axis) => !within.includes(axis)), ...within];
  // The axis in front lets an array that is a single item be a box like any other.
  const sizes = [1, ...order.map((axis) => shape[axis])];
  const sources = [1, ...order.map((axis) => strides[axis])];
  const targets = stridesOf(sizes);
  const itemSize = productOf(within.map((axis) => shape[axis]));
  const [start, end] = [first * itemSize, (first + count) * itemSize];
  for (let at = start; at < end;) {
    const index = unravel(at, sizes);
    const outer = targets.findIndex((block) => at % block === 0 && at + block <= end);
    const length = Math.min(sizes[outer] - index[outer], Math.floor((end - at) / targets[outer]));
    const steps = sizes
      .map((size, axis) => ({ size: axis === outer ? length : size, from: sources[axis], to: targets[axis] }))
      .filter(({ size }, axis) => axis >= outer && size > 1);
    yield {
      steps: steps.length > 0 ? steps : [{ size: 1, from: 1, to: 1 }],
      from: index.reduce((total, place, axis) => total + place * sources[axis], 0),
      to: at - start,
    };
    at += length * targets[outer];
  }
}

/** It writes in the target's order. */
export function copyBox(source: ArrayLike<number | bigint>, into: Floats, box: Box): void {
  const steps = box.steps.toSorted((a, b) => b.to - a.to);
  const copy = (depth: number, from: number, to: number): void => {
    const { size, from: fromStride, to: toStride } = steps[depth];
    if (depth < steps.length - 1)
      for (let i = 0; i < size; i++) copy(depth + 1, from + i * fromStride, to + i * toStride);
    else for (let i = 0; i < size; i++) into[to + i * toStride] = Number(source[from + i * fromStride]);
  };
  copy(0, box.from, box.to);
}

/** `values` are in row-major order. */
export function arrayInMemory(path: string, shape: number[], values: Floats): ArraySource {
  return {
    path,
    shape,
    single: values instanceof Float32Array,
    items: (within) => (first, count, into) => {
      for (const box of boxesOf(shape, stridesOf(shape), within, first, count)) copyBox(values, into, box);
    },
  };
}
