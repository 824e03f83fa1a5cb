// R's notation for a formula, as a tree and back as text. Nothing here or elsewhere runs it as code.
import { OptionError } from '../core/errors.js';

export interface Call {
  kind: 'call';
  name: string;
  args: { key?: string; value: Expression }[];
}

export type Expression =
  | { kind: 'number'; value: number; name?: string }
  | { kind: 'text'; value: string }
  | { kind: 'name'; name: string }
  | { kind: 'dot' }
  | { kind: 'group'; inner: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | Call;

interface Sides {
  left?: Expression;
  right: Expression;
}

interface Token {
  kind: 'number' | 'word' | 'quoted' | 'text' | 'sign' | 'end';
  value: string;
  at: number;
}

const WORD = String.raw`[\p{L}._][\p{L}\p{M}\p{N}._]*`;
const TOKEN = new RegExp(
  String.raw`\s*(?:(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<word>${WORD})|` +
    '`(?<quoted>(?:[^`\\\\]|\\\\.)+)`|' +
    String.raw`(?<text>"[^"]*"|'[^']*')|(?<sign>\*\*|[<>=!]=|[-+*/^:~(),=<>&|!])|(?<end>$))`,
  'suy',
);
const PLAIN_NAME = new RegExp(String.raw`^(?!\.$|\.\d)${WORD}$`, 'u');
/** From the loosest to the tightest. A sign binds tighter than all of these but the last. */
const OPERATORS = [['|'], ['&'], ['==', '!=', '<', '>', '<=', '>='], ['+', '-'], ['*', '/'], [':'], ['^']];
const [COMPARISON, POWER] = [2, OPERATORS.length - 1];
const DEEPEST = 100;
const QUOTE_NAMES = 'put a name with spaces or signs in backticks, and the formula in single quotes';

export function formulaError(complaint: string): OptionError {
  return new OptionError('formula', complaint);
}

function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; tokens.at(-1)?.kind !== 'end'; at = TOKEN.lastIndex) {
    const [, bareDate, infix] = /^\s*(?:(\d{4}-\d\d-\d\d)|(%\S*%))/.exec(text.slice(at)) ?? [];
    if (bareDate) throw formulaError(`has ${bareDate}, which would be a subtraction; write a date as "${bareDate}"`);
    if (infix) throw formulaError(`has ${infix}, which is not known; nest with g/x, and compare with == and |`);
    TOKEN.lastIndex = at;
    const found = Object.entries(TOKEN.exec(text)?.groups ?? {}).find(([, value]) => value !== undefined);
    if (!found) throw formulaError(`cannot be read from ${JSON.stringify(text.slice(at).trim())} on; ${QUOTE_NAMES}`);
    tokens.push({ kind: found[0] as Token['kind'], value: found[1] === '**' ? '^' : found[1], at });
  }
  return tokens;
}

class Parser {
  private readonly tokens: Token[];
  private next = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = tokensOf(text);
  }

  sides(): Sides {
    if (!this.tokens.some(({ kind, value }) => kind === 'sign' && value === '~'))
      throw formulaError('has no ~; write it as in R, such as "y ~ a + b"');
    const left = this.isAt('~') ? undefined : this.expression();
    this.expect('~');
    const right = this.expression();
    if (this.tokens[this.next].kind !== 'end') throw this.unexpected('an operator');
    return { left, right };
  }

  private isAt(sign: string, ahead = 0): boolean {
    const token = this.tokens[this.next + ahead];
    return token?.kind === 'sign' && token.value === sign;
  }

  private take(sign: string): boolean {
    const isThere = this.isAt(sign);
    if (isThere) this.next++;
    return isThere;
  }

  private expect(sign: string): void {
    if (!this.take(sign)) throw this.unexpected(`"${sign}"`);
  }

  private unexpected(wanted: string): OptionError {
    const { kind, at } = this.tokens[this.next];
    if (kind === 'end') return formulaError(`ends where ${wanted} should follow; complete it`);
    const remedy = kind === 'sign' ? 'correct it' : QUOTE_NAMES;
    return formulaError(`needs ${wanted} before ${JSON.stringify(this.text.slice(at).trim())}; ${remedy}`);
  }

  /** Takes the operators from the level `loosest` on. */
  private expression(loosest = 0): Expression {
    if (++this.depth > DEEPEST) throw formulaError(`is nested more than ${DEEPEST} deep; simplify it`);
    let left = this.operand();
    for (;;) {
      const level = OPERATORS.findIndex((signs) => signs.some((sign) => this.isAt(sign)));
      if (level < loosest) break;
      const operator = this.tokens[this.next++].value;
      left = { kind: 'binary', operator, left, right: this.expression(level === POWER ? level : level + 1) };
    }
    this.depth--;
    return left;
  }

  private operand(): Expression {
    const operator = ['-', '+', '!'].find((sign) => this.take(sign));
    if (operator) return { kind: 'unary', operator, operand: this.expression(operator === '!' ? COMPARISON : POWER) };
    if (this.take('(')) {
      const inner = this.expression();
      this.expect(')');
      return { kind: 'group', inner };
    }
    const { kind, value } = this.tokens[this.next];
    if (kind === 'sign' || kind === 'end') throw this.unexpected('a name');
    this.next++;
    if (kind === 'number') return { kind, value: Number(value) };
    if (kind === 'text') return { kind, value: value.slice(1, -1) };
    if (kind === 'quoted') return { kind: 'name', name: value.replace(/\\(.)/gs, '$1') };
    if (this.take('(')) return this.call(value);
    return value === '.' ? { kind: 'dot' } : { kind: 'name', name: value };
  }

  private call(name: string): Call {
    const args: Call['args'] = [];
    do {
      const key = this.isAt('=', 1) ? this.tokens[this.next].value : undefined;
      if (key !== undefined) this.next += 2;
      args.push({ key, value: this.expression() });
    } while (this.take(','));
    this.expect(')');
    return { kind: 'call', name, args };
  }
}

export function parseFormula(text: string): Sides {
  return new Parser(text).sides();
}

/** Spaced as R prints it. Parsing the text gives the same tree. */
export function textOf(node: Expression): string {
  switch (node.kind) {
    case 'number':
      return node.name ?? String(node.value);
    case 'text':
      return node.value.includes('"') ? `'${node.value}'` : `"${node.value}"`;
    case 'name':
      return PLAIN_NAME.test(node.name) ? node.name : `\`${node.name.replace(/[`\\]/g, '\\$&')}\``;
    case 'dot':
      return '.';
    case 'group':
      return `(${textOf(node.inner)})`;
    case 'unary':
      return node.operator + textOf(node.operand);
    case 'binary':
      return [textOf(node.left), node.operator, textOf(node.right)].join('/^:'.includes(node.operator) ? '' : ' ');
    case 'call':
      return `${node.name}(${node.args.map(({ key, value }) => (key ? `${key} = ` : '') + textOf(value)).join(', ')})`;
  }
}

/** A copy in which `replace` has seen each name and dot. The value of `raw` is a word of R's, and no column. */
export function mapLeaves(node: Expression, replace: (name: string | undefined) => Expression): Expression {
  const map = (child: Expression): Expression => mapLeaves(child, replace);
  switch (node.kind) {
    case 'name':
      return replace(node.name);
    case 'dot':
      return replace(undefined);
    case 'group':
      return { ...node, inner: map(node.inner) };
    case 'unary':
      return { ...node, operand: map(node.operand) };
    case 'binary':
      return { ...node, left: map(node.left), right: map(node.right) };
    case 'call':
      return { ...node, args: node.args.map((arg) => (arg.key === 'raw' ? arg : { ...arg, value: map(arg.value) })) };
    default:
      return node;
  }
}

/** The columns that the expressions name, each once, in the order in which they appear. */
export function columnsIn(...nodes: Expression[]): string[] {
  const names = new Set<string>();
  for (const node of nodes) {
    mapLeaves(node, (name) => {
      if (name !== undefined) names.add(name);
      return node;
    });
  }
  return [...names];
}
