// The statements that need nothing read back: all but branches, loops and the search.
import type { Statement, PrimitiveCall } from '../../program/statements.js';
import type { Value } from '../../program/values.js';
import { dots, reduce, sumLines, transpose } from './arrays.js';
import { binary } from './elementwise.js';
import { factor } from './factor.js';
import { isNode, type Operand } from './graph.js';
import { quantile } from './quantile.js';
import type { Variables } from './variables.js';

export function runOperation(variables: Variables, statement: Statement): void {
  if (statement.kind === 'assign') return variables.write(statement.target, variables.evaluate(statement.value));
  if (statement.kind === 'primitive') return variables.write(statement.args.into, primitive(variables, statement));
  if (statement.kind !== 'reduce') throw new Error(`a ${statement.kind} is no plain operation`);
  const results = statement.values.map((value) => reduced(variables, statement.how, value));
  statement.targets.forEach((target, i) => variables.write(target, results[i]));
}

function reduced(variables: Variables, how: 'sum' | 'max', value: Value): Operand {
  const { stack } = variables;
  const given = variables.evaluate(value);
  const isRow = value.extent === 'row';
  if (!isNode(given) && (how === 'max' || given === 0)) return given;
  if (given === 1) return isRow ? stack.rowCounts() : stack.terms;
  const x = isRow
    ? stack.whole(stack.padded(given, how === 'sum' ? 0 : -Infinity), stack.rows)
    : stack.whole(given, stack.terms);
  return how === 'sum' ? sumLines(stack.graph, x) : reduce(stack.graph, 'Max', x);
}

function primitive(variables: Variables, { name, args }: PrimitiveCall): Operand {
  const { stack } = variables;
  const { graph, rows, terms } = stack;
  const read = variables.read.bind(variables);
  switch (name) {
    case 'factor': {
      const { inverse, pivots } = factor(
        stack,
        read(args.table),
        read(args.weights),
        variables.evaluate(args.tolerance),
      );
      variables.write(args.pivots, pivots);
      return inverse;
    }
    case 'project':
      return dots(graph, stack.wholeRow(read(args.values)), stack.wholeTable(read(args.table)));
    case 'combine':
      return dots(graph, stack.whole(read(args.vector), terms), transpose(graph, stack.wholeTable(read(args.table))));
    case 'multiply':
      return dots(graph, stack.whole(read(args.vector), terms), stack.wholeSquare(read(args.square)));
    case 'multiplyTransposed':
      return dots(graph, stack.whole(read(args.vector), terms), transpose(graph, stack.wholeSquare(read(args.square))));
    case 'leverages': {
      const images = dots(
        graph,
        stack.wholeSquare(read(args.square)),
        transpose(graph, stack.wholeTable(read(args.table))),
      );
      return reduce(graph, 'Sum', stack.whole(binary(graph, 'mul', images, images), rows), 1);
    }
    case 'quantile': {
      const [values, rank] = [stack.whole(read(args.values), rows), variables.evaluate(args.rank)];
      return quantile(graph, values, stack.padded(read(args.votes)), rank);
    }
    case 'search':
      throw new Error('a search is no plain operation');
  }
}
