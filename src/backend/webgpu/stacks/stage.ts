// Turns a stage of a stack program into kernels, which serve every size and both ways of sharing out the problems.
import type { Routine } from '../../program/statements.js';
import type { Variable } from '../../program/values.js';
import { GROUP, teamFile, type Kernel } from '../shaders.js';
import { blocksOf, type Block } from './blocks.js';
import { FIXED_PLACES, LAYOUT_PARAMS, PHASES, SCREENED_STARTS } from './layout.js';
import { Names } from './names.js';
import { isSearch } from './partition.js';
import { Translation } from './translate.js';

interface Stage {
  /** The kernel of each block, by the size of a team. */
  kernels(team: number): Kernel[];
  /** Whether a problem can go back to a block of another kernel, so that one sweep over the blocks may not finish it. */
  loops: boolean;
  /** The kernels that hold a search and nothing else, which can be spread over lanes. */
  searches: Set<Kernel>;
  /** The field of `Params` that takes each variable's place. */
  fields: Map<Variable, string>;
}

type Translated = Block & { number: number; text: string; names: Names; functions: string[] };

const PARAMS = ['first_group', 'first_block', 'running', 'listed_at', 'progress_at', 'phase', ...LAYOUT_PARAMS];

const backJumpOf = ({ branch, number }: Translated): number | undefined =>
  branch && branch.next <= number ? branch.next : undefined;

function sourceOf(own: Translated[], known: Map<Variable, string>, fields: Map<Variable, string>): string {
  const scalars = [...known].filter(([key]) => key.kind === 'scalar' && own.some(({ names }) => names.used.has(key)));
  const lasting = scalars.filter(([variable]) => fields.has(variable));
  const changed = lasting.filter(([variable]) => own.some(({ names }) => names.written.has(variable)));
  const turn = own.map(({ number, text }) => `if (team_uniform(block == ${number})) {\n${text}\n}`).join('\n');
  const repeats = own.some((block) => own.some(({ number }) => number === backJumpOf(block)));
  return [
    `struct Params { ${[...PARAMS, ...fields.values()].map((name) => `${name}: u32`).join(', ')} }`,
    ...scalars.map(([, name]) => `var<private> ${name}: f32;`),
    ...own.flatMap(({ functions }) => functions),
    `fn is_own(number: u32) -> bool { return ${own.map(({ number }) => `number == ${number}`).join(' || ')}; }`,
    '@compute @workgroup_size(GROUP)',
    'fn run_blocks(@builtin(global_invocation_id) id: vec3u) {',
    'if (!begin_kernel(id.x)) { return; }',
    ...lasting.map(([, name]) => `${name} = load(p.${name});`),
    repeats ? `loop {\n${turn}\nif (!has_work()) { break; }\n}` : turn,
    'team_barrier();',
    'if (local_id == 0) {',
    ...changed.map(([, name]) => `store(p.${name}, ${name});`),
    'end_kernel();',
    '}',
    '}\n',
  ].join('\n');
}

function translate(routine: Routine): Stage {
  const known = new Map<Variable, string>();
  const blocks = blocksOf(routine.code().statements).map((block, number): Translated => {
    const translation = new Translation(new Names(known), number);
    const { names, functions } = translation;
    return { ...block, number, text: translation.block(block), names, functions };
  });
  // A routine's own scalar needs a place only if the routine was cut between two uses of it.
  const spans = (variable: Variable): boolean =>
    blocks.some(({ names }) => names.used.has(variable) && !names.whole.has(variable)) &&
    blocks.filter(({ names }) => names.used.has(variable)).length > 1;
  const fields = new Map([...known].filter(([variable]) => !variable.local || spans(variable)));

  const kernelsFor = (team: number): Kernel[] => {
    const [files, sizes] = [['regression/search', teamFile(team)], { ...FIXED_PLACES, ...PHASES, SCREENED_STARTS }];
    const made: Kernel[] = [];
    return blocks.map(({ kernel }) => {
      const own = blocks.filter((block) => block.kernel === kernel);
      return (made[kernel] ??= { files, sizes, entry: 'run_blocks', code: sourceOf(own, known, fields) });
    });
  };
  const [perThread, perWorkgroup] = [1, GROUP].map(kernelsFor);
  const onlySearches = ({ kernel }: Block): boolean => {
    const statements = blocks.flatMap((block) => (block.kernel === kernel ? block.statements : []));
    return statements.length === 1 && isSearch(statements[0]);
  };
  return {
    searches: new Set(blocks.flatMap((block, i) => (onlySearches(block) ? [perThread[i], perWorkgroup[i]] : []))),
    kernels: (team) => (team > 1 ? perWorkgroup : perThread),
    loops: blocks.some((block) => backJumpOf(block) !== undefined),
    fields,
  };
}

const stages = new WeakMap<Routine, Stage>();

export function stageFor(routine: Routine): Stage {
  const stage = stages.get(routine) ?? translate(routine);
  stages.set(routine, stage);
  return stage;
}
