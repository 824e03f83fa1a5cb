// When to look for more components, and when to stop looking.
const SWEEPS_PER_SEARCH = 2;
// The priors take about so many sweeps to prune a component that only outliers supported.
const SWEEPS_TO_PRUNE = 6;
const MAX_GROWING_SWEEPS = 50;
// Components at the edge of the noise come and go, and gain little. Growth ends after so many rounds that raise the rank by
// no more than this share.
const MAX_STALLED_ROUNDS = 3;
const LEAST_GROWTH = 0.05;

export class Growth {
  /** Whether components are being added. Meanwhile outliers pull on the fit, so that entries which were excluded too early can return. */
  active = true;
  /** Whether the last search found components that there was no room for. */
  limited = false;
  lastAddition = 0;
  private lastSearch = -Infinity;
  private highestRank = -1;
  private stalledRounds = 0;

  constructor(readonly mostRank: number) {}

  isOver(sweep: number): boolean {
    return sweep >= MAX_GROWING_SWEEPS || this.stalledRounds >= MAX_STALLED_ROUNDS;
  }

  isDue(sweep: number): boolean {
    return sweep >= this.lastSearch + SWEEPS_PER_SEARCH && !this.isOver(sweep);
  }

  /** Whether nothing can be waiting to be found, or to be dropped. */
  isUpToDate(sweep: number): boolean {
    const pruned = this.highestRank < 0 || sweep >= this.lastAddition + SWEEPS_TO_PRUNE;
    return pruned && (sweep === this.lastSearch || this.isOver(sweep));
  }

  /** Takes note of a search in a model of this rank, and says whether to add what it found. */
  record(sweep: number, rank: number, found: number): boolean {
    this.lastSearch = sweep;
    this.limited = found > 0 && rank >= this.mostRank;
    this.active = found > 0 && !this.limited;
    if (this.active) {
      this.lastAddition = sweep;
      this.stalledRounds += Number(rank <= (1 + LEAST_GROWTH) * this.highestRank);
      this.highestRank = Math.max(this.highestRank, rank);
    }
    return this.active;
  }
}
