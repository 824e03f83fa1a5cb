// Fits a stack of problems: prepare, search, find the cap and the spread, polish, infer. `estimator/` says how, once for
// all back ends. A device gets the raw problems and returns records, and only those that it flags are fitted in float64.
import { sizeOf, type StackDevice } from '../backend/program/stack.js';
import type { Routine } from '../backend/program/statements.js';
import type { Workspace } from '../backend/program/workspace.js';
import type { Run } from '../core/run.js';
import { STAGES } from './estimator/stages.js';
import { state } from './estimator/state.js';
import { Float64Fitter, type StateName } from './float64.js';
import { FitRecord, INFERENCE, RECORD, type Field, type FieldName, type Obstacle } from './record.js';
import { givenTau, type Plan } from './request.js';
import { ProblemReader, type Stack } from './stack.js';
import { roomFor, Scratch, Upload } from './upload.js';

/** Takes the outcome of each problem, in any order. A record is valid during the call alone. */
export interface Sink {
  wantsErrors: boolean;
  wantsRows: boolean;
  fitted(problem: number, record: FitRecord): void;
  failed(problem: number, obstacle: Obstacle): void;
}

export interface Engines {
  /** A device may never need it. */
  openWorkspace(): Workspace;
  device?: StackDevice;
}

/** The variables that hold a device's choice of inliers. The others follow from these. */
const CHOICE = [
  'inside',
  'gains',
  'precisions',
  'cap',
  'edge',
  'leastCap',
  'rounding',
  'resolution',
  'spreadTerms',
  'tiedRows',
  'rivals',
] as const;
// The clock is read after so many values, which take a few milliseconds.
const VALUES_PER_CHECKPOINT = 50_000;

const scratches = new WeakMap<StackDevice, Scratch>();

export class Pipeline {
  readonly reader: ProblemReader;
  private readonly terms: number;
  /** Below 2²⁴, so that float32 holds it. */
  private readonly seed: number;
  private fitter?: Float64Fitter;

  constructor(
    private readonly stack: Stack,
    private readonly plan: Plan,
    private readonly engines: Engines,
    private readonly run: Run,
  ) {
    this.reader = new ProblemReader(stack);
    this.terms = stack.predictors.length + Number(plan.intercept);
    this.seed = Math.floor(run.random() * 2 ** 24);
  }

  /** Selects a problem, and says why it cannot be fitted if that is plain from its rows. */
  admit(problem: number): Obstacle | undefined {
    const count = this.reader.select(problem);
    if (count < 0) return 'infinite-value';
    if (count < Math.max(1, this.terms) || Number.isNaN(givenTau(this.plan, count))) return 'too-few-rows';
    return this.terms === 0 ? 'nothing-to-fit' : undefined;
  }

  async fitAll(sink: Sink): Promise<void> {
    const { plan, engines, reader } = this;
    const stages = [STAGES.prepare, ...plan.choosing, ...plan.fitting, ...(sink.wantsErrors ? [plan.inferring] : [])];
    const left = engines.device && (await this.fitOnDevice(engines.device, stages, sink));
    const count = left?.length ?? this.stack.problems;
    // Another stack may use the workspace between two turns.
    for (let next = 0; next < count; await this.run.checkpoint()) {
      const fitter = this.takeWorkspace();
      const compiled = stages.map((stage) => fitter.compiled(stage));
      for (let values = 0; next < count && values < VALUES_PER_CHECKPOINT; next++) {
        const problem = left ? left[next] : next;
        let obstacle = this.admit(problem);
        if (!obstacle) {
          fitter.load(problem);
          for (let stage = 0; stage < compiled.length; stage++) compiled[stage]();
          obstacle = fitter.record.open(0, reader.count);
        }
        if (obstacle) sink.failed(problem, obstacle);
        else sink.fitted(problem, fitter.record);
        values += (reader.count + 2) * this.terms;
      }
    }
  }

  /** Chooses the inliers of an admitted stack of one, and leaves the problem in float64, where its rows can be read. */
  async chooseInliers(): Promise<Float64Fitter> {
    const { plan, engines } = this;
    const fitter = this.takeWorkspace();
    fitter.load(0);
    await this.runStages(fitter, [STAGES.prepare]);
    const upload =
      engines.device && plan.choosing.length > 0 && new Upload(this.reader, plan, 1, this.reader.count, this.terms);
    if (engines.device && upload && upload.add(0)) {
      const job = upload.job([STAGES.prepare, ...plan.choosing], ['unresolved', 'rank', ...CHOICE], this.seed);
      const [[unresolved, rank, ...choice]] = await engines.device.runStacks([job]);
      // A device that has done nothing gives zeros, and so a rank of 0.
      if (unresolved[0] === 0 && rank[0] > 0) {
        CHOICE.forEach((name, i) => fitter.view(name).set(choice[i]));
        fitter.compiled(STAGES.adoptChoice)();
        return fitter;
      }
    }
    await this.runStages(fitter, plan.choosing);
    return fitter;
  }

  async runStages(fitter: Float64Fitter, stages: Routine[]): Promise<void> {
    for (const stage of stages) {
      fitter.compiled(stage)();
      await this.run.finishSweep();
    }
  }

  private takeWorkspace(): Float64Fitter {
    const workspace = this.engines.openWorkspace();
    if (!this.fitter || workspace.owner !== this.fitter) {
      workspace.owner = this.fitter = new Float64Fitter(workspace, this.reader, this.plan, this.seed);
    }
    return this.fitter;
  }

  /** An upload for each size of problem, by the room that it needs. */
  private makeUploads(scratch: Scratch): Map<number, Upload> {
    const { offsets, problems } = this.stack;
    const sizes = new Map<number, { slots: number; rows: number }>();
    for (let problem = 0; problem < problems; problem++) {
      const rows = offsets[problem + 1] - offsets[problem];
      const size = sizes.get(roomFor(rows)) ?? { slots: 0, rows };
      if (size.slots++ === 0) sizes.set(roomFor(rows), size);
      size.rows = Math.max(size.rows, rows);
    }
    return new Map(
      [...sizes].map(([room, { slots, rows }]) => [
        room,
        new Upload(this.reader, this.plan, slots, rows, this.terms, scratch),
      ]),
    );
  }

  /** Returns the problems that are left for float64. */
  private async fitOnDevice(device: StackDevice, stages: Routine[], sink: Sink): Promise<number[]> {
    const { offsets, problems } = this.stack;
    // Nothing waits between here and `runStacks`, so no other stack can take the scratch meanwhile.
    const scratch = scratches.get(device) ?? new Scratch();
    scratches.set(device, scratch);
    const byRoom = this.makeUploads(scratch.reset());
    const left: number[] = [];
    for (let problem = 0; problem < problems; problem++) {
      const upload = byRoom.get(roomFor(offsets[problem + 1] - offsets[problem]));
      if (this.admit(problem) || !upload?.add(problem)) left.push(problem);
    }
    const names: (FieldName & StateName)[] = [
      ...RECORD,
      ...(sink.wantsErrors ? INFERENCE : []),
      ...(this.plan.hasGivenCap ? ['edge' as const] : []),
      ...(sink.wantsRows ? ['sizes' as const] : []),
    ];
    const uploads = [...byRoom.values()].filter(({ size }) => size > 0);
    const jobs = uploads.map((upload) => upload.job(stages, names, this.seed));
    const results = jobs.length > 0 ? await device.runStacks(jobs) : [];

    uploads.forEach(({ problems: slots, counts, origins, size }, i) => {
      const fields = names.map((name, j) => [
        name,
        { values: results[i][j], start: 0, stride: sizeOf(state[name].variable.kind, jobs[i]) },
      ]);
      const record = new FitRecord(Object.fromEntries(fields) as Record<FieldName, Field>, this.plan, this.terms);
      for (let slot = 0; slot < size; slot++) {
        const obstacle = record.open(slot, counts[slot], origins, slot * (this.terms + 1));
        if (obstacle || record.isUnresolved) left.push(slots[slot]);
        else sink.fitted(slots[slot], record);
      }
    });
    return left;
  }
}
