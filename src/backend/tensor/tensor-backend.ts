import type { Tensor2D } from '@tensorflow/tfjs-core';
import { zeros, type Floats, type Matrix } from '../../core/matrix.js';
import type { Backend, Workload } from '../backend.js';
import {
  summaryFromRows,
  type Lines,
  type LineSummary,
  type Projection,
  type ScaleRule,
  type StepRule,
} from '../lines.js';
import { limitedFloats, type DeviceMatrix } from '../device-matrix.js';
import { classificationFromValues } from '../factors.js';
import type {
  Factor,
  Classification,
  ClassifyRule,
  PosteriorRule,
  PosteriorSummary,
  WeightedEntries,
} from '../factors.js';
import { DEVICE_TRANSFER_VALUES, HostSide } from '../host/host-side.js';
import type { ImageSize, PictureKernels } from '../host/picture-kernels.js';
import type { FeatureMap, Network } from '../network.js';
import type { PatchJob, PatchModel, Predictions } from '../patches.js';
import type { Problems } from '../descent.js';
import type { Layer, LayerUpdate, Rendering, RenderJob } from '../video.js';
import { joinBlocks } from './blocks.js';
import { descend } from './descend.js';
import { classificationOf } from './factors/classify.js';
import type { TensorEntries, TensorFactor } from './factors/pairs.js';
import { posteriorOf } from './factors/posterior.js';
import { infer } from './network.js';
import { lassoLines, predictPatches } from './patches.js';
import { projectLines, regressLines, type TensorLines } from './regress.js';
import { TensorStacks } from './stacks/tensor-stacks.js';
import type { Tf } from '../../platform/tensorflow.js';
import { learnLayer, renderLayer, type TensorLayer } from './video.js';

// Stock operations keep a dozen temporaries the size of their input, so lines go through in blocks of this many values.
const BLOCK_VALUES = 1 << 20;
// A stack takes thousands of kernels whatever its size, so it is larger.
const STACK_BLOCKS = 4;

/** The kernels in stock TensorFlow.js operations, on whichever device TensorFlow.js is using. */
export class TensorBackend implements Backend {
  readonly name = 'tensor';
  readonly canFail = true;
  readonly transferValues = DEVICE_TRANSFER_VALUES;
  readonly stacks: TensorStacks;
  /** An empty matrix has no tensor. */
  private readonly tensors = new Map<DeviceMatrix, Tensor2D | undefined>();
  private readonly host: HostSide;

  constructor(
    private readonly tf: Tf,
    workload: Workload,
    private readonly blockValues = BLOCK_VALUES,
  ) {
    this.host = new HostSide(workload);
    this.stacks = new TensorStacks(tf, STACK_BLOCKS * blockValues);
  }

  upload({ data, rows, cols }: Matrix<Floats | Uint8Array>, gain = 1): DeviceMatrix {
    const values = limitedFloats(data.subarray(0, rows * cols), gain);
    return this.make(rows, cols, () => this.tf.tensor2d(values, [rows, cols]));
  }

  zeros(rows: number, cols: number): DeviceMatrix {
    return this.make(rows, cols, () => this.tf.fill([rows, cols], 0));
  }

  async download(matrix: DeviceMatrix, into?: Float32Array): Promise<Float32Array> {
    const host = into?.subarray(0, matrix.rows * matrix.cols) ?? new Float32Array(matrix.rows * matrix.cols);
    host.set((await this.find(matrix)?.data()) ?? []);
    return host;
  }

  release(...matrices: DeviceMatrix[]): void {
    for (const matrix of matrices) {
      this.find(matrix)?.dispose();
      this.tensors.delete(matrix);
    }
  }

  transpose(matrix: DeviceMatrix): DeviceMatrix {
    return this.make(matrix.cols, matrix.rows, () => this.tf.transpose(this.get(matrix)));
  }

  stack(top: DeviceMatrix, bottom: DeviceMatrix): DeviceMatrix {
    const parts = [top, bottom].flatMap((part) => this.find(part) ?? []);
    return this.make(top.rows + bottom.rows, top.cols, () => this.tf.concat(parts));
  }

  pickRows(matrix: DeviceMatrix, rows: ArrayLike<number>): DeviceMatrix {
    const { tf } = this;
    return this.make(rows.length, matrix.cols, () =>
      tf.gather(this.get(matrix), tf.tensor1d(Int32Array.from(rows), 'int32')),
    );
  }

  async gram(matrix: DeviceMatrix, gains?: DeviceMatrix): Promise<Matrix<Float64Array>> {
    const { tf } = this;
    const gram = zeros(matrix.rows, matrix.rows);
    const product = this.make(gram.rows, gram.cols, () => {
      const scaled = gains ? tf.mul<Tensor2D>(this.get(matrix), this.get(gains)) : this.get(matrix);
      return tf.matMul(scaled, tf.transpose(scaled));
    });
    gram.data.set(await this.take(product));
    return gram;
  }

  product(weights: DeviceMatrix, basis: DeviceMatrix, first = 0, count = weights.cols): DeviceMatrix {
    const { tf } = this;
    return this.make(count, basis.cols, () =>
      basis.rows === 0
        ? tf.zeros([count, basis.cols])
        : tf.matMul(tf.transpose(this.columns(weights, first, count)), this.get(basis)),
    );
  }

  async regress(lines: Lines, rule: StepRule): Promise<LineSummary> {
    const { cap, share = 0, widening = 0, frozen = 0 } = rule;
    const gains = rule.gains && this.get(rule.gains);
    const [summary, weights] = this.inBlocks(lines, (block) =>
      regressLines(this.tf, block, { cap, gains, share, widening, frozen }),
    );
    if (weights) this.replace(lines.weights, weights);
    return summaryFromRows(await this.take(this.adopt(summary)));
  }

  async project(lines: Lines, rule: ScaleRule, probes: DeviceMatrix): Promise<Projection> {
    const entryScales = this.get(rule.entryScales);
    const [squares, products] = this.inBlocks(lines, (block, first) => {
      const lineScales = this.columns(rule.lineScales, first, block.data.shape[0]);
      return projectLines(this.tf, block, { cap: rule.cap, lineScales, entryScales }, this.find(probes));
    });
    const kept = products ? this.adopt(products) : this.upload(zeros(0, lines.data.rows));
    const [gram, sums] = await Promise.all([this.gram(kept), this.take(this.adopt(squares))]);
    return { products: kept, gram, squares: sums };
  }

  async posterior(
    entries: WeightedEntries,
    basis: Factor,
    own: Factor,
    rule: PosteriorRule,
  ): Promise<PosteriorSummary> {
    const inputs = [this.entries(entries), this.factor(basis), this.factor(own)] as const;
    const [means, covariances, summary] = posteriorOf(this.tf, ...inputs, rule, this.blockValues);
    this.replace(own.means, means);
    this.replace(own.covariances, covariances);
    const values = await this.take(this.adopt(summary));
    return { covariance: values.subarray(0, own.covariances.rows), energies: values.subarray(own.covariances.rows) };
  }

  async classify(
    entries: WeightedEntries,
    variables: Factor,
    observations: Factor,
    rule: ClassifyRule,
    scores?: DeviceMatrix,
  ): Promise<Classification> {
    const inputs = [this.entries(entries), this.factor(variables), this.factor(observations)] as const;
    const request = { ...rule, withScores: Boolean(scores) };
    const [summary, precisions, newScores] = classificationOf(this.tf, ...inputs, request, this.blockValues);
    this.replace(entries.precisions, precisions);
    if (scores) this.replace(scores, newScores);
    return classificationFromValues(await this.take(this.adopt(summary)), entries.values.rows);
  }

  onHost(): Backend | undefined {
    return this.host.backend();
  }

  openPictures(size: ImageSize, factor: number): PictureKernels {
    return this.host.openPictures(size, factor);
  }

  async render(layer: Layer, job: RenderJob, into: Rendering): Promise<void> {
    const [background, levels] = this.tf
      .tidy(() => renderLayer(this.tf, this.layer(layer), job))
      .map((tensor) => this.adopt(tensor));
    into.background.set(await this.take(background));
    into.levels.set(await this.take(levels));
  }

  async learn(layer: Layer, update: LayerUpdate): Promise<void> {
    const [basis, noise] = this.tf.tidy(() => learnLayer(this.tf, this.layer(layer), update, this.blockValues));
    this.replace(layer.basis, basis);
    this.replace(layer.noise, noise);
  }

  predict(model: PatchModel, job: PatchJob): Promise<Predictions> {
    return predictPatches(this.tf, model, job);
  }

  infer(network: Network, input: FeatureMap): Promise<Float32Array> {
    return infer(this.tf, network, input);
  }

  async lasso(lines: Lines, penalty: number): Promise<void> {
    const [codes] = this.inBlocks(lines, ({ data }) => [lassoLines(this.tf, data, this.get(lines.basis), penalty)]);
    this.replace(lines.weights, codes);
  }

  async descend({ responses, designs, coefficients }: Problems, steps: number): Promise<Float32Array> {
    const [fits, losses] = await descend(
      this.tf,
      this.get(responses),
      this.get(designs),
      this.get(coefficients),
      steps,
    );
    this.replace(coefficients, fits);
    return this.take(this.adopt(losses));
  }

  async resultBuffers(): Promise<ArrayBuffer[]> {
    return this.host.resultBuffers();
  }

  async close(): Promise<void> {
    this.release(...this.tensors.keys());
    await this.host.close();
  }

  /** Runs a kernel on blocks of lines, and joins each of its results, which have a column per line. */
  private inBlocks(lines: Lines, kernel: (block: TensorLines, first: number) => Tensor2D[]): Tensor2D[] {
    const { rows, cols } = lines.data;
    const size = Math.ceil(this.blockValues / (cols + lines.basis.rows ** 2));
    return joinBlocks(this.tf, rows, size, 1, (first, count) => kernel(this.block(lines, first, count), first));
  }

  private block(lines: Lines, first: number, count: number): TensorLines {
    const basis = this.find(lines.basis);
    const data = this.tf.slice(this.get(lines.data), [first, 0], [count, lines.data.cols]);
    return { data, basis, weights: basis && this.columns(lines.weights, first, count) };
  }

  private entries({ values, precisions }: WeightedEntries): TensorEntries {
    return { values: this.get(values), precisions: this.get(precisions) };
  }

  private factor({ means, covariances }: Factor): TensorFactor {
    return { means: this.get(means), covariances: this.get(covariances) };
  }

  private layer({ grid, basis, noise }: Layer): TensorLayer {
    return { grid, basis: this.get(basis), noise: this.get(noise) };
  }

  private columns(matrix: DeviceMatrix, first: number, count: number): Tensor2D {
    return this.tf.slice(this.get(matrix), [0, first], [matrix.rows, count]);
  }

  private make(rows: number, cols: number, compute: () => Tensor2D): DeviceMatrix {
    const matrix = { rows, cols };
    this.tensors.set(matrix, rows * cols > 0 ? this.tf.tidy(() => this.tf.clone(compute())) : undefined);
    return matrix;
  }

  private replace(matrix: DeviceMatrix, tensor: Tensor2D): void {
    this.get(matrix).dispose();
    this.tensors.set(matrix, tensor);
  }

  private adopt(tensor: Tensor2D): DeviceMatrix {
    const matrix = { rows: tensor.shape[0], cols: tensor.shape[1] };
    this.tensors.set(matrix, tensor);
    return matrix;
  }

  private async take(matrix: DeviceMatrix): Promise<Float32Array> {
    const values = await this.download(matrix);
    this.release(matrix);
    return values;
  }

  private find(matrix: DeviceMatrix): Tensor2D | undefined {
    if (!this.tensors.has(matrix)) throw new Error('the matrix was released, or belongs to another back end');
    return this.tensors.get(matrix);
  }

  private get(matrix: DeviceMatrix): Tensor2D {
    const tensor = this.find(matrix);
    if (!tensor) throw new Error('the matrix is empty');
    return tensor;
  }
}
