// The `search` primitive. All candidates of all problems run side by side, as far as memory allows.
import { LEAST_FALL } from '../../program/search-constants.js';
import { concat, flatIndices, gather, reduce, reshape, slice } from './arrays.js';
import { arithmetic, clip, select, unary } from './elementwise.js';
import { folded, isNode, type Graph, type Node, type Operand } from './graph.js';
import { quantile } from './quantile.js';
import { Sample, type SearchRows } from './sample.js';
import type { Stack } from './stack.js';

export const SETTINGS = ['seed', 'first', 'candidates', 'starts', 'steps'] as const;
type Settings = Record<(typeof SETTINGS)[number], number>;
export type SearchInputs = SearchRows & Record<'cap' | 'screen' | keyof Settings, Operand>;

type Candidates = { fits: Node; objectives: Node };
type Measured = Candidates & { residuals: Node; weights: Node };

const EDGE_BITS = 8;
/** Keeps the last place of an edge a normal number. Its square is 0 in float32. */
const LEAST_EDGE = 2 ** -100;

/** `pieceValues` bounds the size of a temporary. */
export async function search(stack: Stack, inputs: SearchInputs, pieceValues: number): Promise<Node> {
  const { graph } = stack;
  const { votes, cap, screen } = inputs;
  // Reading the last two shows whether all problems have one objective, and whole votes. Either saves much work.
  const isTrimmed = arithmetic(graph).eq(cap, 0);
  const leastVotes = isNode(votes) ? reduce(graph, 'Min', stack.wholeRow(votes)) : votes;
  const values = await graph.holding(
    () => Object.values(inputs).flat(),
    () => graph.read([...SETTINGS.map((name) => inputs[name]), isTrimmed, leastVotes]),
  );
  const settings = Object.fromEntries(SETTINGS.map((name, i) => [name, values[i][0]])) as Settings;
  const sample = new Sample(stack, { ...inputs, votes: folded(leastVotes) === 1 ? 1 : votes }, settings.seed);
  return new Search(sample, settings, { cap, screen, isTrimmed: folded(isTrimmed) }, pieceValues).run();
}

class Search {
  private readonly graph: Graph;

  constructor(
    private readonly sample: Sample,
    private readonly settings: Settings,
    private readonly objective: Record<'cap' | 'screen' | 'isTrimmed', Operand>,
    private readonly pieceValues: number,
  ) {
    this.graph = sample.stack.graph;
  }

  run(): Promise<Node> {
    const { graph, sample } = this;
    const { first, candidates, starts } = this.settings;
    const winners: Candidates[] = [];
    const held = (): Operand[] => [...sample.nodes(), ...[this.objective, ...winners].flatMap(Object.values<Operand>)];
    return graph.holding(held, async () => {
      for (const [from, count] of this.pieces(first, candidates, starts * sample.stack.terms))
        winners.push(bestOf(graph, await this.concentrate(this.startingFits(from, count)), 1));
      return winners.length === 1 ? winners[0].fits : bestOf(graph, join(graph, winners), 1).fits;
    });
  }

  /** Cuts a run of fits into even pieces, each as its first number and its length. */
  private pieces(first: number, count: number, extraValues = 0): [number, number][] {
    const { size, rows, terms } = this.sample.stack;
    const most = Math.max(1, Math.floor(this.pieceValues / (size * Math.max(rows, (terms + 1) ** 2, extraValues))));
    const length = Math.ceil(count / Math.ceil(count / most));
    return Array.from({ length: Math.ceil(count / length) }, (_, i) => [
      first + i * length,
      Math.min(length, count - i * length),
    ]);
  }

  private startingFits(first: number, count: number): Node {
    const { graph, sample } = this;
    const marked = Math.max(0, Math.min(count, sample.marks.shape[1] - first));
    const parts = marked > 0 ? [sample.step(slice(graph, sample.marks, 1, first, marked))] : [];
    if (count > marked) parts.push(this.screenedFits(first + marked, count - marked));
    return concat(graph, parts, 1);
  }

  private screenedFits(first: number, count: number): Node {
    const { graph, sample } = this;
    const { starts } = this.settings;
    const screened = this.pieces(first * starts, count * starts).map(([from, length]) => {
      const fits = sample.subsetFits(from, length);
      return {
        fits,
        objectives: this.cappedSquares(sample.residuals(fits), this.objective.screen),
      };
    });
    return bestOf(graph, join(graph, screened), count).fits;
  }

  private cappedSquares(residuals: Node, cap: Operand): Node {
    const { graph } = this;
    const { mul, min } = arithmetic(graph);
    const limit = folded(cap);
    const capped =
      !isNode(limit) && limit > 0 ? clip(graph, residuals, limit) : min(unary(graph, 'abs', residuals), limit);
    return this.sample.total(mul(capped, capped));
  }

  private measure(fits: Node): Measured {
    const { graph, sample } = this;
    const { stack, votes } = sample;
    const { cap, isTrimmed } = this.objective;
    const { add, sub, mul, le } = arithmetic(graph);
    const residuals = sample.residuals(fits);
    const sizes = stack.whole(unary(graph, 'abs', residuals), stack.rows);

    const total = isNode(votes) ? sample.total(1) : votes * stack.rows;
    const half = unary(graph, 'floor', mul(add(total, stack.terms + 1), 0.5));
    const { down, up } = roundEdge(graph, quantile(graph, sizes, votes, half));
    const surplus = select(graph, isTrimmed, mul(mul(down, down), sub(total, half)), 0);
    const objectives = sub(this.cappedSquares(residuals, select(graph, isTrimmed, down, cap)), surplus);
    const weights = mul(le(sizes, select(graph, isTrimmed, up, cap)), votes);
    return { fits, residuals, weights: stack.whole(weights, stack.rows), objectives: stack.whole(objectives, 1) };
  }

  private async concentrate(start: Node): Promise<Candidates> {
    const { graph, sample } = this;
    const { stack } = sample;
    const { add, mul, lt } = arithmetic(graph);
    let state = this.measure(start);
    let moving: Operand = 1;
    for (let left = this.settings.steps; left > 0; left--) {
      const before = state;
      const change = mul(sample.step(before.weights, before.residuals), moving);
      state = this.measure(stack.whole(add(before.fits, change), stack.terms));
      moving = mul(moving, lt(state.objectives, mul(before.objectives, 1 - LEAST_FALL)));
      const needed = left > 1 ? Object.values(state) : [state.fits, state.objectives];
      const [flags] = await graph.holding(
        () => needed,
        () => graph.read([moving]),
      );
      if (!flags.includes(1)) break;
    }
    return { fits: state.fits, objectives: state.objectives };
  }
}

/** The least and the largest number that share a size's leading bits. */
function roundEdge(graph: Graph, size: Operand): { down: Operand; up: Operand } {
  const { add, sub, mul, div, max } = arithmetic(graph);
  const positive = max(size, LEAST_EDGE);
  // Stock operations cannot mask bits, but the rounding in these three steps leaves just a power of two.
  const scaled = mul(positive, (2 ** 23 + 1) * 2 ** (1 - EDGE_BITS));
  const lastPlace = sub(scaled, mul(scaled, 1 - 2 ** -24));
  const down = mul(unary(graph, 'floor', div(positive, lastPlace)), lastPlace);
  return { down, up: add(down, mul(lastPlace, 1 - 2 ** (EDGE_BITS - 24))) };
}

function join(graph: Graph, parts: Candidates[]): Candidates {
  const all = (name: keyof Candidates): Node[] => parts.map((part) => part[name]);
  return { fits: concat(graph, all('fits'), 1), objectives: concat(graph, all('objectives'), 1) };
}

/** Cuts each problem's candidates into `groups` runs, and keeps the one with the least objective in each. */
function bestOf(graph: Graph, { fits, objectives }: Candidates, groups: number): Candidates {
  const [size, count, terms] = fits.shape;
  const x = reshape(graph, objectives, [size * groups, -1]);
  const [places] = graph.kernel('ArgMin', { x }, [{ shape: [size * groups], dtype: 'int32' }], { axis: 1 });
  const best = gather(graph, reshape(graph, fits, [-1, terms]), flatIndices(graph, places, count / groups));
  return {
    fits: reshape(graph, best, [size, groups, terms]),
    objectives: reshape(graph, reduce(graph, 'Min', x), [size, groups, 1]),
  };
}
