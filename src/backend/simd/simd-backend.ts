import type { Floats, Matrix } from '../../core/matrix.js';
import type { Backend, Workload } from '../backend.js';
import { VALUE_LIMIT } from '../float32-limits.js';
import {
  SUMMARY_FIELDS,
  summaryFromRows,
  type ScaleRule,
  type Lines,
  type LineSummary,
  type Projection,
  type StepRule,
} from '../lines.js';
import type { DeviceMatrix } from '../device-matrix.js';
import type {
  Factor,
  Classification,
  ClassifyRule,
  PosteriorRule,
  PosteriorSummary,
  WeightedEntries,
} from '../factors.js';
import { PictureKernels, type ImageSize } from '../host/picture-kernels.js';
import type { FeatureMap, Network } from '../network.js';
import type { OutlierBlock } from '../outliers.js';
import type { PatchJob, PatchModel, Predictions } from '../patches.js';
import type { Problems } from '../descent.js';
import type { Layer, LayerUpdate, Rendering, RenderJob } from '../video.js';
import { affordableThreads } from '../../platform/memory.js';
import { addressOf, Arena, strideOf, type SimdMatrix } from './arena.js';
import { FactorRunner } from './factors.js';
import { kernelModule } from './kernel-module.js';
import { infer } from './network.js';
import { findOutliers } from './outliers.js';
import { PatchRunner } from './patches.js';
import { descend } from './regression.js';
import { ThreadPool } from './thread-pool.js';
import { learnLayer, renderLayer } from './video.js';

// A thread takes tens of milliseconds to boot, in which one core finishes a job of about this many values.
const VALUES_PER_THREAD = 400_000;
// Uploads pass through a buffer of this size, which stays in the cache.
const STAGING_BYTES = 1 << 19;
const TRANSFER_VALUES = 1 << 16;
// A generous guess: the data both ways round, each with its weights, and a step's temporaries.
const BYTES_PER_VALUE = 32;

/** WebAssembly SIMD kernels on threads that share one memory. */
export class SimdBackend implements Backend {
  readonly name = 'simd';
  readonly canFail = false;
  readonly transferValues = TRANSFER_VALUES;
  private readonly arena: Arena;
  private readonly pool: ThreadPool;
  private readonly patches: PatchRunner;
  private readonly factors: FactorRunner;

  constructor(threads: number, { values, lines = 0, resultBytes = [] }: Workload) {
    const useful = Math.max(1, Math.floor(values / VALUES_PER_THREAD));
    // Before the arena, which would not be closed if this failed.
    kernelModule();
    this.arena = new Arena(BYTES_PER_VALUE * (values + strideOf(1) * lines));
    this.pool = new ThreadPool(this.arena, affordableThreads(Math.min(threads, useful)), resultBytes);
    this.patches = new PatchRunner(this.arena, this.pool);
    this.factors = new FactorRunner(this.arena, this.pool, this);
  }

  shareFor(rows: number, cols: number): number {
    return (4 * rows * strideOf(cols)) / this.arena.mostBytes;
  }

  upload({ data, rows, cols }: Matrix<Floats | Uint8Array>, gain = 1): DeviceMatrix {
    const matrix = this.allocateWhole(rows, cols);
    const width = data.BYTES_PER_ELEMENT;
    const rowBytes = cols * width;
    const rowsPerCopy = Math.min(rows, Math.ceil(STAGING_BYTES / Math.max(1, rowBytes)));
    const staging = this.arena.allocate(rowsPerCopy * rowBytes + 32);
    for (let first = 0; first < rows; first += rowsPerCopy) {
      const items = Math.min(rowsPerCopy, rows - first);
      const source = new Uint8Array(data.buffer, data.byteOffset + first * rowBytes, items * rowBytes);
      this.arena.bytes(staging, source.length).set(source);
      const args = [matrix.address + 4 * first * strideOf(cols), staging, cols, width, gain, VALUE_LIMIT];
      this.pool.run('convert', { items, operationsPerItem: 8 * cols, args });
    }
    this.arena.free(staging);
    return matrix;
  }

  zeros(rows: number, cols: number): DeviceMatrix {
    const matrix = this.allocateWhole(rows, cols);
    this.valuesOf(matrix).fill(0);
    return matrix;
  }

  async download(matrix: DeviceMatrix, into?: Float32Array): Promise<Float32Array> {
    const { rows, cols } = matrix;
    const host = into?.subarray(0, rows * cols) ?? new Float32Array(rows * cols);
    const values = this.valuesOf(matrix);
    const stride = strideOf(cols);
    for (let row = 0; row < rows; row++) host.set(values.subarray(row * stride, row * stride + cols), row * cols);
    return host;
  }

  release(...matrices: DeviceMatrix[]): void {
    for (const matrix of matrices) this.arena.free(addressOf(matrix));
  }

  transpose(matrix: DeviceMatrix): DeviceMatrix {
    const { rows, cols } = matrix;
    const out = this.allocateWhole(cols, rows);
    const args = [out.address, addressOf(matrix), rows, cols];
    this.pool.run('transpose', { items: strideOf(cols) / 16, operationsPerItem: 64 * rows, args });
    return out;
  }

  stack(top: DeviceMatrix, bottom: DeviceMatrix): DeviceMatrix {
    const out = this.allocateWhole(top.rows + bottom.rows, top.cols);
    const values = this.valuesOf(out);
    values.set(this.valuesOf(top));
    values.set(this.valuesOf(bottom), top.rows * strideOf(top.cols));
    return out;
  }

  pickRows(matrix: DeviceMatrix, rows: ArrayLike<number>): DeviceMatrix {
    const out = this.allocateWhole(rows.length, matrix.cols);
    const [source, target] = [this.valuesOf(matrix), this.valuesOf(out)];
    const stride = strideOf(matrix.cols);
    for (let i = 0; i < rows.length; i++)
      target.set(source.subarray(rows[i] * stride, (rows[i] + 1) * stride), i * stride);
    return out;
  }

  async gram(matrix: DeviceMatrix, gains?: DeviceMatrix): Promise<Matrix<Float64Array>> {
    const { rows } = matrix;
    const address = this.gramOnDevice(matrix, gains);
    const data = this.arena.doubles(address, rows * rows).slice();
    this.arena.free(address);
    return { data, rows, cols: rows };
  }

  product(weights: DeviceMatrix, basis: DeviceMatrix, first = 0, count = weights.cols): DeviceMatrix {
    const out = this.allocateWhole(count, basis.cols);
    this.pool.run('product', {
      items: count,
      operationsPerItem: (basis.rows + 1) * basis.cols,
      args: [out.address, addressOf(weights), addressOf(basis), weights.cols, basis.cols, basis.rows, first],
    });
    return out;
  }

  async regress({ data, basis, weights }: Lines, rule: StepRule): Promise<LineSummary> {
    const { cap, gains, share = 0, widening = 0, frozen = 0 } = rule;
    const rank = basis.rows;
    const solving = frozen < rank;
    const table = solving ? addressOf(this.transpose(basis)) : 0;
    const wholeGram = solving ? this.gramOnDevice(basis) : 0;
    const summary = this.allocateWhole(SUMMARY_FIELDS.length, data.rows);

    const addresses = [...[data, basis, weights, gains].map(addressOf), table, wholeGram, summary.address];
    this.pool.run('regress', {
      items: data.rows,
      operationsPerItem: (2 * rank + 8) * strideOf(data.cols) + rank ** 3,
      grain: data.rows >= 256 ? 16 : 1,
      scratchBytes: 11 * strideOf(data.cols) + 4 * (rank + 4) * strideOf(rank) + 8 * rank * (rank + 1) + 64,
      args: [...addresses, data.rows, data.cols, rank, frozen, cap, share, widening],
    });

    const values = await this.download(summary);
    for (const address of [table, wholeGram, summary.address]) if (address) this.arena.free(address);
    return summaryFromRows(values);
  }

  async project({ data, basis, weights }: Lines, rule: ScaleRule, probes: DeviceMatrix): Promise<Projection> {
    const products = this.allocate(probes.rows, data.rows);
    const sums = this.allocateWhole(1, data.rows);
    const matrices = [data, basis, weights, rule.lineScales, rule.entryScales, probes, products, sums];
    this.pool.run('project', {
      items: data.rows,
      operationsPerItem: (basis.rows + probes.rows + 4) * strideOf(data.cols),
      grain: data.rows >= 256 ? 16 : 1,
      scratchBytes: 4 * strideOf(data.cols),
      args: [...matrices.map(addressOf), data.rows, data.cols, basis.rows, probes.rows, rule.cap],
    });
    const [squares, gram] = await Promise.all([this.download(sums), this.gram(products)]);
    this.release(sums);
    return { products, gram, squares };
  }

  posterior(entries: WeightedEntries, basis: Factor, own: Factor, rule: PosteriorRule): Promise<PosteriorSummary> {
    return this.factors.posterior(entries, basis, own, rule);
  }

  classify(
    entries: WeightedEntries,
    variables: Factor,
    observations: Factor,
    rule: ClassifyRule,
    scores?: DeviceMatrix,
  ): Promise<Classification> {
    return this.factors.classify(entries, variables, observations, rule, scores);
  }

  findOutliers(block: OutlierBlock): void {
    findOutliers(this.arena, this.pool, block);
  }

  openPictures(size: ImageSize, factor: number): PictureKernels {
    return new PictureKernels(this.arena, this.pool, size, factor);
  }

  async render(layer: Layer, job: RenderJob, into: Rendering): Promise<void> {
    renderLayer(this.arena, this.pool, layer, job, into);
  }

  async learn(layer: Layer, update: LayerUpdate): Promise<void> {
    learnLayer(this.arena, this.pool, layer, update);
  }

  async predict(model: PatchModel, job: PatchJob): Promise<Predictions> {
    return this.patches.predict(model, job);
  }

  async infer(network: Network, input: FeatureMap): Promise<Float32Array> {
    return infer(this.arena, this.pool, network, input);
  }

  async lasso(lines: Lines, penalty: number): Promise<void> {
    const table = this.transpose(lines.basis);
    const gram = this.product(table, table);
    this.patches.lasso(lines, table, gram, penalty);
    this.release(table, gram);
  }

  async descend(problems: Problems, steps: number): Promise<Float32Array> {
    return descend(this.arena, problems, steps);
  }

  resultBuffers(): Promise<ArrayBuffer[]> {
    return this.pool.resultBuffers();
  }

  async close(): Promise<void> {
    await this.pool.close();
    this.arena.close();
  }

  /** For a kernel that writes the padding too, or whose padding nobody reads. */
  private allocateWhole(rows: number, cols: number): SimdMatrix {
    return { rows, cols, address: this.arena.allocate(4 * rows * strideOf(cols)) };
  }

  private allocate(rows: number, cols: number): SimdMatrix {
    const matrix = this.allocateWhole(rows, cols);
    const values = this.valuesOf(matrix);
    const stride = strideOf(cols);
    for (let row = 0; row < rows && cols < stride; row++) values.fill(0, row * stride + cols, (row + 1) * stride);
    return matrix;
  }

  private valuesOf(matrix: DeviceMatrix): Float32Array {
    return this.arena.floats(addressOf(matrix), matrix.rows * strideOf(matrix.cols));
  }

  private gramOnDevice(matrix: DeviceMatrix, gains?: DeviceMatrix): number {
    const { rows, cols } = matrix;
    const address = this.arena.allocate(8 * rows * rows);
    const args = [address, addressOf(matrix), addressOf(gains), rows, cols];
    this.pool.run('gram', { items: rows, operationsPerItem: 2 * rows * cols, args });
    return address;
  }
}
