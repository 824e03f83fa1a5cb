// Small stack programs that between them use every statement and primitive, and problems to run them on.
import { primitive } from '../../src/backend/program/primitives.js';
import { sizeOf, type StackJob } from '../../src/backend/program/stack.js';
import * as language from '../../src/backend/program/statements.js';
import { numberOf, valueOf, where, type Variable } from '../../src/backend/program/values.js';
import { normalFrom, seededRandom } from '../../src/core/random.js';
import { dot, range, transposed } from './primitive-reference.js';

const { builtIn, declare, eachTerm, keep, maxima, maximum, repeat, routine, sum, sums, when } = language;

export const given = declare({ x: 'table', y: 'row', votes: 'row', truth: 'vector', own: 'scalar', common: 'scalar' });
const { x, y, votes, truth, own, common } = given;
const { a, b, c, d, u, v, w, r, s, t, table, square } = declare({
  ...({ a: 'scalar', b: 'scalar', c: 'scalar', d: 'scalar', u: 'vector', v: 'vector', w: 'vector' } as const),
  ...({ r: 'row', s: 'row', t: 'row', table: 'table', square: 'square' } as const),
});

export interface SmallProgram {
  stages: language.Routine[];
  outputs: Variable[];
}

function program(outputs: { variable: Variable }[], ...stages: (() => void)[]): SmallProgram {
  return {
    stages: stages.map((write, i) => routine(`stage ${i}`, write)),
    outputs: [...outputs, builtIn.unresolved].map(({ variable }) => variable),
  };
}

const halve = routine('halve the rows', () => {
  const size = maximum(r.abs());
  r.set(r.div(2));
  b.set(b.add(size));
});

const halveTwice = routine('halve twice', () => {
  const before = keep(b);
  halve();
  when(own.gt(0), halve);
  c.set(c.add(before));
});

function searching(cap: number, first: number, candidates: number, steps: number): SmallProgram {
  return program([u], () => {
    r.set(where(y.abs().gt(3), 0.5, 1));
    s.set(votes.mul(y.gt(0)).add(0.25));
    t.set(1);
    primitive('search', {
      ...{ table: x, responses: y, gains: r, votes, marks: [votes, s, t], cap: valueOf(cap), screen: common },
      ...{ seed: valueOf(0xabcdef), first: valueOf(first), candidates: valueOf(candidates), starts: valueOf(8) },
      ...{ steps: valueOf(steps), into: u },
    });
  });
}

export const PROGRAMS: Record<string, SmallProgram> = {
  'every operation': program([a, b, r, s, u], () => {
    const size = y.abs().add(1);
    a.set(builtIn.rows.mul(100).add(builtIn.terms).sub(own.div(common)));
    b.set(builtIn.epsilon.gt(0).and(builtIn.epsilon.lt(1e-6)));
    r.set(size.log().add(size.sqrt()).add(size.neg().exp()).add(y.floor()).add(y.clamp(-1, own.abs())));
    s.set(
      where(votes, y.div(votes), -7)
        .add(y.le(own))
        .add(votes.eq(1).or(y.lt(0)).not()),
    );
    u.set(truth.square().max(own).min(Infinity));
  }),
  'a scalar repeated over a longer target': program([r, u, v], () => {
    r.set(own);
    u.set(3);
    v.set(truth.abs().add(1));
    v.set(v.div(v.at(0)));
  }),
  'sums and maxima': program([a, b, c, d], () => {
    const [count, squares] = sums(votes.add(1), y.square());
    const [highest, lowest] = maxima(y.abs().neg().sub(1), y.neg());
    a.set(squares.div(count));
    b.set(highest.mul(lowest));
    c.set(sum(truth.mul(own)));
    d.set(maximum(truth.sub(100)));
  }),
  'nested conditions': program([a, r, u], () => {
    a.set(-1);
    r.set(y);
    u.set(truth);
    when(own.gt(0), () => {
      r.set(y.mul(2));
      when(truth.at(0).gt(0), () => a.set(sum(r.abs())));
      u.set(u.add(a));
    });
  }),
  'loops that end by themselves or at their limit': program([a, b, r], () => {
    a.set(0);
    b.set(0);
    r.set(y.mul(own));
    repeat(5, () => {
      r.set(r.div(2));
      a.set(a.add(1));
      const inner = keep(0);
      repeat(3, () => {
        b.set(b.add(1));
        return inner.set(inner.add(1)).lt(a);
      });
      return maximum(r.abs()).gt(1);
    });
  }),
  'loops over the terms': program([table, square, u, v], () => {
    eachTerm((k) => {
      table.line(k).set(x.line(k));
      square.line(k).set(truth.mul(numberOf(k)));
      eachTerm((j) => {
        const along = sum(table.line(j).mul(x.line(k)));
        table.line(k).set(table.line(k).sub(table.line(j).mul(along.div(builtIn.rows))));
      }, k);
      u.at(k).set(sum(square.line(k)).add(truth.at(k)));
    });
    v.set(u);
    v.at(0).set(own);
  }),
  'calls and stages': program(
    [a, b, c, r],
    () => {
      r.set(y);
      b.set(0);
      c.set(0);
      halveTwice();
    },
    () => {
      when(truth.at(0).gt(0), halveTwice);
      eachTerm(() => halve());
      a.set(sum(r.abs()));
    },
  ),
  'least squares by the primitives': program([square, u, v, w, r, s], () => {
    t.set(votes.add(0.5));
    primitive('factor', { table: x, weights: t, tolerance: valueOf(1e-5), into: square, pivots: v });
    t.set(t.mul(y));
    primitive('project', { table: x, values: t, into: u });
    primitive('multiply', { square, vector: u, into: w });
    primitive('multiplyTransposed', { square, vector: w, into: u });
    primitive('combine', { table: x, vector: u, into: r });
    primitive('leverages', { table: x, square, into: s });
  }),
  'a factor that leaves out a repeated term': program([square, v], () => {
    eachTerm((k) => {
      table.line(k).set(x.line(k));
      eachTerm((j) => when(numberOf(k).eq(1), () => table.line(k).set(x.line(j).mul(2))), k);
    });
    primitive('factor', { table, weights: votes, tolerance: valueOf(1e-4), into: square, pivots: v });
  }),
  quantiles: program([a, b, c, d, u], () => {
    primitive('quantile', { values: y, votes, rank: sum(votes).div(2), into: a });
    primitive('quantile', { values: y, votes, rank: builtIn.rows.add(1), into: b });
    r.set(y.floor());
    primitive('quantile', { values: r, votes, rank: valueOf(0), into: c });
    s.set(0);
    primitive('quantile', { values: y, votes: s, rank: valueOf(1), into: d });
    eachTerm((k) => {
      const found = keep(0);
      primitive('quantile', { values: r, votes, rank: numberOf(k).mul(3).add(1.5), into: found });
      u.at(k).set(found);
    });
  }),
  'the starts of a search': searching(1, 4, 4, 0),
  'a capped search': searching(1, 0, 8, 2),
  'a trimmed search': searching(0, 0, 4, 3),
};

/** The lines of each input. There is noise of 0.3, every fifth row is far off, and some have less than a whole vote. */
export function makeProblem(rows: number, terms: number, seed: number): Map<Variable, number[][]> {
  const random = seededRandom(seed);
  const normals = (length: number): number[] => range(length).map(() => Math.fround(normalFrom(random)));
  const [columns, planted, noise] = [range(terms).map(() => normals(rows)), normals(terms), normals(rows)];
  const responses = transposed(columns).map((row, i) => dot(row, planted) + 0.3 * noise[i] + (i % 5 === 2 ? 20 : 0));
  return new Map([
    [x.variable, columns],
    [y.variable, [responses]],
    [votes.variable, [range(rows).map((i) => [1, 1, 1, 0.5, 1, 0, 1, 0.1875, 1][i % 9])]],
    [truth.variable, [planted]],
    [own.variable, [normals(1)]],
  ]);
}

export function jobOf(small: SmallProgram, problems: Map<Variable, number[][]>[], padding = 0): StackJob {
  const tables = problems.map((problem) => problem.get(x.variable) ?? []);
  const counts = Int32Array.from(tables, (lines) => lines[0].length);
  const shape = { counts, rows: Math.max(...counts) + padding, terms: tables[0].length };
  const inputs: StackJob['inputs'] = new Map([[common.variable, 1.5]]);
  for (const variable of problems[0].keys()) {
    const size = sizeOf(variable.kind, shape);
    const values = new Float32Array(problems.length * size);
    problems.forEach((problem, i) =>
      problem.get(variable)?.forEach((line, k) => values.set(line, i * size + k * shape.rows)),
    );
    inputs.set(variable, values);
  }
  return { ...shape, ...small, inputs };
}
