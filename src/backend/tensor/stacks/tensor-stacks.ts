// Stack programs in stock TensorFlow.js kernels: cuts jobs into stacks that fit in memory, and runs them one at a time.
import { FLOAT32_EPSILON, sizeOf, type StackDevice, type StackJob } from '../../program/stack.js';
import { builtIn, type Routine, type Statement } from '../../program/statements.js';
import type { Kind, Variable } from '../../program/values.js';
import type { Tf } from '../../../platform/tensorflow.js';
import { Graph, isNode, isUniform, type HostValues, type Operand } from './graph.js';
import { Interpreter } from './interpreter.js';
import { Stack } from './stack.js';
import { Variables } from './variables.js';

/** The largest table, the largest temporary of a search, and the results kept for reuse, as multiples of `stackValues`. */
const TABLE_STACKS = 2;
const PIECE_STACKS = 8;
const SPARE_STACKS = 8;
/** A longer problem is left unresolved: it would fill WebAssembly's memory, and float32 could not number its rows. */
const PROBLEM_VALUES = 1 << 24;

/** Some of a job's problems, with their own copy of the inputs. */
interface Part {
  problems: number[];
  stack: Stack;
  inputs: Map<Variable, Operand>;
}

export class TensorStacks implements StackDevice {
  /** Resolves when all calls so far have ended. */
  private idle: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly tf: Tf,
    readonly stackValues: number,
  ) {}

  runStacks(jobs: StackJob[]): Promise<Float32Array[][]> {
    const runs = jobs.map((job) => this.prepare(job));
    const done = this.idle.then(async () => {
      const results: Float32Array[][] = [];
      for (const run of runs) results.push(await run());
      return results;
    });
    this.idle = done.catch(() => undefined);
    return done;
  }

  /** Copies all that the job's run needs. */
  private prepare(job: StackJob): () => Promise<Float32Array[]> {
    const { rows, terms } = job;
    const [stages, outputs] = [[...job.stages], [...job.outputs]];
    const parts = this.cut(job).map((problems) => this.partOf(job, problems));
    const results = outputs.map(({ kind }) => new Float32Array(job.counts.length * sizeOf(kind, job)));
    results[outputs.indexOf(builtIn.unresolved.variable)]?.fill(1);
    return async () => {
      for (const part of parts) {
        const found = await this.run(part, stages, outputs);
        outputs.forEach(({ kind }, i) =>
          eachLine(kind, { rows, terms }, part, (outer, inner, length) => {
            if (found[i].length === 1) results[i].fill(found[i][0], outer, outer + length);
            else for (let at = 0; at < length; at++) results[i][outer + at] = found[i][inner + at];
          }),
        );
      }
      return results;
    };
  }

  private cut({ counts, terms }: StackJob): number[][] {
    const parts: number[][] = [];
    let room = Infinity;
    counts.forEach((count, problem) => {
      if (count * terms > PROBLEM_VALUES) return;
      room = Math.max(room, count);
      if (((parts.at(-1)?.length ?? 0) + 1) * room * terms > TABLE_STACKS * this.stackValues) {
        parts.push([]);
        room = count;
      }
      parts[parts.length - 1].push(problem);
    });
    return parts;
  }

  private partOf(job: StackJob, problems: number[]): Part {
    const counts = Int32Array.from(problems, (problem) => job.counts[problem]);
    const room = counts.reduce((a, b) => Math.max(a, b));
    const stack = new Stack(new Graph(this.tf, SPARE_STACKS * this.stackValues), counts, room, job.terms);
    const inputs = new Map<Variable, Operand>([
      [builtIn.rows.variable, stack.rowCounts()],
      [builtIn.terms.variable, job.terms],
      [builtIn.epsilon.variable, FLOAT32_EPSILON],
      [builtIn.unresolved.variable, 0],
    ]);
    const part = { problems, stack, inputs };
    for (const [variable, given] of job.inputs)
      inputs.set(variable, typeof given === 'number' ? Math.fround(given) : copyInput(job, part, variable, given));
    return part;
  }

  private async run({ stack, inputs }: Part, stages: Routine[], outputs: Variable[]): Promise<HostValues[]> {
    const { graph, size } = stack;
    const variables = new Variables(stack, inputs, new Map());
    const places = Array.from({ length: size }, (_, place) => place);
    const program = stages.map((routine): Statement => ({ kind: 'call', routine }));
    const interpreter = new Interpreter(PIECE_STACKS * this.stackValues);
    try {
      await graph.holding(
        () => variables.values.values(),
        () => interpreter.run({ variables, active: places, problems: places }, program, (own) => outputs.includes(own)),
      );
      const found = await graph.read(
        outputs.map((variable) => {
          const value = variables.read({ variable });
          const [lines, entries] = linesOf(variable.kind, stack);
          return isNode(value) ? stack.whole(value, entries, lines) : value;
        }),
      );
      return found.map((values, i) =>
        outputs[i] === builtIn.unresolved.variable
          ? Float32Array.from(places, (place) => (interpreter.abandoned.has(place) ? 1 : (values[place] ?? values[0])))
          : values,
      );
    } finally {
      graph.dispose();
    }
  }
}

type Room = Pick<StackJob, 'rows' | 'terms'>;

/** The number of lines, and the room for each. */
function linesOf(kind: Kind, room: Room): [number, number] {
  const lines = kind === 'table' || kind === 'square' ? room.terms : 1;
  return [lines, sizeOf(kind, room) / lines];
}

/** Visits a part's lines, with where each starts in the job's array and in the part's, and its length without padding. */
function eachLine(
  kind: Kind,
  job: Room,
  { problems, stack }: Part,
  visit: (outer: number, inner: number, length: number) => void,
): void {
  const [[lines, outerRoom], [, innerRoom]] = [linesOf(kind, job), linesOf(kind, stack)];
  problems.forEach((problem, place) => {
    const length = kind === 'row' || kind === 'table' ? stack.counts[place] : innerRoom;
    for (let line = 0; line < lines; line++)
      visit((problem * lines + line) * outerRoom, (place * lines + line) * innerRoom, length);
  });
}

function copyInput(job: Room, part: Part, { kind }: Variable, given: Float32Array): Operand {
  const { graph, size } = part.stack;
  const values = new Float32Array(size * sizeOf(kind, part.stack));
  eachLine(kind, job, part, (outer, inner, length) => {
    for (let at = 0; at < length; at++) values[inner + at] = given[outer + at];
  });
  if (isUniform(values)) return values[0];
  const isFlag = values.every((value) => value === 0 || value === 1);
  const shape = [size, ...linesOf(kind, part.stack)];
  return graph.upload(`input ${graph.newId()}`, { shape, dtype: 'float32', isFlag }, () => values);
}
