// Descent on the entry-wise capped loss itself: pick the inliers, least squares on them, and so on in turn for columns
// and rows. With a fixed cap no step raises the loss.
import type { LineSummary } from '../backend/backend.js';
import type { Run } from '../core/run.js';
import { sum } from '../core/statistics.js';
import type { FactorModel } from './factor-model.js';
import { CAP_OVER_RESOLUTION, convergedFall, ROUNDING_SHARE_OF_CAP, type Fit } from './fit.js';
import { estimateNoise, type Tally } from './noise.js';
import { restartStuckLines } from './restart-lines.js';

// An automatic cap stops moving after so many sweeps, or entries on its edge could keep it swinging.
const SWEEPS_WITH_MOVING_CAP = 12;
const CAP_TOLERANCE = 0.01;
const MAX_RESTART_ROUNDS = 3;

function tallyOf({ observed, inliers, nearOutliers, squares }: LineSummary): Tally {
  return { observed: sum(observed), inliers: sum(inliers), nearOutliers: sum(nearOutliers), squares: sum(squares) };
}

function hasLostLine({ observed, inliers }: LineSummary): boolean {
  for (let line = 0; line < observed.length; line++) if (2 * inliers[line] < observed[line]) return true;
  return false;
}

export interface DescentStart {
  tau: number;
  /** Whether the cap follows the noise. */
  automatic: boolean;
  /** The smallest cap that float32 can resolve. */
  leastCap: number;
  iterations: number;
}

export class EntryDescent implements Fit {
  tau: number;
  iterations: number;
  scale = 0;
  converged = false;
  tally: Tally = { observed: 0, inliers: 0, nearOutliers: 0, squares: 0 };
  /** Whether some line has more outliers than inliers. */
  hasLostLines = false;
  private restartRounds = 0;

  constructor(
    readonly model: FactorModel,
    private readonly start: DescentStart,
  ) {
    this.tau = start.tau;
    this.iterations = start.iterations;
  }

  /** The size of float32's rounding in a typical residual. */
  get rounding(): number {
    return this.start.leastCap * ROUNDING_SHARE_OF_CAP;
  }

  get reproducesEveryEntry(): boolean {
    const { observed, inliers, squares } = this.tally;
    return inliers === observed && squares <= observed * (this.start.leastCap / CAP_OVER_RESOLUTION) ** 2;
  }

  async descend(sweeps: number, run: Run): Promise<void> {
    const { model } = this;
    for (let sweep = 0; sweep < sweeps && !this.converged; sweep++) {
      const cap = Math.max(this.tau, this.start.leastCap);
      const columns = await model.backend.regress(model.columnLines, { cap });
      const rows = await model.backend.regress(model.rowLines, { cap });
      this.iterations++;
      await run.finishSweep();

      this.tally = tallyOf(rows);
      this.hasLostLines = hasLostLine(rows) || hasLostLine(columns);
      const noise = estimateNoise(this.tally, cap, model.parameters);
      this.scale = noise.scale;
      const rounding = this.tally.observed * this.rounding ** 2;
      const stalled = sum(columns.fall) + sum(rows.fall) <= convergedFall(cap) * this.tally.squares + rounding;
      this.converged = !this.moveCap(noise.cap) && stalled;

      if (this.converged && this.restartRounds++ < MAX_RESTART_ROUNDS) {
        const rowsMoved = await restartStuckLines(model, 'left', rows, cap, run);
        const columnsMoved = await restartStuckLines(model, 'right', columns, cap, run);
        this.converged = !rowsMoved && !columnsMoved;
      }
    }
  }

  private moveCap(proposed: number): boolean {
    const { automatic, leastCap, iterations } = this.start;
    const wanted = Math.max(leastCap, proposed);
    const free = automatic && this.iterations - iterations < SWEEPS_WITH_MOVING_CAP;
    if (!free || Math.abs(wanted - this.tau) <= CAP_TOLERANCE * this.tau) return false;
    this.tau = wanted;
    return true;
  }
}
