// Calls of the hand-written primitives in `kernels/wgsl/regression`.
import type { Lines, Place, PrimitiveCall } from '../../program/statements.js';
import type { Names } from './names.js';
import { Pass } from './pass.js';

export function primitiveCall({ name, args }: PrimitiveCall, names: Names): string {
  const pass = new Pass(names);
  const at = (...handles: (Lines | Place)[]): string => handles.map(({ variable }) => names.place(variable)).join(', ');
  switch (name) {
    case 'factor': {
      const tolerance = pass.evaluate(args.tolerance);
      return pass.text(`factor(${at(args.table, args.weights)}, ${tolerance}, ${at(args.into, args.pivots)});`);
    }
    case 'project':
      return `project(${at(args.table, args.values, args.into)});`;
    case 'combine':
      return `combine(${at(args.table, args.vector, args.into)});`;
    case 'multiply':
      return `multiply(${at(args.square, args.vector, args.into)});`;
    case 'multiplyTransposed':
      return `multiply_transposed(${at(args.square, args.vector, args.into)});`;
    case 'leverages':
      return `leverages(${at(args.table, args.square, args.into)});`;
    case 'quantile':
      pass.assign(args.into, pass.scalar(`quantile(${at(args.values, args.votes)}, ${pass.evaluate(args.rank)})`));
      return pass.text();
    case 'search': {
      const wholes = [args.seed, args.first, args.candidates, args.starts, args.steps];
      const fields = [
        at(args.table, args.responses, args.gains, args.votes),
        `vec3u(${at(...args.marks)})`,
        ...[args.cap, args.screen].map((value) => pass.evaluate(value)),
        ...wholes.map((value) => `u32(${pass.evaluate(value)})`),
        at(args.into),
      ];
      return pass.text(`search(Search(${fields.join(', ')}));`);
    }
  }
}
