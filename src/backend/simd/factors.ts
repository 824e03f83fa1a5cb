// Prepares the arguments for `kernels/simd/factors`, and calls it.
import { rowVector } from '../../core/matrix.js';
import type { Backend } from '../backend.js';
import type { DeviceMatrix } from '../device-matrix.js';
import { HISTOGRAM_BINS } from '../factor-constants.js';
import {
  OBSERVATION_FIELDS,
  pairCount,
  stackFields,
  TALLY_FIELDS,
  tallyFromRows,
  VARIABLE_FIELDS,
} from '../factors.js';
import type {
  Factor,
  Classification,
  ClassifyRule,
  PosteriorRule,
  PosteriorSummary,
  WeightedEntries,
} from '../factors.js';
import { addressOf, strideOf, type Arena, type SimdMatrix } from './arena.js';
import { Staging } from './staging.js';
import type { ThreadPool } from './thread-pool.js';

const TILE = 16;
const ITEM_BYTES = 4 * TILE;
// The items of scratch that do not depend on the rank, for either kernel.
const FIXED_ITEMS = 516;
// Partial sums are kept for fixed groups of lines, so that no result depends on the threads.
const MOST_GROUPS = 16;
const LEAST_GROUP_TILES = 4;

/** The sum of `parts` arrays of `length` values, which start `step` values apart. */
function addUp(values: Float32Array | Int32Array, parts: number, step: number, length: number): Float32Array {
  const sums = new Float32Array(length);
  for (let part = 0; part < parts; part++) for (let i = 0; i < length; i++) sums[i] += values[part * step + i];
  return sums;
}

export class FactorRunner {
  constructor(
    private readonly arena: Arena,
    private readonly pool: ThreadPool,
    private readonly matrices: Pick<Backend, 'upload' | 'download' | 'transpose' | 'release'>,
  ) {}

  async posterior(
    entries: WeightedEntries,
    basis: Factor,
    own: Factor,
    rule: PosteriorRule,
  ): Promise<PosteriorSummary> {
    const { arena, matrices } = this;
    const { rows: length, cols: lines } = entries.values;
    const [terms, pairs, tiles] = [own.means.rows, own.covariances.rows, strideOf(lines) / TILE];
    const staging = new Staging(arena);
    const moments = this.pairs(basis.means, basis.covariances);
    const gains = matrices.upload(rowVector(rule.gains));
    const [energies, sums] = [staging.block(4 * strideOf(lines)), staging.block(4 * tiles * pairs)];
    this.pool.run('posterior', {
      items: tiles,
      operationsPerItem: TILE * (pairs * (length + terms) + 8 * length),
      scratchBytes: ITEM_BYTES * (pairs + 4 * terms + FIXED_ITEMS),
      args: [
        ...[entries.values, entries.precisions, basis.means, moments, own.means, own.covariances].map(addressOf),
        ...[staging.floats(rule.prior), addressOf(gains), energies, sums],
        ...[lines, length, terms, rule.frozen, Number(rule.withOutliers)],
      ],
    });
    const summary = {
      covariance: addUp(arena.floats(sums, tiles * pairs), tiles, pairs, pairs),
      energies: arena.floats(energies, lines).slice(),
    };
    matrices.release(moments, gains);
    staging.free();
    return summary;
  }

  async classify(
    entries: WeightedEntries,
    variables: Factor,
    observations: Factor,
    rule: ClassifyRule,
    scores?: DeviceMatrix,
  ): Promise<Classification> {
    const { arena, matrices } = this;
    const { rows, cols } = entries.values;
    const [terms, pairs, fields] = [variables.means.rows, variables.covariances.rows, TALLY_FIELDS.length];
    const tiles = Math.max(LEAST_GROUP_TILES, Math.ceil(cols / TILE / MOST_GROUPS));
    const groups = Math.ceil(cols / TILE / tiles);
    const groupLength = fields * rows + HISTOGRAM_BINS + 4;
    const partial = arena.allocate(4 * groups * groupLength);

    const [products, rules] = [
      this.pairs(variables.means),
      matrices.upload(stackFields(VARIABLE_FIELDS, rule.variables)),
    ];
    const tables = [variables.means, products, variables.covariances, rules].map((table) => matrices.transpose(table));
    const levels = matrices.upload(stackFields(OBSERVATION_FIELDS, rule.observations));
    const tally = this.allocate(fields, cols);
    const own = [observations.means, observations.covariances, levels, tally];
    this.pool.run('classify', {
      items: groups,
      operationsPerItem: tiles * TILE * rows * (2 * pairs + terms + 60),
      scratchBytes: ITEM_BYTES * (2 * pairs + terms + FIXED_ITEMS),
      args: [
        ...[entries.values, entries.precisions, scores, ...tables, ...own].map(addressOf),
        ...[partial, rows, cols, terms, tiles, rule.cut],
      ],
    });

    const sums = addUp(arena.floats(partial, groups * groupLength), groups, groupLength, fields * rows);
    const byVariable = new Float32Array(sums.length);
    for (let at = 0; at < sums.length; at++) byVariable[(at % fields) * rows + Math.floor(at / fields)] = sums[at];
    const counts = arena.integers(partial, groups * groupLength).subarray(fields * rows);
    const classification = {
      variables: tallyFromRows(byVariable),
      histogram: addUp(counts, groups, groupLength, HISTOGRAM_BINS),
      observations: tallyFromRows(await matrices.download(tally)),
    };
    matrices.release(products, rules, ...tables, levels, tally);
    arena.free(partial);
    return classification;
  }

  private pairs(means: DeviceMatrix, covariances?: DeviceMatrix): DeviceMatrix {
    const { rows, cols } = means;
    const out = this.allocate(pairCount(rows), cols);
    const args = [out.address, addressOf(means), addressOf(covariances), cols];
    this.pool.run('pairs', { items: rows, operationsPerItem: rows * cols, args });
    return out;
  }

  private allocate(rows: number, cols: number): SimdMatrix {
    return { rows, cols, address: this.arena.allocate(4 * rows * strideOf(cols)) };
  }
}
