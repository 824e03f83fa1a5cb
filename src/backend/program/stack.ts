// What a device is given to run a stack program, and what it gives back.
import { FIRST_MIX, SEARCHED_ROWS, SEARCHED_ROWS_PER_TERM, SECOND_MIX, WEYL_STEP } from './search-constants.js';
import type { Routine } from './statements.js';
import type { Kind, Variable } from './values.js';

interface StackShape {
  /** Each problem's number of rows, which is at least `terms`. */
  counts: Int32Array;
  /** The room for each problem's rows. No result depends on it, or on the other problems. */
  rows: number;
  terms: number;
}

/** An array has one problem after another, each with `sizeOf` values: a table is terms × rows, with zeros for padding. */
export interface StackJob extends StackShape {
  /** They run in order. */
  stages: Routine[];
  /** A number stands for all values of all problems. The arrays may be reused as soon as `runStacks` returns its promise. */
  inputs: Map<Variable, Float32Array | number>;
  outputs: Variable[];
}

export interface StackDevice {
  /** How many values a stack's table should have, to be worth a launch. A stack may be larger, as the device cuts it up where it must. */
  stackValues: number;
  /** Gives each job's outputs, in their order. A problem that is too long for the device comes back `unresolved`. */
  runStacks(jobs: StackJob[]): Promise<Float32Array[][]>;
}

/** What a device gives a program as `builtIn.epsilon`. */
export const FLOAT32_EPSILON = 2 ** -24;

export function sizeOf(kind: Kind, { rows, terms }: Pick<StackShape, 'rows' | 'terms'>): number {
  return { scalar: 1, row: rows, vector: terms, table: terms * rows, square: terms * terms }[kind];
}

export function searchedRows(rows: number, terms: number): number {
  return Math.min(rows, Math.max(SEARCHED_ROWS, SEARCHED_ROWS_PER_TERM * terms));
}

/** Sixteen random bits for each place, which any thread can work out by itself. */
export function draw(seed: number, place: number): number {
  const state = (Math.imul(seed, FIRST_MIX) + Math.imul(place, WEYL_STEP)) | 0;
  const mixed = Math.imul(state ^ (state >>> 16), FIRST_MIX);
  return Math.imul(mixed ^ (mixed >>> 13), SECOND_MIX) >>> 16;
}
