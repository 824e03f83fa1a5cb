// Stack programs in plain float64, one problem at a time, written from the definitions in src/backend/program.
import type { StackJob } from '../../src/backend/program/stack.js';
import {
  builtIn,
  type Lines,
  type Place,
  type Statement,
  type PrimitiveCall,
} from '../../src/backend/program/statements.js';
import type { Operation, TermIndex, Value, Variable } from '../../src/backend/program/values.js';
import { dot, factor, quantile, range, search, transposed } from './primitive-reference.js';

const OPERATIONS: Record<Operation, (...args: number[]) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: Math.min,
  max: Math.max,
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  eq: (a, b) => Number(a === b),
  abs: Math.abs,
  sqrt: Math.sqrt,
  log: Math.log,
  exp: Math.exp,
  floor: Math.floor,
  where: (condition, then, otherwise) => (condition !== 0 ? then : otherwise),
};

class Problem {
  private readonly memory = new Map<Variable, number[][]>();
  private readonly counters = new Map<TermIndex, number>();

  constructor(
    private readonly rows: number,
    private readonly terms: number,
  ) {}

  /** A variable as its lines, of which only tables and squares have several. What was never set is NaN. */
  linesOf(variable: Variable): number[][] {
    const { kind } = variable;
    const count = kind === 'table' || kind === 'square' ? this.terms : 1;
    const length = kind === 'scalar' ? 1 : kind === 'row' || kind === 'table' ? this.rows : this.terms;
    const lines = this.memory.get(variable) ?? range(count).map(() => Array<number>(length).fill(NaN));
    this.memory.set(variable, lines);
    return lines;
  }

  write(target: Place, values: number[]): void {
    values.forEach((value, at) => {
      const [line, place] = this.locate(target.variable, target.index, at);
      line[place] = value;
    });
  }

  run(statements: Statement[]): void {
    for (const statement of statements) this.step(statement);
  }

  private step(statement: Statement): void {
    switch (statement.kind) {
      case 'assign':
        return this.write(statement.target, this.all(statement.value, statement.target));
      case 'reduce':
        return statement.values.forEach((value, i) => {
          const join = statement.how === 'sum' ? OPERATIONS.add : OPERATIONS.max;
          this.write(statement.targets[i], [this.all(value).reduce((a, b) => join(a, b))]);
        });
      case 'when':
        return this.run(this.evaluate(statement.condition) !== 0 ? statement.body : []);
      case 'repeat':
        for (let round = 0; round < statement.limit; round++) {
          this.run(statement.body);
          if (this.evaluate(statement.going) === 0) break;
        }
        return;
      case 'eachTerm':
        for (const term of range(statement.before ? this.numberOf(statement.before) : this.terms)) {
          this.counters.set(statement.index, term);
          this.run(statement.body);
        }
        return;
      case 'call':
        return this.run(statement.routine.code().statements);
      case 'primitive':
        return this.primitive(statement);
    }
  }

  private primitive({ name, args }: PrimitiveCall): void {
    const lines = ({ variable }: Lines): number[][] => this.linesOf(variable);
    const times = (matrix: number[][], vector: Place): number[] => matrix.map((line) => dot(line, this.all(vector)));
    switch (name) {
      case 'factor': {
        const found = factor(transposed(lines(args.table)), this.all(args.weights), this.evaluate(args.tolerance));
        this.memory.set(args.into.variable, found.inverse);
        return this.write(args.pivots, found.pivots);
      }
      case 'project':
        return this.write(args.into, times(lines(args.table), args.values));
      case 'combine':
        return this.write(args.into, times(transposed(lines(args.table)), args.vector));
      case 'multiply':
        return this.write(args.into, times(lines(args.square), args.vector));
      case 'multiplyTransposed':
        return this.write(args.into, times(transposed(lines(args.square)), args.vector));
      case 'leverages': {
        const images = transposed(lines(args.table)).map((x) => lines(args.square).map((line) => dot(line, x)));
        return this.write(
          args.into,
          images.map((image) => dot(image, image)),
        );
      }
      case 'quantile':
        return this.write(args.into, [quantile(this.all(args.values), this.all(args.votes), this.evaluate(args.rank))]);
      case 'search': {
        const found = search({
          design: transposed(lines(args.table)),
          responses: this.all(args.responses),
          gains: this.all(args.gains),
          votes: this.all(args.votes),
          marks: args.marks.map((mark) => this.all(mark)),
          cap: this.evaluate(args.cap),
          screen: this.evaluate(args.screen),
          seed: this.evaluate(args.seed),
          first: this.evaluate(args.first),
          candidates: this.evaluate(args.candidates),
          starts: this.evaluate(args.starts),
          steps: this.evaluate(args.steps),
        });
        return this.write(args.into, found);
      }
    }
  }

  private numberOf(index: TermIndex | number): number {
    return typeof index === 'number' ? index : (this.counters.get(index) ?? NaN);
  }

  private locate(variable: Variable, index: TermIndex | number | undefined, at: number): [number[], number] {
    const lines = this.linesOf(variable);
    if (index === undefined) return [lines[0], variable.kind === 'scalar' ? 0 : at];
    return variable.kind === 'vector' ? [lines[0], this.numberOf(index)] : [lines[this.numberOf(index)], at];
  }

  private all(value: Value, { extent }: Value = value): number[] {
    return range({ scalar: 1, row: this.rows, vector: this.terms }[extent]).map((at) => this.evaluate(value, at));
  }

  private evaluate({ formula }: Value, at = 0): number {
    if (formula.op === 'constant') return formula.value;
    if (formula.op === 'index') return this.numberOf(formula.index);
    if (formula.op !== 'read') return OPERATIONS[formula.op](...formula.args.map((arg) => this.evaluate(arg, at)));
    const [line, place] = this.locate(formula.variable, formula.index, at);
    return line[place];
  }
}

/** One problem's part of an array of a job, without the padding. */
export function ownValues(job: StackJob, { kind }: Variable, array: ArrayLike<number>, problem: number): number[] {
  const lines = kind === 'table' || kind === 'square' ? job.terms : 1;
  const isLong = kind === 'row' || kind === 'table';
  const pitch = isLong ? job.rows : kind === 'scalar' ? 1 : job.terms;
  return range(lines).flatMap((line) =>
    range(isLong ? job.counts[problem] : pitch).map((at) => array[(problem * lines + line) * pitch + at]),
  );
}

/** Each output of one of a job's problems, as `ownValues` lays it out. */
export function interpret(job: StackJob, index: number, epsilon = 2 ** -24): number[][] {
  const problem = new Problem(job.counts[index], job.terms);
  problem.write(builtIn.rows, [job.counts[index]]);
  problem.write(builtIn.terms, [job.terms]);
  problem.write(builtIn.epsilon, [epsilon]);
  problem.write(builtIn.unresolved, [0]);
  for (const [variable, given] of job.inputs) {
    const values = typeof given === 'number' ? given : ownValues(job, variable, given, index);
    problem.linesOf(variable).forEach((line, k) => {
      for (const at of line.keys()) line[at] = typeof values === 'number' ? values : values[k * line.length + at];
    });
  }
  for (const stage of job.stages) problem.run(stage.code().statements);
  return job.outputs.map((variable) => problem.linesOf(variable).flat());
}
