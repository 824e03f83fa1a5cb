// Runs a stack program with all problems in step. Only conditions come back from the device on the way.
import type { Search } from '../../program/primitive-definitions.js';
import type { Lines, Place, Statement } from '../../program/statements.js';
import { partsOf } from './arrays.js';
import { gatheredBranch, maskedBranch, type Branch, type Frame } from './branches.js';
import { effectsFrom, effectsOf, liveBefore, liveInLoop, type Effects, type Liveness } from './effects.js';
import { folded, type Operand } from './graph.js';
import { runOperation } from './operations.js';
import { search, SETTINGS, type SearchInputs } from './search.js';
import { asParallel, type TermLoop } from './term-loops.js';
import { Variables } from './variables.js';

/** Gathering takes a kernel for each variable, so it is for a small share of a stack with many values. */
const GATHERED_SHARE = 1 / 4;
const GATHERED_VALUES = 1 << 16;

type Repeat = Statement & { kind: 'repeat' };
type Body = (frame: Frame) => Promise<void>;

/** In its methods, `after` tells which variables matter once the statement is done. */
export class Interpreter {
  /** The problems that outlasted a loop's patience. They take no further branch, as their results are not wanted. */
  readonly abandoned = new Set<number>();

  constructor(private readonly pieceValues: number) {}

  async run(frame: Frame, block: Statement[], after: Liveness): Promise<void> {
    for (const [at, statement] of block.entries()) {
      const live = liveBefore(effectsFrom(block, at + 1), after);
      if (statement.kind === 'call') await this.run(frame, statement.routine.code().statements, live);
      else if (statement.kind === 'eachTerm') await this.eachTerm(frame, statement, live);
      else if (statement.kind === 'repeat') await this.repeat(frame, statement, live, 1);
      else if (statement.kind === 'when') await this.when(frame, statement, live);
      else if (statement.kind === 'primitive' && statement.name === 'search')
        await this.search(frame, statement.args, effectsOf(statement), live);
      else runOperation(frame.variables, statement);
    }
  }

  private async when(frame: Frame, { condition, body }: Statement & { kind: 'when' }, after: Liveness): Promise<void> {
    const test = frame.variables.evaluate(condition);
    const effects = effectsFrom(body);
    const takers = await this.takers(frame, test, effects, after);
    await this.branch(frame, takers, test, effects, after, (inner) => this.run(inner, body, after));
  }

  /** Each further round is a branch within the last, so a problem's results are merged only where it stops. */
  private async repeat(frame: Frame, loop: Repeat, after: Liveness, round: number): Promise<void> {
    await this.run(frame, loop.body, liveInLoop(loop, after));
    if (round >= loop.limit) return;
    const test = frame.variables.evaluate(loop.going);
    const takers = await this.takers(frame, test, effectsOf(loop), after);
    if (round >= loop.patience) for (const place of takers) this.abandoned.add(frame.problems[place]);
    else
      await this.branch(frame, takers, test, effectsOf(loop), after, (inner) =>
        this.repeat(inner, loop, after, round + 1),
      );
  }

  private async eachTerm(frame: Frame, loop: TermLoop, after: Liveness): Promise<void> {
    const { variables } = frame;
    const { counters, stack } = variables;
    const parallel = asParallel(loop);
    if (parallel) {
      counters.set(loop.index, 'all');
      for (const statement of parallel.body) runOperation(variables, statement);
      for (const variable of parallel.scratch)
        variables.write(
          { variable },
          partsOf(stack.graph, variables.read({ variable }), 1, stack.terms)[stack.terms - 1],
        );
      return;
    }
    const end = loop.before ? Number(counters.get(loop.before)) : stack.terms;
    const live = liveInLoop(loop, after);
    for (let term = 0; term < end; term++) {
      counters.set(loop.index, term);
      await this.run(frame, loop.body, live);
    }
  }

  /** It is too costly to run for a problem that does not need it. */
  private async search(frame: Frame, args: Search<Place, Lines>, effects: Effects, after: Liveness): Promise<void> {
    const body: Body = async ({ variables }) => {
      const names = ['responses', 'gains', 'votes', 'cap', 'screen', ...SETTINGS] as const;
      const inputs = {
        ...Object.fromEntries(names.map((name) => [name, variables.evaluate(args[name])])),
        table: variables.read(args.table),
        marks: args.marks.map((mark) => variables.read(mark)),
      } as SearchInputs;
      variables.write(args.into, await search(variables.stack, inputs, this.pieceValues));
    };
    const takers = this.remaining(frame);
    if (takers.length === frame.variables.stack.size) await body(frame);
    else if (takers.length > 0) await this.within(frame, gatheredBranch(frame, takers), effects, after, body);
  }

  private remaining({ active, problems }: Frame): number[] {
    return this.abandoned.size > 0 ? active.filter((place) => !this.abandoned.has(problems[place])) : active;
  }

  private async takers(frame: Frame, test: Operand, { needs }: Effects, after: Liveness): Promise<number[]> {
    const { variables } = frame;
    if (folded(test) === 0) return [];
    variables.keepOnly((variable) => needs.has(variable) || after(variable));
    const [flags] = await variables.stack.graph.read([test]);
    return this.remaining(frame).filter((place) => flags[flags.length > 1 ? place : 0] !== 0);
  }

  private async branch(
    frame: Frame,
    takers: number[],
    test: Operand,
    effects: Effects,
    after: Liveness,
    body: Body,
  ): Promise<void> {
    if (takers.length === 0) return;
    if (takers.length === this.remaining(frame).length) return body(frame);
    const { graph, size, rows, terms } = frame.variables.stack;
    const gathers =
      effects.isCostly && takers.length <= GATHERED_SHARE * size && size * rows * terms >= GATHERED_VALUES;
    const branch = gathers ? gatheredBranch(frame, takers) : maskedBranch(frame, takers, test);
    await graph.holding(
      () => [test],
      () => this.within(frame, branch, effects, after, body),
    );
  }

  private async within(
    { variables: outer }: Frame,
    branch: Branch,
    effects: Effects,
    after: Liveness,
    body: Body,
  ): Promise<void> {
    const isLive = liveBefore(effects, after);
    const live = [...outer.values].filter(([variable]) => isLive(variable));
    const entered = new Map(live.map(([variable, value]) => [variable, branch.enter(folded(value))]));
    const inner = new Variables(branch.stack, new Map(entered), outer.counters);
    outer.keepOnly(after);
    await branch.stack.graph.holding(
      () => inner.values.values(),
      () => body({ variables: inner, active: branch.active, problems: branch.problems }),
    );
    for (const [variable, value] of inner.values) {
      if (value !== entered.get(variable) && after(variable))
        outer.values.set(variable, branch.merge(value, outer.values.get(variable)));
    }
  }
}
