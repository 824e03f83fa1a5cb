// Launches the shaders of `FactorKernels.posterior`.
import { limitedFloats, type DeviceMatrix } from '../../device-matrix.js';
import type { Factor, PosteriorRule, PosteriorSummary, WeightedEntries } from '../../factors.js';
import { dotsValues, type Matrices } from '../matrices.js';
import { shifted, type View } from '../session.js';
import { secondMoments } from './pairs.js';

/** A copy of `count` columns from `first` on, each as a row, which is how `dots` takes lines. */
function transposedColumns(matrices: Matrices, matrix: DeviceMatrix, first: number, count: number): View {
  const out = matrices.session.allocate(count * matrix.rows);
  for (const slab of matrices.slabs(matrix)) {
    const source = { ...shifted(slab, first), pitch: matrix.cols };
    matrices.transposeInto(source, { ...shifted(out, slab.first), pitch: matrix.rows }, slab.rows, count);
  }
  return out;
}

/** Writes the entries' part of G into `normals` (pairs × lines), and h into `sides` (terms × lines). */
function sumEntries(
  matrices: Matrices,
  entries: WeightedEntries,
  basis: Factor,
  withOutliers: boolean,
  { normals, sides }: Record<'normals' | 'sides', View>,
): void {
  const { session } = matrices;
  const { rows: length, cols: lines } = entries.values;
  const moments = secondMoments(matrices, basis);
  for (const [first, count] of session.blocks(lines, Math.max(length, dotsValues(length, moments.rows)))) {
    const values = transposedColumns(matrices, entries.values, first, count);
    const precisions = transposedColumns(matrices, entries.precisions, first, count);
    session.launch(
      { files: ['factors/weigh'], entry: 'weigh' },
      {
        buffers: { values, precisions },
        params: { count: count * length, with_outliers: withOutliers },
        threads: count * length,
        operationsPerThread: 20,
      },
    );
    const sum = (data: View, table: DeviceMatrix, into: View): void =>
      matrices.dots({
        data,
        basis: matrices.whole(table),
        out: { ...shifted(into, first), pitch: lines },
        lines: count,
        entries: length,
        rank: table.rows,
        columns: table.rows,
      });
    sum(precisions, moments, normals);
    sum(values, basis.means, sides);
    session.free(values, precisions);
  }
  matrices.release(moments);
}

export async function posterior(
  matrices: Matrices,
  entries: WeightedEntries,
  basis: Factor,
  own: Factor,
  rule: PosteriorRule,
): Promise<PosteriorSummary> {
  const { session } = matrices;
  const { rows: terms, cols: lines } = own.means;
  const [pairs, free] = [own.covariances.rows, terms - rule.frozen];
  const [means, covariances] = [matrices.whole(own.means), matrices.whole(own.covariances)];
  const [prior, gains] = [session.write(rule.prior), session.write(limitedFloats(rule.gains, 1))];
  const [sides, floors] = [session.allocate(terms * lines), session.allocate(terms * lines)];
  const summary = session.allocate(pairs + lines);

  const files = ['factors/posterior'];
  const launch = {
    buffers: { prior, gains, means, covariances, sides, floors, energies: shifted(summary, pairs) },
    params: { lines, terms, frozen: rule.frozen },
    threads: lines,
    operationsPerThread: 12 * pairs,
  };
  if (free > 0) {
    sumEntries(matrices, entries, basis, rule.withOutliers, { normals: covariances, sides });
    session.launch({ files, entry: 'complete' }, launch);
    session.launchSteps({ files, entry: 'sweep' }, launch, free);
  }
  session.launch({ files, entry: 'collect' }, launch);
  const out = { ...summary, pitch: pairs };
  matrices.dots({ data: covariances, basis: gains, out, lines: pairs, entries: lines, rank: 1, columns: 1 });
  session.free(prior, gains, sides, floors);

  const values = await session.take(summary, new Float32Array(pairs + lines));
  return { covariance: values.subarray(0, pairs), energies: values.subarray(pairs) };
}
