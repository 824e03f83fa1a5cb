// What statements read and write. With that, a branch gathers and merges only the variables that matter.
import { Lines, type Place, type Statement, type PrimitiveCall } from '../../program/statements.js';
import type { TermIndex, Value, Variable } from '../../program/values.js';

export interface Access {
  variable: Variable;
  index?: TermIndex | number;
}

export interface Effects {
  /** Variables whose present value may be read. */
  needs: Set<Variable>;
  /** Variables that are sure to be replaced whole. */
  replaces: Set<Variable>;
  /** It has a loop or a primitive. */
  isCostly: boolean;
}

/** Whether a variable's value at some point of a program may still be read. */
export type Liveness = (variable: Variable) => boolean;

function readsOf(values: Value[]): Access[] {
  const all = new Set(values);
  for (const { formula } of all) if ('args' in formula) for (const arg of formula.args) all.add(arg);
  return [...all].flatMap(({ formula }) => (formula.op === 'read' ? [formula] : []));
}

/** For a statement that holds no others. */
export function accessesOf(statement: Statement): { reads: Access[]; writes: Access[] } {
  if (statement.kind === 'assign') return { reads: readsOf([statement.value]), writes: [statement.target] };
  if (statement.kind === 'reduce') return { reads: readsOf(statement.values), writes: statement.targets };
  const { into, pivots, ...given } = (statement as PrimitiveCall).args as { into: Place | Lines; pivots?: Place };
  const args = Object.values<Value | Value[] | Lines>(given).flat();
  return {
    reads: args.flatMap((arg) => (arg instanceof Lines ? [arg] : readsOf([arg]))),
    writes: pivots ? [into, pivots] : [into],
  };
}

const variablesOf = (accesses: Access[]): Set<Variable> => new Set(accesses.map(({ variable }) => variable));

function reading(value: Value): Effects {
  return { needs: variablesOf(readsOf([value])), replaces: new Set(), isCostly: false };
}

function inTurn(first: Effects, second: Effects): Effects {
  return {
    needs: new Set([...first.needs, ...[...second.needs].filter((variable) => !first.replaces.has(variable))]),
    replaces: new Set([...first.replaces, ...second.replaces]),
    isCostly: first.isCostly || second.isCostly,
  };
}

const known = new WeakMap<Statement, Effects>();
const knownTails = new WeakMap<Statement[], Effects[]>();

export function effectsOf(statement: Statement): Effects {
  const effects = known.get(statement) ?? findEffects(statement);
  known.set(statement, effects);
  return effects;
}

function findEffects(statement: Statement): Effects {
  switch (statement.kind) {
    case 'call':
      return effectsFrom(statement.routine.code().statements);
    case 'when':
      return { ...inTurn(reading(statement.condition), effectsFrom(statement.body)), replaces: new Set() };
    case 'repeat':
      return { ...inTurn(effectsFrom(statement.body), reading(statement.going)), isCostly: true };
    case 'eachTerm':
      return { ...effectsFrom(statement.body), replaces: new Set() };
    default: {
      const { reads, writes } = accessesOf(statement);
      const replaces = variablesOf(writes.filter(({ index }) => index === undefined));
      return { needs: variablesOf(reads), replaces, isCostly: statement.kind === 'primitive' };
    }
  }
}

/** Those of a block's statements from `first` on. */
export function effectsFrom(block: Statement[], first = 0): Effects {
  let tails = knownTails.get(block);
  if (!tails) {
    tails = [{ needs: new Set(), replaces: new Set(), isCostly: false }];
    for (const statement of block.toReversed()) tails.unshift(inTurn(effectsOf(statement), tails[0]));
    knownTails.set(block, tails);
  }
  return tails[first];
}

export function liveBefore({ needs, replaces }: Effects, after: Liveness): Liveness {
  return (variable) => needs.has(variable) || (!replaces.has(variable) && after(variable));
}

/** At the end of a loop's body, from where it may go on or stop. */
export function liveInLoop(loop: Statement, after: Liveness): Liveness {
  const { needs } = effectsOf(loop);
  const tested = variablesOf(loop.kind === 'repeat' ? readsOf([loop.going]) : []);
  return (variable) => needs.has(variable) || tested.has(variable) || after(variable);
}
