// A stack's problems in the float64 workspace, one at a time.
import type { Routine } from '../backend/program/statements.js';
import type { Workspace } from '../backend/program/workspace.js';
import { state } from './estimator/state.js';
import { FitRecord, INFERENCE, RECORD, type Field, type FieldName } from './record.js';
import { givenTau, type Plan } from './request.js';
import type { ProblemReader } from './stack.js';

export type StateName = keyof typeof state;

// Sums of squares of values up to this are finite.
const FARTHEST = 1e140;

export class Float64Fitter {
  readonly record: FitRecord;
  readonly terms: number;
  private readonly places: Record<StateName, number>;

  constructor(
    private readonly workspace: Workspace,
    private readonly reader: ProblemReader,
    private readonly plan: Plan,
    seed: number,
  ) {
    this.terms = reader.stack.predictors.length + Number(plan.intercept);
    workspace.reserve(reader.rows.length, this.terms);
    const { values } = workspace;
    const places = Object.entries(state).map(([name, { variable }]) => [name, workspace.placeOf(variable)]);
    this.places = Object.fromEntries(places);
    const fields = ([...RECORD, ...INFERENCE, 'sizes', 'edge'] as const).map((name) => [
      name,
      { values, start: this.places[name], stride: 0 },
    ]);
    this.record = new FitRecord(Object.fromEntries(fields) as Record<FieldName, Field>, plan, this.terms);
    values.fill(0, this.places.origins, this.places.origins + this.terms + 1);
    const settings = {
      hasIntercept: plan.intercept,
      mayVary: plan.mayVary,
      seed,
      farthest: FARTHEST,
      responseOrigin: 0,
      unresolved: 0,
    };
    for (const [name, value] of Object.entries(settings)) values[this.places[name as StateName]] = Number(value);
  }

  /** Takes in the problem that the reader has selected. */
  load(problem: number): void {
    const { workspace, reader, places, plan } = this;
    const { values, pitch } = workspace;
    const { count } = reader;
    const first = Number(plan.intercept);
    workspace.setRows(count);
    for (let term = 0, at = places.design; term < this.terms; term++, at += pitch) {
      if (term < first) for (let i = 0; i < count; i++) values[at + i] = 1;
      else reader.copy(term - first, 0, values, at);
      values[at + count] = 0;
    }
    reader.copy(-1, 0, values, places.response);
    reader.copyWeights(values, places.rootWeights);
    values[places.response + count] = values[places.rootWeights + count] = 0;
    values[places.precision] = reader.stack.precisions[problem];
    values[places.givenCap] = givenTau(plan, count);
  }

  compiled(stage: Routine): () => void {
    return this.workspace.compiled(stage);
  }

  /** A variable of the problem in hand, to read or to change. A table or a square needs its line. */
  view(name: StateName, line = 0): Float64Array {
    const { kind } = state[name].variable;
    const start = this.places[name] + line * (kind === 'square' ? this.workspace.vectorPitch : this.workspace.pitch);
    const length = kind === 'scalar' ? 1 : kind === 'vector' || kind === 'square' ? this.terms : this.reader.count;
    return this.workspace.values.subarray(start, start + length);
  }
}
