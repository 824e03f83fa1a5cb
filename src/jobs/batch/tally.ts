// Counts what became of a batch's problems as their chunks pass, and words the warnings.
import type { BackendName } from '../../backend/backend.js';
import type { BatchSource } from '../../batch/chunk.js';
import { isFailure, NOTES, STATUSES, type BatchStatus } from '../../batch/results.js';
import type { FittedChunk } from '../../batch/run-batch.js';
import { RIVALS_REMEDY, TIES_REMEDY } from '../regression/fit-warnings.js';

const EXPLANATIONS: Partial<Record<BatchStatus, string>> = {
  aliased: 'a column is aliased with earlier ones, and was left out',
  'max-iterations': 'the fit was still moving at the last iteration; raise tau or use auto',
  'too-few-rows': 'not fitted, as there are too few complete rows; add rows, or use fewer predictors',
  'infinite-value': 'not fitted, as a value is infinite; mark it as missing',
  'nothing-to-fit': 'not fitted, as there is no intercept and every predictor is zero',
  'too-large': 'not fitted, as its values overflow; correct or rescale them',
};

const DOUBTS = [
  {
    bit: NOTES.ties,
    finding: 'have most rows tied at one value of the response, so the fit may describe only those',
    remedy: TIES_REMEDY,
  },
  {
    bit: NOTES.rivals,
    finding: 'have a rival fit that is nearly as good but has other coefficients',
    remedy: RIVALS_REMEDY,
  },
];
const LISTED_PROBLEMS = 5;

export class BatchTally {
  varyingSpread = 0;
  readonly backends = new Set<BackendName>();
  private readonly counts = STATUSES.map(() => 0);
  private readonly doubts = DOUBTS.map((doubt) => ({ ...doubt, count: 0, listed: [] as number[] }));

  add({ first, result: { backend, statuses, notes } }: FittedChunk): void {
    this.backends.add(backend);
    for (let i = 0; i < statuses.length; i++) {
      this.counts[statuses[i]]++;
      if (notes[i] !== 0) this.addNote(first + i, notes[i]);
    }
  }

  get failed(): number {
    return STATUSES.reduce((total, status, code) => total + (isFailure(status) ? this.counts[code] : 0), 0);
  }

  warnings({ nameOf = String }: BatchSource): string[] {
    const warnings = STATUSES.flatMap((status, code) =>
      this.counts[code] > 0 && EXPLANATIONS[status]
        ? `${this.counts[code]} problem(s) have the status ${status}: ${EXPLANATIONS[status]}`
        : [],
    );
    for (const { count, listed, finding, remedy } of this.doubts) {
      const names = [...listed.map((problem) => nameOf(problem)), ...(count > listed.length ? ['…'] : [])];
      if (count > 0) warnings.push(`${count} problem(s) ${finding}: ${names.join(', ')}; ${remedy}`);
    }
    if (this.backends.size > 1)
      warnings.push(
        `the problems were fitted on different back ends (${[...this.backends].join(', ')}), which agree to about five digits; name one to have it throughout`,
      );
    return warnings;
  }

  private addNote(problem: number, note: number): void {
    if (note & NOTES.varyingSpread) this.varyingSpread++;
    for (const doubt of this.doubts)
      if (note & doubt.bit && doubt.count++ < LISTED_PROBLEMS) doubt.listed.push(problem);
  }
}
