// Fits a chunk as one stack, and writes each problem's record into the chunk's result.
import type { BackendName } from '../backend/backend.js';
import { firstIndices } from '../core/matrix.js';
import { Run } from '../core/run.js';
import { capFaultOf } from '../regression/cap-check.js';
import { Pipeline, type Engines, type Sink } from '../regression/pipeline.js';
import type { FitRecord, Obstacle } from '../regression/record.js';
import { planOf } from '../regression/request.js';
import { ProblemReader, type Stack } from '../regression/stack.js';
import type { Chunk } from './chunk.js';
import { makeResult, NOTES, STATUSES, type BatchRequest, type ChunkResult } from './results.js';

function stackOf({ shape: { problems, cols, shared }, design, responses, weights, offsets, precisions }: Chunk): Stack {
  const predictors = firstIndices(cols).map((col) => design.subarray(col));
  return { problems, predictors, stride: cols, shared, responses, weights, offsets, precisions };
}

class ResultWriter implements Sink {
  readonly wantsErrors: boolean;
  readonly wantsRows: boolean;

  constructor(
    private readonly result: ChunkResult,
    private readonly request: BatchRequest,
    private readonly reader: ProblemReader,
  ) {
    this.wantsErrors = request.standardErrors || request.stats;
    this.wantsRows = request.outlierMasks;
  }

  fitted(problem: number, record: FitRecord): void {
    const { result, request } = this;
    const { coefficients } = record;
    let status: (typeof STATUSES)[number] = record.status;
    let notes = (record.spreadVaries ? NOTES.varyingSpread : 0) | (record.tiedRows > 0 ? NOTES.ties : 0);
    const capFault = capFaultOf(record);
    if (capFault) notes |= capFault.kind === 'too-small' ? NOTES.smallCap : NOTES.largeCap;
    if (record.freedom === 0) notes |= NOTES.saturated;
    for (let term = 0, at = problem * coefficients.length; term < coefficients.length; term++, at++) {
      if (Number.isNaN((result.coefficients[at] = coefficients[term]))) status = 'aliased';
      if (record.hasRival(term)) notes |= NOTES.rivals;
      if (this.wantsErrors) result.standardErrors[at] = record.standardError(term);
      if (request.stats) result.pValues[at] = record.pValue(term);
    }
    result.scale[problem] = record.scale;
    result.tau[problem] = record.tau;
    result.loss[problem] = record.loss;
    result.outliers[problem] = record.outliers;
    result.statuses[problem] = STATUSES.indexOf(status);
    result.notes[problem] = notes;
    if (request.stats) {
      result.rows[problem] = record.rows;
      result.rSquared[problem] = record.rSquared;
    }
    if (this.wantsRows && record.outliers > 0) this.mark(problem, record);
  }

  failed(problem: number, obstacle: Obstacle): void {
    this.result.statuses[problem] = STATUSES.indexOf(obstacle);
    if (this.request.stats) this.result.rows[problem] = Math.max(0, this.reader.select(problem));
  }

  private mark(problem: number, record: FitRecord): void {
    const { rows, stack } = this.reader;
    for (let place = 0, count = this.reader.select(problem); place < count; place++) {
      if (record.isOutlier(place)) this.result.masks[stack.offsets[problem] + rows[place]] = 1;
    }
  }
}

export async function fitChunk(
  chunk: Chunk,
  request: BatchRequest,
  backend: BackendName,
  engines: Engines,
  signal?: AbortSignal,
): Promise<ChunkResult> {
  const stack = stackOf(chunk);
  const result = makeResult(chunk.shape, request, backend);
  const pipeline = new Pipeline(stack, planOf(request), engines, new Run(request.seed, signal));
  await pipeline.fitAll(new ResultWriter(result, request, new ProblemReader(stack)));
  return result;
}
