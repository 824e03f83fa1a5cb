// Chooses the parts of a stage that get kernels of their own. Compilers copy a routine into each place that calls it, and
// their time grows about as the square of a kernel's size. So several small kernels compile far sooner than one large one.
import type { PrimitiveCall, Statement } from '../../program/statements.js';

export interface Part {
  /** Without one, `body` is a kernel of its own. */
  statement?: Statement;
  body: Part[];
  /** What it adds to the kernel around it, as loops and accesses to storage. */
  size: number;
  /** Whether it is or holds a kernel of its own. */
  isCut: boolean;
}

const KERNEL_SIZE = 110;
// Each turn of a loop that is cut needs another sweep. So one that usually takes more than a few turns gets room for a step
// of least squares and for choosing its inliers.
const FEW_TURNS = 2;
const LOOP_SIZE = 200;
const LARGE_SHARE = 0.25;
const [SCALAR_SIZE, PASS_SIZE] = [0.5, 4];
const PRIMITIVE_SIZES: Record<PrimitiveCall['name'], number> = {
  ...{ factor: 35, project: 8, combine: 6, multiply: 6, multiplyTransposed: 6 },
  ...{ leverages: 7, quantile: 8, search: 130 },
};

export const isSearch = (statement: Statement): boolean =>
  statement.kind === 'primitive' && statement.name === 'search';

const sizeOf = (parts: Part[]): number => parts.reduce((total, { size }) => total + size, 0);
const ownKernel = (body: Part[]): Part => ({ body, size: 0, isCut: true });

function roomWithin(statement: Statement, room: number): number {
  // A term's number does not outlast a kernel, and only a kernel's budget ends a loop that has no limit.
  if (statement.kind === 'eachTerm' || (statement.kind === 'repeat' && statement.limit === Infinity)) return Infinity;
  return statement.kind === 'repeat' && statement.patience > FEW_TURNS ? Math.max(room, LOOP_SIZE) : room;
}

function partOf(statement: Statement, room: number): Part {
  const leaf = (size: number): Part => ({ statement, body: [], size, isCut: false });
  if (statement.kind === 'primitive') return leaf(PRIMITIVE_SIZES[statement.name]);
  if (statement.kind === 'reduce') return leaf(PASS_SIZE);
  if (statement.kind === 'assign') return leaf(statement.target.extent === 'scalar' ? SCALAR_SIZE : PASS_SIZE);
  const inner = statement.kind === 'call' ? statement.routine.code().statements : statement.body;
  const body = partition(inner, roomWithin(statement, room));
  return { statement, body, size: sizeOf(body), isCut: body.some(({ isCut }) => isCut) };
}

/** A condition stays behind, so that a kernel which no problem needs is not compiled. */
function setApart(part: Part): Part {
  return part.statement?.kind === 'when'
    ? { ...part, body: [ownKernel(part.body)], size: 0, isCut: true }
    : ownKernel([part]);
}

/** Sets the largest statements apart, and then runs of small ones, until the rest fits in a kernel. */
export function partition(statements: Statement[], room = KERNEL_SIZE): Part[] {
  // A search is always apart, so that it can be launched on more threads than the rest.
  const parts = statements.map((statement) =>
    isSearch(statement) && room < Infinity ? ownKernel([partOf(statement, room)]) : partOf(statement, room),
  );
  while (sizeOf(parts) > room) {
    const largest = parts.reduce((a, b) => (b.size > a.size ? b : a));
    if (largest.size >= LARGE_SHARE * room) parts[parts.indexOf(largest)] = setApart(largest);
    else {
      const count = parts.findIndex((_, i) => sizeOf(parts.slice(0, i + 1)) > room);
      parts.unshift(ownKernel(parts.splice(0, count)));
    }
  }
  return parts;
}
