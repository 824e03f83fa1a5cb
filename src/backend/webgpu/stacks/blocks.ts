// A stage as numbered blocks, each of which belongs to one kernel and ends by choosing the next. A problem keeps its next
// block's number from launch to launch, so branches and loops can span kernels.
import { Place, type Statement } from '../../program/statements.js';
import { valueOf, type Operand, type Value } from '../../program/values.js';
import { partition, type Part } from './partition.js';

export interface Block {
  kernel: number;
  statements: Statement[];
  /** The number after the last block's ends the stage. */
  next: number;
  /** Taken instead if the condition holds. */
  branch?: { condition: Value; next: number };
}

class Builder {
  readonly blocks: Block[] = [];
  private kernels = 1;

  constructor(parts: Part[]) {
    this.open(0);
    this.add(parts);
  }

  private get last(): Block {
    return this.blocks[this.blocks.length - 1];
  }

  /** Starts the block that follows the last one, and returns its number. */
  private open(kernel = this.last.kernel): number {
    return this.blocks.push({ kernel, statements: [], next: this.blocks.length + 1 }) - 1;
  }

  private assign(target: Place, value: Operand): void {
    this.last.statements.push({ kind: 'assign', target, value: valueOf(value) });
  }

  private add(parts: Part[]): void {
    for (const { statement, body, isCut } of parts) {
      const before = this.last;
      if (!statement) {
        this.open(this.kernels++);
        this.add(body);
        this.open(before.kernel);
      } else if (!isCut) before.statements.push(statement);
      else if (statement.kind === 'when') {
        before.branch = { condition: statement.condition, next: this.open() };
        this.add(body);
        before.next = this.open();
      } else if (statement.kind === 'repeat') {
        const turns = new Place({ name: 'turns', kind: 'scalar', local: false }, 'scalar');
        this.assign(turns, 0);
        const head = this.open();
        this.add(body);
        this.assign(turns, turns.add(1));
        this.last.branch = { condition: turns.lt(statement.limit).and(statement.going), next: head };
        this.open();
      } else this.add(body);
    }
  }
}

export function blocksOf(statements: Statement[]): Block[] {
  const { blocks } = new Builder(partition(statements));
  // An empty block goes on to the one after it, so a jump to it can do so too.
  const isUsed = (block: Block): boolean => block.statements.length > 0 || block.branch !== undefined;
  const renumber = (number: number): number => blocks.slice(0, number).filter(isUsed).length;
  return blocks.filter(isUsed).map(({ next, branch, ...rest }) => ({
    ...rest,
    next: renumber(next),
    branch: branch && { ...branch, next: renumber(branch.next) },
  }));
}
