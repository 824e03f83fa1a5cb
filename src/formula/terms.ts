// A formula's variables and terms, in the order that R's `terms` gives them (Chambers and Hastie 1992, chapter 2).
import { columnsIn, formulaError, mapLeaves, parseFormula, textOf, type Expression } from './syntax.js';

/** The places of the variables that it multiplies, rising. */
export type Term = number[];

export interface Formula {
  response?: Expression;
  /** The columns, and the functions of columns, that the terms use. */
  variables: Expression[];
  terms: Term[];
  intercept: boolean;
  /** Of a formula that was written out: with the columns' own spelling, and no dot. */
  text?: string;
}

/** The columns that a formula may name. */
interface Scope {
  /** The column's own spelling, or undefined if there is none. */
  find(name: string): string | undefined;
  /** The error for a name that is no column. Without this, such a name is left as it is. */
  refuse?(name: string): Error;
  /** What a dot stands for, before the response's columns are taken out. */
  others: string[];
}

const CONSTANTS: Record<string, number> = { pi: Math.PI, TRUE: 1, FALSE: 0 };
const MOST_TERMS = 5000;
const MOST_PRODUCTS = 1e6;

const named = (name: string): Expression => ({ kind: 'name', name });

/** A column goes by its own name, without the backticks that it may need in a formula. */
export function labelOf(variable: Expression): string {
  return variable.kind === 'name' ? variable.name : textOf(variable);
}

function tooManyTerms(): Error {
  return formulaError(`has more than ${MOST_TERMS} terms; use fewer interactions`);
}

function distinct(terms: Term[]): Term[] {
  const found = [...new Map(terms.map((term) => [term.join(), term])).values()];
  if (found.length > MOST_TERMS) throw tooManyTerms();
  return found;
}

function products(left: Term[], right: Term[]): Term[] {
  if (left.length * right.length > MOST_PRODUCTS) throw tooManyTerms();
  return distinct(left.flatMap((a) => right.map((b) => [...new Set([...a, ...b])].sort((i, j) => i - j))));
}

class Expansion {
  readonly variables = new Map<string, { variable: Expression; place: number }>();
  intercept?: boolean;

  /** `adds` is false under a minus, where 1 takes the intercept away. */
  termsOf(node: Expression, adds = true): Term[] {
    if (node.kind === 'group') return this.termsOf(node.inner, adds);
    const isComparison = node.kind === 'binary' && /[<=>]/.test(node.operator);
    if (node.kind === 'name' || node.kind === 'call' || isComparison) {
      const known = this.variables.get(textOf(node)) ?? { variable: node, place: this.variables.size };
      this.variables.set(textOf(node), known);
      return [[known.place]];
    }
    if (node.kind === 'number' && (node.value === 0 || node.value === 1)) {
      this.intercept = (node.value === 1) === adds;
      return [];
    }
    if (node.kind === 'unary' && node.operator === '+') return this.termsOf(node.operand, adds);
    if (node.kind === 'unary' && node.operator === '-') {
      this.termsOf(node.operand, !adds);
      return [];
    }
    if (node.kind === 'binary' && node.operator === '^') return this.power(node.left, node.right, adds);
    if (node.kind === 'binary' && node.operator === '|')
      throw formulaError(`has ${textOf(node)}, but fits no random effects; use the groups as a category, or batch`);
    if (node.kind !== 'binary' || !'+-:*/'.includes(node.operator))
      throw formulaError(`has ${textOf(node)}, which is no term; put arithmetic inside I(), as in I(2 * x)`);

    const left = this.termsOf(node.left, adds);
    const right = this.termsOf(node.right, adds !== (node.operator === '-'));
    if (node.operator === '+') return distinct([...left, ...right]);
    if (node.operator === '-') {
      const removed = new Set(right.map(String));
      return left.filter((term) => !removed.has(String(term)));
    }
    if (left.length === 0 || right.length === 0)
      throw formulaError(`has ${textOf(node)}, which joins no two terms; put arithmetic inside I(), as in I(1/x)`);
    if (node.operator === ':') return products(left, right);
    if (node.operator === '*') return distinct([...left, ...right, ...products(left, right)]);
    return distinct([...left, ...products([left.flat()], right)]);
  }

  private power(base: Expression, exponent: Expression, adds: boolean): Term[] {
    const first = this.termsOf(base, adds);
    const whole = `${textOf(base)}^${textOf(exponent)}`;
    // R takes x^2 for x without a word, which is never what was meant.
    if (first.length < 2 || exponent.kind !== 'number' || !Number.isInteger(exponent.value) || exponent.value < 2)
      throw formulaError(`has ${whole}, but ^ crosses terms, as in (a + b + c)^2; for a power write I(${whole})`);
    let terms = first;
    for (let order = 1; order < Math.min(exponent.value, first.length); order++) terms = products(first, terms);
    return terms;
  }
}

function sumOf(names: string[]): Expression {
  if (names.length === 0) throw formulaError('has a dot, but no column is left for it; for a constant write y ~ 1');
  if (names.length > MOST_TERMS) throw tooManyTerms();
  const inner = names.map(named).reduce((left, right) => ({ kind: 'binary', operator: '+', left, right }));
  return { kind: 'group', inner };
}

/** `intercept` is the option of that name, which a formula overrules unless they contradict each other. */
export function readFormula(text: string, scope: Scope, intercept = true): Formula {
  const sides = parseFormula(text);
  const bind = (node: Expression, dot: () => Expression): Expression =>
    mapLeaves(node, (name) => {
      if (name === undefined) return dot();
      const found = scope.find(name);
      if (found !== undefined) return named(found);
      if (Object.hasOwn(CONSTANTS, name)) return { kind: 'number', value: CONSTANTS[name], name };
      if (scope.refuse) throw scope.refuse(name);
      return named(name);
    });
  const response =
    sides.left &&
    bind(sides.left, () => {
      throw formulaError('has a dot before the ~; name the response');
    });
  const taken = response ? columnsIn(response) : [];
  const right = bind(sides.right, () => sumOf(scope.others.filter((name) => !taken.includes(name))));

  if (right.kind === 'binary' && /[<=>]/.test(right.operator))
    throw formulaError('is all one comparison after the ~; put that inside I(), as in a + I(b > 3)');
  const expansion = new Expansion();
  const terms = expansion.termsOf(right).sort((a, b) => a.length - b.length);
  if (expansion.intercept && !intercept)
    throw formulaError('asks for an intercept, which another option takes away; leave out one of them');
  const used = new Set(terms.flat());
  const kept = [...expansion.variables.values()].filter(({ place }) => used.has(place));
  if (response && kept.some(({ variable }) => textOf(variable) === textOf(response)))
    throw formulaError(`has the response ${textOf(response)} after the ~ too; leave it out there`);
  const places = new Map(kept.map(({ place }, index) => [place, index]));
  return {
    response,
    variables: kept.map(({ variable }) => variable),
    terms: terms.map((term) => term.map((place) => places.get(place) as number)),
    intercept: expansion.intercept ?? intercept,
    text: `${response ? `${textOf(response)} ` : ''}~ ${textOf(right)}`,
  };
}

/** A term for each of the columns. */
export function plainFormula(response: string | undefined, columns: readonly string[], intercept: boolean): Formula {
  return {
    response: response === undefined ? undefined : named(response),
    variables: columns.map(named),
    terms: columns.map((_, place) => [place]),
    intercept,
  };
}

/** For a summary, with every term spelt out. */
export function titleOf({ response, variables, terms, intercept }: Formula): string {
  const right = terms.map((term) => term.map((place) => labelOf(variables[place])).join(':'));
  return `${response ? `${labelOf(response)} ` : ''}~ ${right.join(' + ') || '1'}${intercept ? '' : ' - 1'}`;
}
