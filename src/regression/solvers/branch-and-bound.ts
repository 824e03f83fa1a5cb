// The global minimum of Σ min(r², 1): the paper's mixed-integer program (§5), solved without a general solver.
//
// Depth first on "is this row in?". A node costs the residual sum of squares of its rows that are in, plus 1 for each
// that is out. The undecided rows cost at least their own optimum, so the problem is solved for ever longer tails of the
// rows, and each answer bounds the later searches (Verfaillie, Lemaître and Schiex's Russian dolls). The last answer
// is a proved lower bound whenever the search stops.

// A node must promise to be lower by this share, which is above the rounding error of its cost.
const TOLERANCE = 1e-10;
// Rows join a tail together while they add less than this to its cost, since then they allow little branching.
const BLOCK_COST = 0.25;
// An entry below this share of its row's size is what rounding leaves of a row that depends on the earlier ones.
const DEPENDENT = 1e-9;

export class BranchAndBound {
  /** The best fit to the present tail. Zero is the first guess. */
  readonly coefficients: Float64Array;
  private readonly width: number;
  private readonly count: number;
  /** bounds[i] is at most the optimum of the rows from i on. */
  private readonly bounds: Float64Array;
  private readonly work: Float64Array;
  /** The first row of the tail that is being searched, and of the longest that is solved. */
  private tail: number;
  private solved: number;
  private incumbent = 0;
  private costAtZero = 0;
  /** The open nodes. Node i has its triangular factor at i × terms × width of `factors`. */
  private readonly openRows: number[] = [];
  private readonly openCosts: number[] = [];
  private factors: Float64Array;

  /** `rows` holds each row's well-conditioned terms and then its response. */
  constructor(
    private readonly rows: Float64Array,
    private readonly terms: number,
  ) {
    this.width = terms + 1;
    this.tail = this.solved = this.count = rows.length / this.width;
    this.coefficients = new Float64Array(terms);
    this.bounds = new Float64Array(this.count + 1);
    this.work = new Float64Array(this.width);
    this.factors = new Float64Array(16 * terms * this.width);
  }

  get lowerBound(): number {
    return this.bounds[this.solved];
  }

  /** The rows that `lowerBound` covers. With all of them, it is the optimum. */
  get solvedRows(): number {
    return this.count - this.solved;
  }

  get finished(): boolean {
    return this.solved === 0;
  }

  /** Visits about so many nodes. */
  advance(nodes: number): void {
    while (nodes > 0 && !this.finished) {
      if (this.openRows.length > 0) nodes -= this.dive();
      else if (this.tail === this.solved) this.lengthenTail();
      else {
        this.solved = this.tail;
        this.bounds[this.solved] = this.incumbent * (1 - TOLERANCE);
      }
    }
  }

  private lengthenTail(): void {
    const { rows, terms, width, coefficients } = this;
    let added = 0;
    while (this.tail > 0) {
      const at = (this.tail - 1) * width;
      const residual = coefficients.reduce((rest, value, term) => rest - value * rows[at + term], rows[at + terms]);
      const cost = Math.min(residual ** 2, 1);
      if (this.tail < this.solved && added + cost > BLOCK_COST) break;
      added += cost;
      this.costAtZero += Math.min(rows[at + terms] ** 2, 1);
      this.bounds[--this.tail] = this.lowerBound;
    }
    this.incumbent += added;
    if (this.costAtZero <= this.incumbent) {
      this.incumbent = this.costAtZero;
      coefficients.fill(0);
    }
    this.factors.fill(0, 0, terms * width);
    this.openRows.push(this.tail);
    this.openCosts.push(0);
  }

  /** Takes rows in from the deepest open node on, and leaves a node open for each that might be out. Counts the rows. */
  private dive(): number {
    const { bounds, openRows, openCosts, count } = this;
    const limit = this.incumbent * (1 - TOLERANCE);
    const first = openRows.pop() as number;
    let cost = openCosts.pop() as number;
    let row = first;
    for (; row < count && cost + bounds[row] < limit; row++) {
      const from = openRows.length;
      if (cost + 1 + bounds[row + 1] < limit) {
        openRows.push(row + 1);
        openCosts.push(cost + 1);
      }
      cost += this.takeIn(row, from, openRows.length);
    }
    if (row === count && cost < limit) this.keepIncumbent(cost, openRows.length);
    return row - first + 1;
  }

  /**
   * Adds a row to one node's factor and stores that as another's, by Gentleman's rotations without square roots: the
   * diagonal holds squared pivots, and the rest a unit triangle. Returns the rise in the sum of squares.
   */
  private takeIn(row: number, from: number, to: number): number {
    const { rows, terms, width, work } = this;
    const size = terms * width;
    if ((to + 1) * size > this.factors.length) {
      const larger = new Float64Array(2 * this.factors.length);
      larger.set(this.factors);
      this.factors = larger;
    }
    const { factors } = this;
    let length = 0;
    for (let k = 0; k < terms; k++) length += Math.abs((work[k] = rows[row * width + k]));
    work[terms] = rows[row * width + terms];
    let weight = 1;
    for (let k = 0, source = from * size, target = to * size; k < terms; k++, source += width, target += width) {
      const pivot = factors[source + k];
      const entry = work[k];
      if (weight === 0 || (pivot === 0 && Math.abs(entry) <= DEPENDENT * length)) {
        for (let j = k; j < width; j++) factors[target + j] = factors[source + j];
        continue;
      }
      const raised = pivot + weight * entry * entry;
      const inverse = 1 / raised;
      const cosine = pivot * inverse;
      const sine = weight * entry * inverse;
      weight *= cosine;
      factors[target + k] = raised;
      for (let j = k + 1; j < width; j++) {
        const above = factors[source + j];
        factors[target + j] = cosine * above + sine * work[j];
        work[j] -= entry * above;
      }
    }
    return weight * work[terms] * work[terms];
  }

  private keepIncumbent(cost: number, node: number): void {
    const { terms, width, factors, coefficients } = this;
    this.incumbent = cost;
    for (let k = terms - 1; k >= 0; k--) {
      const at = (node * terms + k) * width;
      coefficients[k] = factors[at + terms];
      for (let j = k + 1; j < terms; j++) coefficients[k] -= factors[at + j] * coefficients[j];
    }
  }
}
