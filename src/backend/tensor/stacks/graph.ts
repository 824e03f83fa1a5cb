// TensorFlow.js kernels that run only once their result is read. So one that nothing needs never runs, and one that is
// asked for twice runs once.
import type { NamedAttrMap, Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../../platform/tensorflow.js';

export type Shape = readonly number[];
type DataType = 'float32' | 'int32' | 'bool';
export type HostValues = Float32Array | Int32Array | Uint8Array;

interface Layout {
  shape: Shape;
  dtype: DataType;
  /** All its values are 0 or 1. */
  isFlag?: boolean;
}

/** One result of a step. */
export interface Node extends Layout {
  id: number;
  step: Step;
  /** The value of all its entries, if reading it has shown that they are equal. */
  uniform?: number;
}

/** A number stands for a tensor of any shape that is full of it. */
export type Operand = Node | number;

interface Step {
  key: string;
  kernel: string;
  /** Emptied once it has run. */
  inputs: Node[];
  outputs: Node[];
  run(inputs: Tensor[]): Tensor[];
  tensors?: Tensor[];
}

/** A result that takes more of the room for spares would push out too many others. */
const LARGEST_SHARE = 1 / 4;
/** What a small result counts for, which bounds the number of tensors. */
const LEAST_SPARE = 1 << 12;

export const sizeOfShape = (shape: Shape): number => shape.reduce((size, length) => size * length, 1);

const valuesOf = ({ outputs }: Step): number =>
  outputs.reduce((values, { shape }) => values + sizeOfShape(shape), LEAST_SPARE);

export const isNode = (operand: Operand): operand is Node => typeof operand !== 'number';

/** The operand as a number, if it is known to be one. */
export const folded = (operand: Operand): Operand => (isNode(operand) ? (operand.uniform ?? operand) : operand);

/** A node stays usable across a `read` only if it is read, or held, or if a node that is held still needs it. */
export class Graph {
  /** On WebAssembly, tiling, and broadcasting in anything but arithmetic, are tens of times slower than the rest. */
  readonly broadcastsSlowly: boolean;
  /** Native TensorFlow's vector code gives NaN as the square root of infinity. Only WebAssembly is known to be right. */
  readonly mayLoseInfiniteRoots: boolean;
  private readonly steps = new Map<string, Step>();
  /** The oldest first. */
  private readonly spares = new Set<Step>();
  private readonly holders = new Set<() => Iterable<Operand>>();
  private spareValues = 0;
  private lastId = 0;

  constructor(
    private readonly tf: Tf,
    /** Results that nothing holds are kept up to so many values, in case they are asked for again. */
    private readonly spareRoom: number,
  ) {
    this.broadcastsSlowly = tf.getBackend() === 'wasm';
    this.mayLoseInfiniteRoots = tf.getBackend() !== 'wasm';
  }

  newId(): number {
    return ++this.lastId;
  }

  /** Kernels are called by name, because functions such as `tf.where` add a copy of each argument. */
  kernel(name: string, inputs: Record<string, Node> | Node[], results: Layout[], attrs: NamedAttrMap = {}): Node[] {
    const [names, nodes] = [Object.keys(inputs), Object.values(inputs)];
    const key = `${name} ${nodes.map(({ id }) => id)} ${Object.values(attrs).join(' ')}`;
    return this.step(key, name, nodes, results, (tensors) => {
      const named = Array.isArray(inputs) ? tensors : Object.fromEntries(names.map((own, i) => [own, tensors[i]]));
      return [this.tf.engine().runKernel<Tensor | Tensor[]>(name, named as Record<string, Tensor>, attrs)].flat();
    });
  }

  /** Values from the host. Uploads with one key and one shape must have the same values. */
  upload(key: string, layout: Layout, values: () => HostValues): Node {
    const { shape, dtype } = layout;
    return this.step(`${key} ${shape}`, 'upload', [], [layout], () => [this.tf.tensor(values(), [...shape], dtype)])[0];
  }

  /** Keeps what `operands` lists usable until the job ends. */
  async holding<Result>(operands: () => Iterable<Operand>, job: () => Promise<Result>): Promise<Result> {
    this.holders.add(operands);
    try {
      return await job();
    } finally {
      this.holders.delete(operands);
    }
  }

  /** A number comes back as one value. */
  async read(operands: Operand[]): Promise<HostValues[]> {
    const wanted = operands.map(folded);
    if (wanted.some(isNode)) this.evaluate(wanted.filter(isNode));
    return Promise.all(
      wanted.map(async (operand) => {
        if (!isNode(operand)) return Float32Array.of(operand);
        const values = await tensorOf(operand).data();
        if (isUniform(values)) operand.uniform = values[0];
        return values;
      }),
    );
  }

  dispose(): void {
    for (const step of this.steps.values()) this.drop(step);
  }

  private step(key: string, kernel: string, inputs: Node[], results: Layout[], run: Step['run']): Node[] {
    const known = this.steps.get(key);
    if (known) return known.outputs;
    const step: Step = { key, kernel, inputs, outputs: [], run };
    step.outputs = results.map(({ shape, dtype, isFlag }) => ({ shape, dtype, isFlag, id: this.newId(), step }));
    this.steps.set(key, step);
    return step.outputs;
  }

  private evaluate(wanted: Node[]): void {
    const due = dueSteps(wanted);
    const held = this.heldSteps(wanted, due);
    const uses = new Map<Step, number>();
    for (const { inputs } of due) for (const { step } of inputs) uses.set(step, (uses.get(step) ?? 0) + 1);

    for (const step of [...held, ...uses.keys()]) if (this.spares.delete(step)) this.spareValues -= valuesOf(step);
    for (const step of this.steps.values()) {
      if (!held.has(step) && !uses.has(step) && !this.spares.has(step)) this.release(step);
    }

    for (const step of due) {
      step.tensors = step.run(step.inputs.map(tensorOf));
      for (const { step: source } of step.inputs.splice(0)) {
        const left = (uses.get(source) ?? 0) - 1;
        uses.set(source, left);
        if (left === 0 && !held.has(source)) this.release(source);
      }
    }
  }

  /** The steps that must still be there once the due ones have run. */
  private heldSteps(wanted: Node[], due: Set<Step>): Set<Step> {
    const roots = [...this.holders].flatMap((operands) => [...operands()]).filter(isNode);
    const held = new Set([...wanted, ...roots].map(({ step }) => step));
    for (const step of held) if (!due.has(step)) for (const input of step.inputs) held.add(input.step);
    return held;
  }

  private release(step: Step): void {
    if (!step.tensors || valuesOf(step) > LARGEST_SHARE * this.spareRoom) return this.drop(step);
    this.spares.add(step);
    this.spareValues += valuesOf(step);
    for (const oldest of this.spares) {
      if (this.spareValues <= this.spareRoom) break;
      this.drop(oldest);
    }
  }

  private drop(step: Step): void {
    if (this.spares.delete(step)) this.spareValues -= valuesOf(step);
    this.steps.delete(step.key);
    this.tf.dispose(step.tensors);
  }
}

export function isUniform(values: HostValues): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}

function tensorOf(node: Node): Tensor {
  const { tensors, outputs } = node.step;
  if (!tensors) throw new Error('a step ran before its inputs');
  return tensors[outputs.indexOf(node)];
}

/** What has yet to run, inputs first. It goes depth first, so one piece's temporaries are freed before the next starts. */
function dueSteps(wanted: Node[]): Set<Step> {
  const due = new Set<Step>();
  const isOpen = ({ step }: Node): boolean => !step.tensors && !due.has(step);
  const path = wanted.filter(isOpen);
  while (path.length > 0) {
    const { step } = path[path.length - 1];
    const next = step.inputs.find(isOpen);
    if (next) path.push(next);
    else {
      due.add(step);
      path.pop();
    }
  }
  return due;
}
