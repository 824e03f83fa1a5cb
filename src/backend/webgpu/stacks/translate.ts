// Turns a stage of a stack program into a shader, which serves every size and both ways of sharing out the problems.
import * as SAMPLING from '../../program/sampling.js';
import type { Routine, Statement } from '../../program/statements.js';
import type { Extent, Value, Variable } from '../../program/values.js';
import { teamFile, type Kernel } from '../shaders.js';
import { FIXED_PLACES, LAYOUT_PARAMS } from './layout.js';
import { identifier, Names } from './names.js';
import { Pass } from './pass.js';
import { primitiveCall } from './primitive-calls.js';

export interface Stage {
  kernel(team: number): Kernel;
  /** The field of `Params` that takes each variable's place. */
  fields: Map<Variable, string>;
}

type Arithmetic = Extract<Statement, { kind: 'assign' | 'reduce' }>;

// What a block is charged for its scalars, so that every loop uses up its budget.
const BLOCK_OPERATIONS = 32;

function extentOf(statement: Statement | undefined): Extent | undefined {
  if (statement?.kind === 'assign') return statement.target.extent;
  return statement?.kind === 'reduce' ? statement.values[0].extent : undefined;
}

class Translation {
  readonly names = new Names();
  readonly functions: string[] = [];
  private readonly titles = new Map<Routine, string>();

  functionFor(routine: Routine): string {
    const known = this.titles.get(routine);
    if (known) return known;
    const title = identifier(`run${routine.title}`, this.titles.size);
    this.titles.set(routine, title);
    const { statements, locals } = routine.code();
    const declarations = locals.map(({ name }) => `var ${name}: f32;\n`).join('');
    this.functions.push(`fn ${title}() {\n${declarations}${this.block(statements)}\n}`);
    return title;
  }

  private block(statements: Statement[]): string {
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
    return [`spend(${perRow} * share_of(rows) + ${BLOCK_OPERATIONS});`, ...lines].join('\n');
  }

  private addTo(pass: Pass, statement: Arithmetic): void {
    if (statement.kind === 'assign') pass.assign(statement.target, pass.evaluate(statement.value));
    else statement.values.forEach((value, i) => pass.reduce(statement.how, statement.targets[i], value));
  }

  private control(statement: Exclude<Statement, Arithmetic>): string {
    switch (statement.kind) {
      case 'when':
        return this.test(statement.condition, (holds) => `if (agree(${holds})) {\n${this.block(statement.body)}\n}`);
      case 'repeat': {
        const exit = this.test(statement.going, (holds) => `if (!agree(${holds} && rows > 0)) { break; }`);
        const limit = Math.min(statement.limit, 2 ** 31);
        return `for (var turn = 0u; turn < ${limit}; turn++) {\n${this.block(statement.body)}\n${exit}\n}`;
      }
      case 'eachTerm': {
        const [{ name }, end] = [statement.index, statement.before?.name ?? 'p.terms'];
        return `for (var ${name} = 0u; ${name} < ${end}; ${name}++) {\n${this.block(statement.body)}\n}`;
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

function translate(routine: Routine): Stage {
  const translation = new Translation();
  const body = translation.functionFor(routine);
  const { shared, written } = translation.names;
  const scalars = [...shared].filter(([{ kind }]) => kind === 'scalar');
  const fields = ['first_group', ...LAYOUT_PARAMS, ...shared.values()];
  const code = [
    `struct Params { ${fields.map((name) => `${name}: u32`).join(', ')} }`,
    ...scalars.map(([, name]) => `var<private> ${name}: f32;`),
    ...translation.functions,
    '@compute @workgroup_size(GROUP)',
    'fn run_stage(@builtin(global_invocation_id) id: vec3u) {',
    'if (!begin_stage(id.x)) { return; }',
    ...scalars.map(([, name]) => `${name} = load(p.${name});`),
    `${body}();`,
    'publish();',
    'if (member == 0) {',
    ...scalars.filter(([variable]) => written.has(variable)).map(([, name]) => `store(p.${name}, ${name});`),
    '}',
    'end_stage();',
    '}\n',
  ].join('\n');
  const sizes = { ...FIXED_PLACES, ...SAMPLING };
  return {
    kernel: (team) => ({ files: ['regression/search', teamFile(team)], code, entry: 'run_stage', sizes }),
    fields: shared,
  };
}

const stages = new WeakMap<Routine, Stage>();

export function stageFor(routine: Routine): Stage {
  const stage = stages.get(routine) ?? translate(routine);
  stages.set(routine, stage);
  return stage;
}
