// Turns the files of kernels/wgsl into pipelines. A file names what it needs in a `// uses:` line, gets the constants that
// it mentions, and is called by the names of its bindings and of the fields of its `Params`, which it reads as `p`.
import { DeviceError } from '../../core/errors.js';
import { shaderText } from '../../platform/assets.js';
import * as descent from '../descent-constants.js';
import * as factors from '../factor-constants.js';
import * as limits from '../float32-limits.js';
import * as lines from '../line-constants.js';
import * as patches from '../patch-constants.js';
import * as search from '../program/search-constants.js';
import * as video from '../video-constants.js';

const SHARED = { ...descent, ...factors, ...limits, ...lines, ...patches, ...search, ...video };

/** Threads in a workgroup, and the side of a tile. The shaders' loops are written for these two. */
export const GROUP = 64;
export const TILE = 16;
const COMPUTE_STAGE = 4;

// A thread's own system of equations must fit in the 8 KB that every device gives it.
const MOST_UNKNOWNS = 48;

export interface Kernel {
  files: string[];
  /** Generated WGSL, which comes before the files. */
  code?: string;
  entry: string;
  /** Sizes that are fixed when it is compiled. */
  sizes?: Record<string, number>;
}

export interface Program {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
  bindings: { name: string; binding: number }[];
  fields: { name: string; isFloat: boolean }[];
}

const programs = new WeakMap<GPUDevice, Map<string, Program>>();

/** The size for own-system.wgsl. `kind` names the unknowns in a message. */
export function unknowns(count: number, kind: string): Record<string, number> {
  if (count > MOST_UNKNOWNS)
    throw new DeviceError(`the webgpu back end takes at most ${MOST_UNKNOWNS} ${kind}, and this job has ${count}`);
  return { UNKNOWNS: count };
}

/** The file that lets one source serve a thread for each regression, or a workgroup. */
export const teamFile = (team: number): string => (team > 1 ? 'regression/per-workgroup' : 'regression/per-thread');

function sourceOf({ files, code = '', sizes }: Kernel): string {
  const needed = new Set(files);
  let source = `@group(0) @binding(0) var<uniform> p: Params;\n${code}`;
  for (const file of needed) {
    const text = shaderText(file);
    for (const used of /^\/\/ uses: (.*)/m.exec(text)?.[1].split(' ') ?? []) needed.add(used);
    source += text;
  }
  const constants = Object.entries({ ...SHARED, GROUP, TILE, ...sizes }).filter(([name]) => source.includes(name));
  return source + constants.map(([name, value]) => `const ${name} = ${value};\n`).join('');
}

function compile(device: GPUDevice, kernel: Kernel): Program {
  const code = sourceOf(kernel);
  const bindings = [...code.matchAll(/@binding\((\d)\) var<storage(, read_write)?> (\w+)/g)].map(
    ([, binding, written, name]) => ({
      name,
      binding: Number(binding),
      type: (written ? 'storage' : 'read-only-storage') as GPUBufferBindingType,
    }),
  );
  const layout = device.createBindGroupLayout({
    entries: [{ binding: 0, type: 'uniform' as const }, ...bindings].map(({ binding, type }) => ({
      binding,
      visibility: COMPUTE_STAGE,
      buffer: { type },
    })),
  });
  const pipeline = device.createComputePipeline({
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ code }), entryPoint: kernel.entry },
  });
  const struct = /struct Params {(.*?)}/s.exec(code)?.[1] ?? '';
  const fields = [...struct.matchAll(/(\w+): (\w+)/g)].map(([, name, type]) => ({ name, isFloat: type === 'f32' }));
  return { pipeline, layout, bindings, fields };
}

// Generated code is long, so a kernel object is turned into its key once.
const keys = new WeakMap<Kernel, string>();

function keyOf(kernel: Kernel): string {
  if (kernel.code === undefined) return JSON.stringify(kernel);
  if (!keys.has(kernel)) keys.set(kernel, JSON.stringify(kernel));
  return keys.get(kernel) as string;
}

export const isCompiled = (device: GPUDevice, kernel: Kernel): boolean =>
  programs.get(device)?.has(keyOf(kernel)) ?? false;

export function programFor(device: GPUDevice, kernel: Kernel): Program {
  const known = programs.get(device) ?? new Map<string, Program>();
  const key = keyOf(kernel);
  const program = known.get(key) ?? compile(device, kernel);
  programs.set(device, known.set(key, program));
  return program;
}
