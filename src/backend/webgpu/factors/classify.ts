// Launches the shaders of `FactorKernels.classify`.
import { limitedFloats, type DeviceMatrix } from '../../device-matrix.js';
import { HISTOGRAM_BINS } from '../../factor-constants.js';
import {
  classificationFromValues,
  OBSERVATION_FIELDS,
  stackFields,
  TALLY_FIELDS,
  VARIABLE_FIELDS,
} from '../../factors.js';
import type { Factor, Classification, ClassifyRule, WeightedEntries } from '../../factors.js';
import type { Matrices } from '../matrices.js';
import type { Launch, Session } from '../session.js';
import { GROUP } from '../shaders.js';
import { quadraticTerms } from './pairs.js';

/** Adds a block's counts and sums to the summary. */
function tally(session: Session, common: Pick<Launch, 'buffers' | 'params'>, rows: number, cols: number): void {
  const files = ['factors/tally'];
  session.launch(
    { files, entry: 'tally_variable' },
    { ...common, threads: GROUP * rows, operationsPerThread: 20 * Math.ceil(cols / GROUP) + 100 },
  );
  session.launchSteps(
    { files, entry: 'tally_observation' },
    { ...common, threads: cols, operationsPerThread: 20 },
    rows,
  );
}

export async function classify(
  matrices: Matrices,
  entries: WeightedEntries,
  variables: Factor,
  observations: Factor,
  rule: ClassifyRule,
  scores?: DeviceMatrix,
): Promise<Classification> {
  const { session } = matrices;
  const { rows: pitch, cols } = entries.values;
  const sums = TALLY_FIELDS.length * (pitch + cols);
  const summary = session.allocate(sums + HISTOGRAM_BINS);
  const fields = {
    variables: session.write(limitedFloats(stackFields(VARIABLE_FIELDS, rule.variables).data, 1)),
    observations: session.write(limitedFloats(stackFields(OBSERVATION_FIELDS, rule.observations).data, 1)),
  };
  const [down, across] = [variables, observations].map(({ means }) => quadraticTerms(matrices, means));
  for (const values of matrices.blocks(entries.values, cols)) {
    const { first, rows } = values;
    const products = [
      matrices.product(variables.means, observations.means, first, rows),
      matrices.product(variables.covariances, across, first, rows),
      matrices.product(down, observations.covariances, first, rows),
    ];
    const [bins, freedom, squares] = products.map((product) => matrices.whole(product));
    // Matrices of one shape have the same slabs, so the block is in one piece in each.
    const [precisions] = matrices.parts(entries.precisions, first, rows);
    const ownScores = scores && matrices.parts(scores, first, rows)[0];
    const common = {
      buffers: { ...fields, values, precisions, scores: ownScores, bins, freedom, squares, summary },
      params: { rows, cols, first, pitch, has_scores: Boolean(scores), cut: rule.cut },
    };
    session.launch(
      { files: ['factors/classify'], entry: 'classify_entry' },
      { ...common, threads: rows * cols, operationsPerThread: 100 },
    );
    tally(session, common, rows, cols);
    for (const product of products) matrices.release(product);
  }
  for (const terms of [down, across]) matrices.release(terms);
  session.free(fields.variables, fields.observations);

  const values = await session.take(summary, new Float32Array(sums + HISTOGRAM_BINS));
  values.set(new Uint32Array(values.buffer).slice(sums), sums);
  return classificationFromValues(values, pitch);
}
