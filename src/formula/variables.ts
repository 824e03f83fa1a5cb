// The values of a formula's variables: numbers, powers or categories.
import { argumentsOf, Evaluation, isCondition, type Frame, type Labels } from './evaluate.js';
import { formulaError, textOf, type Expression } from './syntax.js';
import { labelOf } from './terms.js';

export interface Variable {
  name: string;
  /** Either numbers, of which `poly` gives several columns, or categories. */
  columns: Float64Array[];
  labels?: Labels;
  /** A condition has both of its categories, whatever the rows have. */
  levels?: string[];
  /** The category that `relevel` puts first. */
  reference?: string;
  /** The rows in which a function has no finite value, though no column is missing. */
  undefinedRows: number[];
  /** The comparisons with a text that no row has. */
  unmatched: string[];
}

const HIGHEST_DEGREE = 30;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** One spelling for a label that is a number, so that 1.0 is the category 1. */
export function shortestLabel(label: string): string {
  // Longer digits are a code, which a float64 would round.
  return label.length < 16 && PLAIN_NUMBER.test(label) ? String(Number(label)) : label;
}

function polynomialOf(node: Expression): { base: Expression; degree: number } | undefined {
  if (node.kind !== 'call' || node.name !== 'poly') return undefined;
  const usage = `poly(x, k) for the raw powers of x up to a whole k from 1 to ${HIGHEST_DEGREE}`;
  const [base, degree, raw] = argumentsOf(node, ['x', 'degree', 'raw'], 2, usage);
  const value = degree.kind === 'number' && Number.isInteger(degree.value) ? degree.value : 0;
  if (value < 1 || value > HIGHEST_DEGREE || (raw && !['TRUE', 'T'].includes(textOf(raw))))
    throw formulaError(`has ${textOf(node)}; write ${usage}`);
  return { base, degree: value };
}

/** What `factor` or `relevel` makes categories of. */
export function factorOf(node: Expression): { base: Expression; reference?: string } | undefined {
  if (node.kind !== 'call') return undefined;
  if (node.name === 'factor' || node.name === 'as.factor') return { base: argumentsOf(node, ['x'], 1, 'factor(x)')[0] };
  if (node.name !== 'relevel') return undefined;
  const usage = 'relevel(g, "control"), with the category in quotes';
  const [inner, reference] = argumentsOf(node, ['x', 'ref'], 2, usage);
  if (reference.kind !== 'text') throw formulaError(`has ${textOf(node)}; write ${usage}`);
  return { base: factorOf(inner)?.base ?? inner, reference: reference.value };
}

/** How many columns a variable of numbers has. */
export function widthOf(variable: Expression): number {
  return polynomialOf(variable)?.degree ?? 1;
}

/** As a response is read. A plain column's values are the frame's own. */
export function numericVariable(node: Expression, frame: Frame): Variable {
  const name = labelOf(node);
  if (node.kind === 'name') return { name, columns: [frame.numbers(name)], undefinedRows: [], unmatched: [] };
  const evaluation = new Evaluation(frame);
  const values = evaluation.numbers(node);
  const undefinedRows = evaluation.rowsLacking((row) => Number.isFinite(values[row]));
  return { name, columns: [values], undefinedRows, unmatched: evaluation.unmatched };
}

/** `holdsCategories` is asked of a plain column. */
export function predictorVariable(
  node: Expression,
  frame: Frame,
  holdsCategories: (column: string) => boolean,
): Variable {
  const name = labelOf(node);
  if (node.kind === 'name' && holdsCategories(name))
    return { name, columns: [], labels: frame.labels(name), undefinedRows: [], unmatched: [] };
  const [factor, polynomial] = [factorOf(node), polynomialOf(node)];
  if (!factor && !polynomial && !isCondition(node)) return numericVariable(node, frame);

  const evaluation = new Evaluation(frame);
  const { unmatched } = evaluation;
  if (polynomial) {
    const { base, degree } = polynomial;
    const values = evaluation.numbers(base);
    const columns = Array.from({ length: degree }, (_, lower) => values.map((value) => value ** (lower + 1)));
    const undefinedRows = evaluation.rowsLacking((row) => Number.isFinite(columns[degree - 1][row]));
    return { name, columns, undefinedRows, unmatched };
  }
  const { base = node, reference } = factor ?? {};
  const labels = evaluation.labels(base);
  const areNumbers = labels.every((label) => label === undefined || PLAIN_NUMBER.test(label));
  const spelt = (label?: string): string | undefined => (label && areNumbers ? shortestLabel(label) : label);
  return {
    name,
    columns: [],
    labels: labels.map(spelt),
    levels: isCondition(base) ? ['FALSE', 'TRUE'] : undefined,
    reference: spelt(reference),
    undefinedRows: evaluation.rowsLacking((row) => labels[row] !== undefined),
    unmatched,
  };
}
