// The primitives of stack programs in plain float64, written from their definitions. A design is a list of rows.
import { VALUE_LIMIT } from '../../src/backend/float32-limits.js';
import { LEAST_FALL } from '../../src/backend/program/search-constants.js';
import { DAMPING, STEP_LIMIT } from '../../src/backend/line-constants.js';
import { draw, searchedRows } from '../../src/backend/program/stack.js';

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
export const dot = (a: number[], b: number[]): number => a.reduce((total, value, i) => total + value * b[i], 0);
export const transposed = (lines: number[][]): number[][] => lines[0].map((_, i) => lines.map((line) => line[i]));
const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** By Gram and Schmidt's method: line k is term k less its part in the earlier ones, at unit length under G. */
export function factor(
  design: number[][],
  weights: number[],
  tolerance: number,
  damping = 0,
): { inverse: number[][]; pivots: number[] } {
  const columns = transposed(design);
  const gram = columns.map((a) => columns.map((b) => total(weights.map((weight, i) => weight * a[i] * b[i]))));
  gram.forEach((line, k) => (line[k] += damping * (line[k] + 1)));
  const inverse: number[][] = [];
  const pivots = gram.map((own, k) => {
    const parts = inverse.map((line) => dot(line, own));
    const pivot = own[k] - dot(parts, parts);
    const isKept = pivot > tolerance * (own[k] + 1);
    const rest = own.map((_, j) => Number(j === k) - total(parts.map((part, i) => part * inverse[i][j])));
    inverse.push(rest.map((value) => (isKept ? value / Math.sqrt(pivot) : 0)));
    return isKept ? pivot : 0;
  });
  return { inverse, pivots };
}

export function quantile(values: number[], votes: number[], rank: number): number {
  const voters = range(values.length).filter((row) => votes[row] > 0);
  let [found, count] = [0, 0];
  for (const row of voters.sort((a, b) => values[a] - values[b])) {
    found = values[row];
    if ((count += votes[row]) >= rank) break;
  }
  return found;
}

interface Sample {
  design: number[][];
  responses: number[];
  votes: number[];
  marks: number[][];
}

type Settings = Record<'cap' | 'screen' | 'seed' | 'first' | 'candidates' | 'starts' | 'steps', number>;

function sampleOf({ design, responses, gains, votes, marks }: Sample & { gains: number[] }, seed: number): Sample {
  const [n, m] = [design.length, searchedRows(design.length, design[0].length)];
  const rows = range(m).map((i) =>
    Math.floor(((i + 0.5) * n) / m + (draw(seed, -1 - i) / 65536 - 0.5) * (Math.floor(n / m) - 1)),
  );
  const scaled = (value: number, row: number): number =>
    Math.max(-VALUE_LIMIT, Math.min(VALUE_LIMIT, value * gains[row]));
  return {
    design: rows.map((row) => design[row].map((value) => scaled(value, row))),
    responses: rows.map((row) => scaled(responses[row], row)),
    votes: rows.map((row) => votes[row]),
    marks: marks.map((mark) => rows.map((row) => mark[row])),
  };
}

const residualsOf = ({ design, responses }: Sample, fit: number[]): number[] =>
  design.map((x, row) => responses[row] - dot(x, fit));

const cappedSquares = (sample: Sample, fit: number[], cap: number): number =>
  total(residualsOf(sample, fit).map((r, row) => sample.votes[row] * Math.min(r * r, cap * cap)));

function step(sample: Sample, weights: number[], fit = sample.design[0].map(() => 0)): number[] {
  const { inverse } = factor(sample.design, weights, 0, DAMPING);
  const pulls = residualsOf(sample, fit).map((r, row) => r * weights[row]);
  const side = transposed(sample.design).map((column) => dot(column, pulls));
  const half = inverse.map((line) => dot(line, side));
  const change = transposed(inverse).map((column) => dot(column, half));
  return change.every((value) => Math.abs(value) <= STEP_LIMIT) ? fit.map((value, k) => value + change[k]) : fit;
}

function roundedDown(size: number): number {
  const unit = 2 ** (Math.floor(Math.log2(size)) - 7);
  return size && Math.floor(size / unit) * unit;
}

function measure(sample: Sample, fit: number[], cap: number): { objective: number; weights: number[] } {
  const { votes } = sample;
  const half = Math.floor((total(votes) + fit.length + 1) / 2);
  const sizes = residualsOf(sample, fit).map((r) => (cap ? Math.abs(r) : roundedDown(Math.abs(r))));
  const edge = cap || quantile(sizes, votes, half);
  return {
    objective: cappedSquares(sample, fit, edge) - (cap ? 0 : edge * edge * (total(votes) - half)),
    weights: votes.map((vote, row) => (sizes[row] <= edge ? vote : 0)),
  };
}

function subset(seed: number, index: number, rows: number, terms: number): number[] {
  const weights = Array<number>(rows).fill(0);
  for (const i of range(terms)) {
    const j = rows - terms + i;
    const row = Math.floor((draw(seed, index * terms + i) * (j + 1)) / 65536);
    weights[weights[row] ? j : row] = 1;
  }
  return weights;
}

function earliestLeast<Item>(items: Item[], score: (item: Item) => number): Item {
  const scores = items.map(score);
  return items[scores.indexOf(Math.min(...scores))];
}

export function search(given: Sample & Settings & { gains: number[] }): number[] {
  const { cap, screen, seed, first, candidates, starts, steps } = given;
  const sample = sampleOf(given, seed);
  const [rows, terms] = [sample.design.length, sample.design[0].length];
  const startOf = (candidate: number): number[] => {
    if (candidate < sample.marks.length) return step(sample, sample.marks[candidate]);
    const fits = range(starts).map((i) => step(sample, subset(seed, candidate * starts + i, rows, terms)));
    return earliestLeast(fits, (fit) => cappedSquares(sample, fit, screen));
  };
  const ends = range(candidates).map((i) => {
    let fit = startOf(first + i);
    let { objective, weights } = measure(sample, fit, cap);
    for (let taken = 0; taken < steps; taken++) {
      const before = objective;
      fit = step(sample, weights, fit);
      ({ objective, weights } = measure(sample, fit, cap));
      if (!(objective < before * (1 - LEAST_FALL))) break;
    }
    return { fit, objective };
  });
  return earliestLeast(ends, ({ objective }) => objective).fit;
}
