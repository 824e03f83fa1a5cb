// Launches `kernels/wgsl/lines`.
import { SUMMARY_FIELDS, summaryFromRows } from '../lines.js';
import type { Lines, LineSummary, Projection, ScaleRule, StepRule } from '../lines.js';
import type { DeviceMatrix } from '../device-matrix.js';
import { dotsValues, type Matrices, type Slab } from './matrices.js';
import { shifted, type Launch } from './session.js';
import { GROUP } from './shaders.js';

/** What lines/residual.wgsl needs, with a workgroup for each line of the block. */
function launchOn(
  matrices: Matrices,
  { data, basis, weights }: Lines,
  block: Slab,
  own: Pick<Launch, 'buffers' | 'params'>,
): Launch {
  return {
    buffers: { data: block, basis: matrices.whole(basis), weights: matrices.whole(weights), ...own.buffers },
    params: {
      lines: block.rows,
      entries: data.cols,
      rank: basis.rows,
      first: block.first,
      pitch: data.rows,
      ...own.params,
    },
    threads: GROUP * block.rows,
    operationsPerThread: Math.ceil(data.cols / GROUP) * (2 * basis.rows + 20) + 100,
  };
}

export async function regress(matrices: Matrices, lines: Lines, rule: StepRule): Promise<LineSummary> {
  const { session } = matrices;
  const { cap, share = 0, widening = 0, frozen = 0 } = rule;
  const { rows: pitch, cols: entries } = lines.data;
  const free = Math.max(0, lines.basis.rows - frozen);
  const columns = free + (free * (free + 1)) / 2;
  const gains = rule.gains && matrices.whole(rule.gains);
  const summary = session.allocate(SUMMARY_FIELDS.length * pitch);
  for (const block of matrices.blocks(lines.data, Math.max(entries, dotsValues(entries, columns)))) {
    const kept = session.allocate(block.rows * entries);
    const params = { cap, share, widening, has_gains: Boolean(gains) };
    const classifying = launchOn(matrices, lines, block, { buffers: { gains, kept, summary }, params });
    session.launch({ files: ['lines/classify'], entry: 'classify' }, classifying);
    if (free > 0) {
      const systems = session.allocate(block.rows * columns);
      const basis = shifted(matrices.whole(lines.basis), frozen * entries);
      matrices.dots({
        data: kept,
        basis,
        out: { ...systems, pitch: block.rows },
        lines: block.rows,
        entries,
        rank: free,
        columns,
      });
      session.launchSteps(
        { files: ['lines/step'], entry: 'step_line' },
        {
          buffers: { ...classifying.buffers, systems },
          params: { ...classifying.params, free, frozen },
          threads: block.rows,
          operationsPerThread: (free + 3) ** 2,
        },
        free,
      );
      session.free(systems);
    }
    session.free(kept);
  }
  return summaryFromRows(await session.take(summary, new Float32Array(SUMMARY_FIELDS.length * pitch)));
}

export async function project(
  matrices: Matrices,
  lines: Lines,
  rule: ScaleRule,
  probes: DeviceMatrix,
): Promise<Projection> {
  const { session } = matrices;
  const { rows: pitch, cols: entries } = lines.data;
  const [products, squares] = [matrices.make(probes.rows, pitch), session.allocate(pitch)];
  const scales = { line_scales: matrices.whole(rule.lineScales), entry_scales: matrices.whole(rule.entryScales) };
  for (const block of matrices.blocks(lines.data, Math.max(entries, dotsValues(entries, probes.rows)))) {
    const kept = session.allocate(block.rows * entries);
    const own = { buffers: { ...scales, kept, squares }, params: { cap: rule.cap } };
    session.launch({ files: ['lines/standardise'], entry: 'standardise' }, launchOn(matrices, lines, block, own));
    if (probes.rows > 0) {
      const out = { ...shifted(matrices.whole(products), block.first), pitch };
      matrices.dots({
        data: kept,
        basis: matrices.whole(probes),
        out,
        lines: block.rows,
        entries,
        rank: probes.rows,
        columns: probes.rows,
      });
    }
    session.free(kept);
  }
  const [gram, sums] = await Promise.all([matrices.gram(products), session.take(squares, new Float32Array(pitch))]);
  return { products, gram, squares: sums };
}
