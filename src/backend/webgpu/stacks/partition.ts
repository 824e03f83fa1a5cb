// Chooses the parts of a stage that get kernels of their own. Compilers copy a routine into each place that calls it, and
// their time grows about as the square of a kernel's size. So several small kernels compile far sooner than one large one.
import type { Primitives } from '../../program/primitives.js';
import type { Statement } from '../../program/statements.js';

export interface Part {
  /** Without one, `body` is a kernel of its own. */
  statement?: Statement;
  body: Part[];
  /** What it adds to the kernel around it, as loops and accesses to storage. */
  size: number;
  /** Whether it is or holds a kernel of its own. */
  isCut: boolean;
}

// A step of least squares and the judging of its rows fit in this, so their loop needs no help from the host.
const KERNEL_SIZE = 200;
const LARGE_PART = KERNEL_SIZE / 4;
const [SCALAR_SIZE, PASS_SIZE] = [0.5, 4];
const PRIMITIVE_SIZES: Record<keyof Primitives, number> = {
  ...{ factor: 35, project: 8, combine: 6, multiply: 6, multiplyTransposed: 6 },
  ...{ leverages: 7, quantile: 8, search: 130 },
};

const sizeOf = (parts: Part[]): number => parts.reduce((total, { size }) => total + size, 0);
const ownKernel = (body: Part[]): Part => ({ body, size: 0, isCut: true });

function partOf(statement: Statement, mayCut: boolean): Part {
  const leaf = (size: number): Part => ({ statement, body: [], size, isCut: false });
  if (statement.kind === 'primitive') return leaf(PRIMITIVE_SIZES[statement.name]);
  if (statement.kind === 'reduce') return leaf(PASS_SIZE);
  if (statement.kind === 'assign') return leaf(statement.target.extent === 'scalar' ? SCALAR_SIZE : PASS_SIZE);
  // A term's number does not outlast a kernel, and only a kernel's budget ends a loop that has no limit.
  const isWhole = statement.kind === 'eachTerm' || (statement.kind === 'repeat' && statement.limit === Infinity);
  const inner = statement.kind === 'call' ? statement.routine.code().statements : statement.body;
  const body = partition(inner, mayCut && !isWhole);
  return { statement, body, size: sizeOf(body), isCut: body.some(({ isCut }) => isCut) };
}

/** A condition stays behind, so that a kernel which no problem needs is not compiled. */
function setApart(part: Part): Part {
  return part.statement?.kind === 'when'
    ? { ...part, body: [ownKernel(part.body)], size: 0, isCut: true }
    : ownKernel([part]);
}

/** Sets the largest statements apart, and then runs of small ones, until the rest fits in a kernel. */
export function partition(statements: Statement[], mayCut = true): Part[] {
  const parts = statements.map((statement) => partOf(statement, mayCut));
  while (mayCut && sizeOf(parts) > KERNEL_SIZE) {
    const largest = parts.reduce((a, b) => (b.size > a.size ? b : a));
    if (largest.size >= LARGE_PART) parts[parts.indexOf(largest)] = setApart(largest);
    else {
      const count = parts.findIndex((_, i) => sizeOf(parts.slice(0, i + 1)) > KERNEL_SIZE);
      parts.unshift(ownKernel(parts.splice(0, count)));
    }
  }
  return parts;
}
