// Turns the statements of one block into WGSL.
import type { Routine, Statement } from '../../program/statements.js';
import type { Extent, Value } from '../../program/values.js';
import type { Block } from './blocks.js';
import { identifier, type Names } from './names.js';
import { Pass } from './pass.js';
import { primitiveCall } from './primitive-calls.js';

type Arithmetic = Extract<Statement, { kind: 'assign' | 'reduce' }>;

// What a sequence is charged for its scalars, so that every loop uses up its budget.
const SCALAR_OPERATIONS = 32;

function extentOf(statement: Statement | undefined): Extent | undefined {
  if (statement?.kind === 'assign') return statement.target.extent;
  return statement?.kind === 'reduce' ? statement.values[0].extent : undefined;
}

export class Translation {
  readonly functions: string[] = [];
  private readonly titles = new Map<Routine, string>();

  /** Its functions' names end in `suffix`, which no other translation in the kernel may have. */
  constructor(
    readonly names: Names,
    private readonly suffix: number,
  ) {}

  /** It leaves the next one's number in `block`. */
  block({ statements, next, branch }: Block): string {
    const jump = branch
      ? this.test(branch.condition, (holds) => `block = select(${next}u, ${branch.next}u, ${holds});`)
      : `block = ${next}u;`;
    return `${this.sequence(statements)}\n${jump}`;
  }

  private functionFor(routine: Routine): string {
    const known = this.titles.get(routine);
    if (known) return known;
    const title = `${identifier(`run${routine.title}`, this.titles.size)}_${this.suffix}`;
    this.titles.set(routine, title);
    for (const local of routine.code().locals) this.names.whole.add(local);
    this.functions.push(`fn ${title}() {\n${this.sequence(routine.code().statements)}\n}`);
    return title;
  }

  private sequence(statements: Statement[]): string {
    const lines: string[] = [];
    let perRow = 0;
    let open: Pass | undefined;
    statements.forEach((statement, i) => {
      if (statement.kind !== 'assign' && statement.kind !== 'reduce') return void lines.push(this.control(statement));
      const pass = open ?? new Pass(this.names, extentOf(statement));
      this.addTo(pass, statement);
      // A row depends on no other, so what follows an assignment to rows can share its loop.
      const isShared = statement.kind === 'assign' && pass.extent === 'row' && extentOf(statements[i + 1]) === 'row';
      open = isShared ? pass : undefined;
      if (isShared) return;
      perRow += pass.operations;
      lines.push(pass.text());
    });
    return [`spend(${perRow} * share_of(rows) + ${SCALAR_OPERATIONS});`, ...lines].join('\n');
  }

  private addTo(pass: Pass, statement: Arithmetic): void {
    if (statement.kind === 'assign') pass.assign(statement.target, pass.evaluate(statement.value));
    else statement.values.forEach((value, i) => pass.reduce(statement.how, statement.targets[i], value));
  }

  private control(statement: Exclude<Statement, Arithmetic>): string {
    switch (statement.kind) {
      case 'when':
        return this.test(
          statement.condition,
          (holds) => `if (team_uniform(${holds})) {\n${this.sequence(statement.body)}\n}`,
        );
      case 'repeat': {
        const exit = this.test(statement.going, (holds) => `if (!team_uniform(${holds} && rows > 0)) { break; }`);
        const limit = Math.min(statement.limit, 2 ** 31);
        return `for (var turn = 0u; turn < ${limit}; turn++) {\n${this.sequence(statement.body)}\n${exit}\n}`;
      }
      case 'eachTerm': {
        const [{ name }, end] = [statement.index, statement.before?.name ?? 'p.terms'];
        return `for (var ${name} = 0u; ${name} < ${end}; ${name}++) {\n${this.sequence(statement.body)}\n}`;
      }
      case 'call':
        return `${this.functionFor(statement.routine)}();`;
      case 'primitive':
        return primitiveCall(statement, this.names);
    }
  }

  private test(condition: Value, branch: (holds: string) => string): string {
    const pass = new Pass(this.names);
    return pass.text(branch(`${pass.evaluate(condition)} != 0`));
  }
}
