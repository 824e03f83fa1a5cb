// Counts what became of a batch's problems as their chunks pass, and words the warnings.
import type { BackendName } from '../../backend/backend.js';
import type { BatchSource } from '../../batch/chunk.js';
import { isFailure, NOTES, STATUSES, type BatchStatus } from '../../batch/results.js';
import type { FittedChunk } from '../../batch/run-batch.js';
import { CAP_REMEDY, RIVALS_REMEDY, TIES_REMEDY } from '../regression/fit-warnings.js';

const EXPLANATIONS: Partial<Record<BatchStatus, string>> = {
  aliased: 'a column is constant there or follows from earlier ones, and was left out; use fewer predictors',
  'max-iterations': 'the fit was still moving at the last iteration; raise tau or use auto',
  'too-few-rows': 'not fitted, as there are too few complete rows; add rows, or use fewer predictors',
  'infinite-value': 'not fitted, as a value is infinite; mark it as missing',
  'nothing-to-fit': 'not fitted, as there is no intercept and every predictor is zero; add an intercept',
  'too-large': 'not fitted, as its values overflow; correct or rescale them',
};

const FINDINGS = [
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
  {
    bit: NOTES.saturated,
    finding: 'have no more inliers than coefficients, so they are fitted exactly whatever their values',
    remedy: 'add rows, or use fewer predictors',
  },
  // One cap is bound to miss a few problems' noise, and each estimate of that is rough. So these need a share of the batch.
  {
    bit: NOTES.smallCap,
    finding: 'have a cap that is too small for their noise, so sound rows are flagged',
    remedy: CAP_REMEDY,
    leastShare: 0.25,
  },
  {
    bit: NOTES.largeCap,
    finding: 'have a cap far above their noise, so outliers are missed',
    remedy: CAP_REMEDY,
    leastShare: 0.25,
  },
];
const LISTED_PROBLEMS = 5;

export class BatchTally {
  varyingSpread = 0;
  readonly backends = new Set<BackendName>();
  private readonly counts = STATUSES.map(() => 0);
  private readonly findings = FINDINGS.map((finding) => ({ ...finding, count: 0, listed: [] as number[] }));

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
    const fitted = this.counts.reduce((total, count) => total + count) - this.failed;
    for (const { count, listed, finding, remedy, leastShare = 0 } of this.findings) {
      const names = [...listed.map((problem) => nameOf(problem)), ...(count > listed.length ? ['…'] : [])];
      if (count > leastShare * fitted) warnings.push(`${count} problem(s) ${finding}: ${names.join(', ')}; ${remedy}`);
    }
    if (this.backends.size > 1)
      warnings.push(
        `the problems were fitted on different back ends (${[...this.backends].join(', ')}), which agree to about five digits; name one to have it throughout`,
      );
    return warnings;
  }

  private addNote(problem: number, note: number): void {
    if (note & NOTES.varyingSpread) this.varyingSpread++;
    for (const finding of this.findings)
      if (note & finding.bit && finding.count++ < LISTED_PROBLEMS) finding.listed.push(problem);
  }
}
