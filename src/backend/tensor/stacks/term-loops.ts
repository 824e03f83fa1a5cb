// Finds the loops over terms whose rounds do not depend on each other. All their rounds can run as one, with a line each.
import type { Statement } from '../../program/statements.js';
import type { Variable } from '../../program/values.js';
import { accessesOf } from './effects.js';

export type TermLoop = Statement & { kind: 'eachTerm' };

interface ParallelLoop {
  /** With calls replaced by their statements. */
  body: Statement[];
  /** The variables that each round sets for itself. The last round's values remain. */
  scratch: Set<Variable>;
}

const known = new WeakMap<TermLoop, ParallelLoop | undefined>();

export function asParallel(loop: TermLoop): ParallelLoop | undefined {
  if (!known.has(loop)) known.set(loop, analyse(loop));
  return known.get(loop);
}

function inlined(block: Statement[]): Statement[] {
  return block.flatMap((own) => (own.kind === 'call' ? inlined(own.routine.code().statements) : [own]));
}

function worksByLine(statement: Statement): boolean {
  if (statement.kind === 'primitive')
    return ['project', 'combine', 'multiply', 'multiplyTransposed'].includes(statement.name);
  return statement.kind === 'assign' || statement.kind === 'reduce';
}

function analyse(loop: TermLoop): ParallelLoop | undefined {
  const body = inlined(loop.body);
  if (loop.before || !body.every(worksByLine)) return undefined;
  const accesses = body.map(accessesOf);
  const written = new Set(accesses.flatMap(({ writes }) => writes.map(({ variable }) => variable)));
  const scratch = new Set<Variable>();
  const byTerm = new Set<Variable>();
  for (const { reads, writes } of accesses) {
    for (const { variable, index } of reads.filter((read) => written.has(read.variable))) {
      if (index === loop.index) byTerm.add(variable);
      else if (!scratch.has(variable)) return undefined;
    }
    for (const { variable, index } of writes) {
      if (index !== undefined && index !== loop.index) return undefined;
      (index === undefined ? scratch : byTerm).add(variable);
    }
  }
  return [...scratch].some((variable) => byTerm.has(variable)) ? undefined : { body, scratch };
}
