// The fit of the factor model. A sweep classifies every entry, renews the noise levels and the cap, and solves the columns and
// the rows on the inliers. The rank grows from zero, as a model that starts at full rank spends components on outliers.
import type { DeviceMatrix } from '../../backend/backend.js';
import { LEAST_CUT } from '../../backend/factor-constants.js';
import type { Classification } from '../../backend/factors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Run } from '../../core/run.js';
import { sum } from '../../core/statistics.js';
import type { Cuts } from '../solution.js';
import type { FactorFit } from './factor-fit.js';
import { finalClassification } from './final-classification.js';
import { Growth } from './growth.js';
import { findComponents } from './new-components.js';
import { dropLoneComponents, refitStuckLines, tightenColumns } from './stuck-lines.js';
import { minimumThreshold, falseDiscoveryThreshold } from './thresholds.js';

export interface SweepPlan {
  mostRank: number;
  /** The rank to reach even with components that are noise. */
  forcedRank: number;
  /** Whether the user gave the cap. */
  capped: boolean;
  /** Whether the fit starts from that of a sample. */
  warm: boolean;
  /** Says after each sweep whether to give up. `rapid` is whether the noise is falling fast. */
  abandon?: (state: Classification & { sweeps: number; rapid: boolean }) => boolean;
}

export interface SweepOutcome extends Cuts {
  sweeps: number;
  converged: boolean;
  /** Whether components were still standing out at `mostRank`. */
  limited: boolean;
  classification: Classification;
}

const MAX_FACTOR_SWEEPS = 100;
// The range of the automatic cap, in standard deviations.
const TIGHTEST_CUT = 2;
const MOST_CUT = 25;
// The fit has converged when the noise variances change by less than this share, on average.
const CONVERGED_CHANGE = 0.02;
// Entries on the edge of the cap could keep it swinging, so it stops moving once the noise changes by less than this.
const STEADY_CHANGE = 0.05;
// Variance can drift for long between the noise and the components, and leave the fit as it is. So this many sweeps after
// the last component was added, `STEADY_CHANGE` counts as converged.
const PATIENCE = 12;
// After a start from a sample's fit, sweeps are costly and have little left to gain.
const WARM_CHANGE = 0.1;
// While the noise falls faster than this, the residuals are the fit's own error, so no components are sought in them.
const RAPID_CHANGE = 1;
// A fit that has only just become exact still gains digits, so it goes on until the change is below this.
const EXACT_CHANGE = 2.5;
// A threshold this many times below the cap belongs to a new mode of outliers, so the cap moves again.
const NEW_MODE_RATIO = 1.5;
// The first classification excludes the rows that are much larger than the rest, so for a while outliers pull on their rows.
const OPENING_SWEEPS = 4;
const MAX_RESTARTS = 5;

function meanChange(before: Float64Array, after: Float64Array): number {
  return sum(after.map((value, at) => Math.abs(Math.log(value / before[at])))) / after.length;
}

class Sweeps {
  cut = LEAST_CUT;
  count = 0;
  classification!: Classification;
  readonly growth: Growth;
  /** The rows' pulls in that classification. */
  private pulls!: Float32Array;
  private fixed = false;
  /** How far the last sweep moved the noise variances, as a mean logarithm. */
  private change = Infinity;

  constructor(
    private readonly fit: FactorFit,
    private readonly plan: SweepPlan,
    private readonly run: Run,
  ) {
    this.growth = new Growth(plan.mostRank);
  }

  private get tolerance(): number {
    if (this.plan.warm) return WARM_CHANGE;
    return this.count < this.growth.lastAddition + PATIENCE ? CONVERGED_CHANGE : STEADY_CHANGE;
  }

  /** Sweeps until the fit converges, and says whether it did. */
  async converge(): Promise<boolean> {
    while (this.count < MAX_FACTOR_SWEEPS) {
      if (await this.sweep()) return true;
      if (this.plan.abandon?.({ ...this.classification, sweeps: this.count, rapid: this.change > RAPID_CHANGE / 2 }))
        break;
    }
    return false;
  }

  /** Returns whether the fit has left a local minimum, and must converge again. */
  async leaveLocalMinimum(): Promise<boolean> {
    const { fit, classification, run } = this;
    if (await dropLoneComponents(fit)) return true;
    const rows = await refitStuckLines(fit, 'rows', classification.observations, run);
    return (
      (await refitStuckLines(fit, 'columns', classification.variables, run)) ||
      rows ||
      tightenColumns(fit, classification.variables, run)
    );
  }

  /** From here on the user's cap alone decides. */
  fixCap(): void {
    this.fixed = true;
  }

  /** Adds the leading directions of the residuals. The rows are not solved again, as the priors would remove them. */
  async forceRank(): Promise<void> {
    const { fit, plan } = this;
    while (fit.rank < plan.forcedRank && fit.levels.exactShare < 1) {
      const scores = this.blankScores();
      await this.classifyInto(scores);
      const added = await this.search(scores, plan.forcedRank - fit.rank, true);
      fit.backend.release(scores);
      if (added.rows === 0) return;
      fit.append(added);
      await fit.solveColumns(false);
    }
  }

  private async classifyInto(scores?: DeviceMatrix): Promise<void> {
    this.pulls = this.fit.levels.pulls.slice();
    this.classification = await this.fit.classify(this.cut, this.fixed, scores);
  }

  private blankScores(): DeviceMatrix {
    const { rows, cols } = this.fit.lines('columns').data;
    return this.fit.backend.zeros(rows, cols);
  }

  private search(scores: DeviceMatrix, most: number, forced: boolean): Promise<Matrix> {
    const { fit, classification, pulls } = this;
    return findComponents(fit.backend, { scores, classification, pulls, rank: fit.rank, most, forced }, this.run);
  }

  /** Classifies the entries and renews the noise. Returns new components, if it was time to look for them. */
  private async classify(): Promise<Matrix | undefined> {
    const { fit, count, growth } = this;
    const { levels } = fit;
    const scores = growth.isDue(count) ? this.blankScores() : undefined;
    growth.active &&= !growth.isOver(count);
    await this.classifyInto(scores);
    const variances = (): Float64Array => levels.noise.map((noise, col) => noise + levels.floor(col));
    const before = variances();
    levels.update(this.classification, this.growth.active);
    const previous = this.change;
    this.change = meanChange(before, variances());
    if (!scores) return undefined;

    const worthwhile = levels.exactShare < 1 && (fit.rank === 0 || (this.change + previous) / 2 < RAPID_CHANGE);
    const found = worthwhile ? await this.search(scores, Math.max(1, growth.mostRank - fit.rank), false) : undefined;
    fit.backend.release(scores);
    growth.active = false;
    return found && growth.record(count, fit.rank, found.rows) ? found : undefined;
  }

  private moveCap(): void {
    const cut = Math.min(MOST_CUT, Math.max(TIGHTEST_CUT, minimumThreshold(this.classification.histogram)));
    const tighter = cut < this.cut / NEW_MODE_RATIO;
    if (tighter) this.change = Math.max(this.change, STEADY_CHANGE);
    if (this.growth.active || this.change >= STEADY_CHANGE) this.cut = cut;
  }

  /** Returns whether the fit has converged. */
  private async sweep(): Promise<boolean> {
    const { fit } = this;
    const { levels } = fit;
    const added = await this.classify();
    this.moveCap();
    const converged =
      (levels.exactShare === 1 && !this.growth.active && this.change < EXACT_CHANGE) ||
      (this.growth.isUpToDate(this.count) && this.change < this.tolerance);

    const alignment = added || converged || this.count % 2 === 0 ? fit.alignment() : undefined;
    const reshaped = alignment !== undefined && (added !== undefined || alignment.rowMap.rows <= fit.rank);
    if (reshaped) await fit.realign(alignment);
    if (added) fit.append(added);
    const { active } = this.growth;
    await Promise.all([fit.solveColumns(active), fit.solveRows(active || this.count < OPENING_SWEEPS)]);
    await fit.learnPriors();
    this.count++;
    await this.run.finishSweep();
    return converged && !reshaped;
  }
}

export async function fitFactors(fit: FactorFit, plan: SweepPlan, run: Run): Promise<SweepOutcome> {
  const sweeps = new Sweeps(fit, plan, run);
  await fit.learnPriors();
  let converged = await sweeps.converge();
  for (let round = 0; round < MAX_RESTARTS && converged && (await sweeps.leaveLocalMinimum()); round++)
    converged = await sweeps.converge();
  if (plan.capped && (converged || !plan.abandon)) {
    sweeps.fixCap();
    converged = await sweeps.converge();
  }
  const { cut, count } = sweeps;
  const cuts = { cut, leastCut: falseDiscoveryThreshold(sweeps.classification.histogram) };
  await sweeps.forceRank();
  return {
    ...cuts,
    sweeps: count,
    converged,
    limited: sweeps.growth.limited,
    classification: await finalClassification(fit, sweeps.classification.observations, cuts),
  };
}
