// Translates a stack program into AssemblyScript for one problem in float64, when the package is built. Every value is
// a vector of two lanes: two rows, two terms, or a scalar twice. kernels/regression/shape.ts has the layout.
import {
  builtIn,
  type Lines,
  type Place,
  type Routine,
  type Statement,
  type PrimitiveCall,
} from '../program/statements.js';
import { valueOf, type Extent, type Operation, type TermIndex, type Value, type Variable } from '../program/values.js';

const HEADER = `// Generated from src/regression by the build. Do not edit.
import { exponential, greatest, logarithm, total } from './arithmetic';
import { factor } from './factor';
import { combine, leverages, multiply, multiplyTransposed, project } from './products';
import { quantile } from './quantile';
import { reserveSearch, search } from './search/search';
import { reserve, resize, rowBytes, rowMask, rowPitch, startLayout, terms, vectorBytes, vectorMask, vectorPitch } from './shape';`;

const COMPARISONS = ['lt', 'le', 'eq'];
const FUNCTIONS: Partial<Record<Operation, string>> = {
  min: 'f64x2.pmin',
  max: 'f64x2.pmax',
  log: 'logarithm',
  exp: 'exponential',
};
const BYTES = {
  row: 'rowPitch',
  vector: 'vectorPitch',
  table: '<usize>terms * rowPitch',
  square: '<usize>terms * vectorPitch',
};
/** The order of each kernel's parameters. */
const PARAMETERS: { [Call in PrimitiveCall as Call['name']]: (keyof Call['args'])[] } = {
  factor: ['table', 'weights', 'tolerance', 'into', 'pivots'],
  project: ['table', 'values', 'into'],
  combine: ['table', 'vector', 'into'],
  multiply: ['square', 'vector', 'into'],
  multiplyTransposed: ['square', 'vector', 'into'],
  leverages: ['table', 'square', 'into'],
  quantile: ['values', 'votes', 'rank'],
  search: [
    'table',
    'responses',
    'gains',
    'votes',
    'marks',
    'cap',
    'screen',
    'seed',
    'first',
    'candidates',
    'starts',
    'steps',
    'into',
  ],
};

/** The code of one statement: what is worked out once, and what for each pair of rows or terms. */
class Pass {
  readonly once: string[] = [];
  readonly each: string[] = [];
  private readonly names = new Map<Value, string>();

  constructor(private readonly module: Module) {}

  /** The name of a constant that holds the value. */
  nameOf(value: Value): string {
    let name = this.names.get(value);
    if (name) return name;
    const code = this.codeOf(value);
    this.names.set(value, (name = this.module.freshName()));
    (value.extent === 'scalar' ? this.once : this.each).push(`const ${name} = ${code};`);
    return name;
  }

  numberOf(value: Value): string {
    return `f64x2.extract_lane(${this.nameOf(value)}, 0)`;
  }

  /** The address of a value in memory, and in a loop that of its present pair. */
  addressOf(variable: Variable, index: TermIndex | number | undefined, extent: Extent): string {
    const address = this.module.addressOf(variable, index);
    if (extent === 'scalar') return address;
    const name = this.module.freshName();
    this.once.push(`const ${name} = ${address};`);
    return `${name} + at`;
  }

  loop(extent: Extent, body: string[]): string {
    return `for (let at: usize = 0, end = ${extent}Bytes; at < end; at += 16) { ${[...this.each, ...body].join(' ')} }`;
  }

  private codeOf({ formula, extent }: Value): string {
    if (formula.op === 'constant') return this.module.constant(formula.value);
    if (formula.op === 'index') return `f64x2.splat(<f64>${formula.index.name})`;
    if (formula.op === 'read') {
      if (formula.variable.local) return formula.variable.name;
      const address = this.addressOf(formula.variable, formula.index, extent);
      return extent === 'scalar' ? `v128.load64_splat(${address})` : `v128.load(${address})`;
    }
    const { op, args } = formula;
    if (op === 'where')
      return `v128.bitselect(${this.nameOf(args[1])}, ${this.nameOf(args[2])}, ${this.maskOf(args[0])})`;
    const code = `${FUNCTIONS[op] ?? `f64x2.${op}`}(${args.map((arg) => this.nameOf(arg)).join(', ')})`;
    return COMPARISONS.includes(op) ? `v128.and(${code}, ${this.nameOf(valueOf(1))})` : code;
  }

  private maskOf(condition: Value): string {
    const { formula } = condition;
    return 'args' in formula && COMPARISONS.includes(formula.op)
      ? `f64x2.${formula.op}(${formula.args.map((arg) => this.nameOf(arg)).join(', ')})`
      : `f64x2.ne(${this.nameOf(condition)}, f64x2.splat(0))`;
  }
}

class Module {
  readonly functions = new Map<Routine, string>();
  readonly variables = new Set<Variable>();
  /** V8 builds a constant vector afresh at each use, so they are read from memory. */
  readonly constants: number[] = [];
  private names = 0;

  freshName(): string {
    return `t${this.names++}`;
  }

  constant(value: number): string {
    if (!this.constants.includes(value)) this.constants.push(value);
    return `v128.load64_splat(constants, ${8 * this.constants.indexOf(value)})`;
  }

  addressOf(variable: Variable, index?: TermIndex | number): string {
    this.variables.add(variable);
    if (index === undefined) return `${variable.name}At`;
    const pitch = { table: 'rowPitch', square: 'vectorPitch' }[variable.kind as string] ?? '8';
    return `${variable.name}At + <usize>${typeof index === 'number' ? index : index.name} * ${pitch}`;
  }

  define(routine: Routine): string {
    if (!this.functions.has(routine)) {
      const { statements, locals } = routine.code();
      const declarations = locals.map(({ name }) => `let ${name} = f64x2.splat(0);`).join('\n');
      this.functions.set(
        routine,
        `export function ${routine.title}(): void {\n${declarations}\n${this.block(statements)}}`,
      );
    }
    return routine.title;
  }

  private block(statements: Statement[]): string {
    return statements.map((statement) => `${this.statement(statement)}\n`).join('');
  }

  private statement(statement: Statement): string {
    const pass = new Pass(this);
    const code = this.codeOf(statement, pass);
    return [...pass.once, code].join(' ');
  }

  private setScalar({ variable, index }: Place, number: string): string {
    return variable.local
      ? `${variable.name} = f64x2.splat(${number});`
      : `store<f64>(${this.addressOf(variable, index)}, ${number});`;
  }

  private codeOf(statement: Statement, pass: Pass): string {
    switch (statement.kind) {
      case 'assign': {
        const { target, value } = statement;
        const { variable, index, extent } = target;
        if (variable.local) return `${variable.name} = ${pass.nameOf(value)};`;
        if (extent === 'scalar') return this.setScalar(target, pass.numberOf(value));
        const store = `v128.store(${pass.addressOf(variable, index, extent)}, ${pass.nameOf(value)});`;
        return `${pass.loop(extent, [store])} store<f64>(${this.addressOf(variable, index)} + ${extent}Bytes, 0);`;
      }
      case 'reduce':
        return this.reduce(statement, pass);
      case 'when':
        return `if (${pass.numberOf(statement.condition)} != 0) {\n${this.block(statement.body)}}`;
      case 'repeat': {
        const [turn, test] = [this.freshName(), new Pass(this)];
        const going = test.numberOf(statement.going);
        const body = `${this.block(statement.body)}${test.once.join(' ')} if (${going} == 0) break;`;
        return `for (let ${turn} = 0; ${turn} < ${statement.limit}; ${turn}++) {\n${body}\n}`;
      }
      case 'eachTerm': {
        const { index, before, body } = statement;
        return `for (let ${index.name} = 0; ${index.name} < ${before?.name ?? 'terms'}; ${index.name}++) {\n${this.block(body)}}`;
      }
      case 'call':
        return `${this.define(statement.routine)}();`;
      case 'primitive': {
        const args = statement.args as unknown as Record<string, Value | Lines>;
        const given = PARAMETERS[statement.name].flatMap((name) => args[name]);
        const call = `${statement.name}(${given.map((arg) => this.argument(arg, pass)).join(', ')})`;
        return statement.name === 'quantile' ? this.setScalar(statement.args.into, call) : `${call};`;
      }
    }
  }

  private argument(arg: Value | Lines, pass: Pass): string {
    return 'extent' in arg && arg.extent === 'scalar' ? pass.numberOf(arg) : this.addressOf((arg as Lines).variable);
  }

  private reduce({ how, targets, values }: Statement & { kind: 'reduce' }, pass: Pass): string {
    const { extent } = values[0];
    const [start, mask] = [pass.nameOf(valueOf(how === 'sum' ? 0 : -Infinity)), this.freshName()];
    const names = values.map(() => this.freshName());
    pass.once.push(`const ${mask} = ${extent}Mask;`, ...names.map((name) => `let ${name} = ${start};`));
    const steps = values.map((value, i) =>
      how === 'sum'
        ? `${names[i]} = f64x2.add(${names[i]}, v128.and(${pass.nameOf(value)}, v128.load(${mask} + at)));`
        : `${names[i]} = f64x2.pmax(${names[i]}, v128.bitselect(${pass.nameOf(value)}, ${start}, v128.load(${mask} + at)));`,
    );
    const ends = targets.map((target, i) =>
      this.setScalar(target, `${how === 'sum' ? 'total' : 'greatest'}(${names[i]})`),
    );
    return [pass.loop(extent, steps), ...ends].join(' ');
  }
}

/** The module exports each routine, each shared variable's address as `<name>At`, and what `Workspace` calls. */
export function translate(stages: Routine[], shared: Variable[]): string {
  const module = new Module();
  for (const variable of [...shared, ...Object.values(builtIn).map(({ variable }) => variable)])
    module.addressOf(variable);
  for (const stage of stages) module.define(stage);
  // The scalars go last, which leaves the lines aligned.
  const variables = [...module.variables].sort((a, b) => Number(a.kind === 'scalar') - Number(b.kind === 'scalar'));
  return [
    HEADER,
    ...variables.map(({ name }) => `export let ${name}At: usize = 0;`),
    'let constants: usize = 0;',
    `export function layOut(base: usize, mostRows: i32, termCount: i32): usize {
  startLayout(base, mostRows, termCount);
  ${variables.flatMap(({ name, kind }) => (kind === 'scalar' ? [] : `${name}At = reserve(${BYTES[kind]});`)).join('\n  ')}
  reserveSearch(mostRows);
  reserve(reserve(0) & 4);
  ${variables.flatMap(({ name, kind }) => (kind === 'scalar' ? `${name}At = reserve(8);` : [])).join('\n  ')}
  constants = reserve(${8 * module.constants.length});
  return reserve(0) - base;
}
export function storeConstants(): void {
  ${module.constants.map((value, i) => `store<f64>(constants, ${Number.isFinite(value) ? value.toExponential() : value}, ${8 * i});`).join('\n  ')}
  store<f64>(termsAt, terms);
  store<f64>(epsilonAt, ${Number.EPSILON});
}
export function setRows(count: i32): void {
  resize(count);
  store<f64>(rowsAt, count);
}
export { rowPitch, vectorPitch };`,
    ...module.functions.values(),
    '',
  ].join('\n');
}
