import type { Floats, Matrix } from '../../core/matrix.js';
import { isWithinLimit, limitedFloats } from '../device-matrix.js';
import type { Backend, Workload } from '../backend.js';
import type { Lines, LineSummary, Projection, ScaleRule, StepRule } from '../lines.js';
import type { DeviceMatrix } from '../device-matrix.js';
import type {
  Factor,
  Classification,
  ClassifyRule,
  PosteriorRule,
  PosteriorSummary,
  WeightedEntries,
} from '../factors.js';
import type { ImageSize, PictureKernels } from '../host/picture-kernels.js';
import { DEVICE_TRANSFER_VALUES, HostSide } from '../host/host-side.js';
import type { FeatureMap, Network } from '../network.js';
import type { PatchJob, PatchModel, Predictions } from '../patches.js';
import type { Problems } from '../descent.js';
import type { StackDevice } from '../program/stack.js';
import type { Restorer } from '../restoration.js';
import type { Layer, LayerUpdate, Rendering, RenderJob } from '../video.js';
import { descend } from './descend.js';
import { classify } from './factors/classify.js';
import { posterior } from './factors/posterior.js';
import { lasso } from './lasso.js';
import { project, regress } from './lines.js';
import { Matrices } from './matrices.js';
import { NetworkRunner } from './network.js';
import { predict } from './patches.js';
import { detect } from './restoration/detect.js';
import { DeviceEstimate } from './restoration/estimate.js';
import { Session, type Limits } from './session.js';
import { GpuStacks } from './stacks/gpu-stacks.js';
import { learn, render } from './video.js';

/** The kernels as WGSL. A failure of the device comes out as a `DeviceError`, at the next result that is read. */
export class WebgpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly canFail = true;
  readonly transferValues = DEVICE_TRANSFER_VALUES;
  readonly stacks: StackDevice;
  readonly restorer: Restorer = {
    detect: (...task) => detect(this.session, this.network, ...task),
    openEstimate: (colours, rule) => new DeviceEstimate(this.session, colours, rule),
  };
  private readonly session: Session;
  private readonly network: NetworkRunner;
  private readonly matrices: Matrices;
  private readonly host: HostSide;

  constructor(device: GPUDevice, workload: Workload, lowered?: Partial<Limits>) {
    this.session = new Session(device, lowered);
    this.matrices = new Matrices(this.session);
    this.network = new NetworkRunner(this.session);
    this.stacks = new GpuStacks(this.session);
    this.host = new HostSide(workload);
  }

  upload({ data, rows, cols }: Matrix<Floats | Uint8Array>, gain = 1): DeviceMatrix {
    const matrix = this.matrices.make(rows, cols);
    for (const block of this.matrices.blocks(matrix, cols)) {
      const values = data.subarray(block.first * cols, (block.first + block.rows) * cols);
      const isReady = values instanceof Float32Array && gain === 1 && isWithinLimit(values);
      this.session.write(isReady ? values : limitedFloats(values, gain), block);
    }
    return matrix;
  }

  zeros(rows: number, cols: number): DeviceMatrix {
    return this.matrices.make(rows, cols);
  }

  async download(matrix: DeviceMatrix, into?: Float32Array): Promise<Float32Array> {
    const { rows, cols } = matrix;
    const host = into?.subarray(0, rows * cols) ?? new Float32Array(rows * cols);
    for (const block of this.matrices.blocks(matrix, cols)) {
      await this.session.read(block, host.subarray(block.first * cols, (block.first + block.rows) * cols));
    }
    return host;
  }

  release(...matrices: DeviceMatrix[]): void {
    for (const matrix of matrices) this.matrices.release(matrix);
  }

  transpose(matrix: DeviceMatrix): DeviceMatrix {
    return this.matrices.transpose(matrix);
  }

  stack(top: DeviceMatrix, bottom: DeviceMatrix): DeviceMatrix {
    const out = this.matrices.make(top.rows + bottom.rows, top.cols);
    this.matrices.copyRows(top, [[0, top.rows]], out);
    this.matrices.copyRows(bottom, [[0, bottom.rows]], out, top.rows);
    return out;
  }

  pickRows(matrix: DeviceMatrix, rows: ArrayLike<number>): DeviceMatrix {
    const out = this.matrices.make(rows.length, matrix.cols);
    this.matrices.copyRows(
      matrix,
      Array.from(rows, (row) => [row, 1]),
      out,
    );
    return out;
  }

  gram(matrix: DeviceMatrix, gains?: DeviceMatrix): Promise<Matrix<Float64Array>> {
    return this.matrices.gram(matrix, gains);
  }

  product(weights: DeviceMatrix, basis: DeviceMatrix, first = 0, count = weights.cols): DeviceMatrix {
    return this.matrices.product(weights, basis, first, count);
  }

  regress(lines: Lines, rule: StepRule): Promise<LineSummary> {
    return regress(this.matrices, lines, rule);
  }

  project(lines: Lines, rule: ScaleRule, probes: DeviceMatrix): Promise<Projection> {
    return project(this.matrices, lines, rule, probes);
  }

  posterior(entries: WeightedEntries, basis: Factor, own: Factor, rule: PosteriorRule): Promise<PosteriorSummary> {
    return posterior(this.matrices, entries, basis, own, rule);
  }

  classify(
    entries: WeightedEntries,
    variables: Factor,
    observations: Factor,
    rule: ClassifyRule,
    scores?: DeviceMatrix,
  ): Promise<Classification> {
    return classify(this.matrices, entries, variables, observations, rule, scores);
  }

  async descend(problems: Problems, steps: number): Promise<Float32Array> {
    return descend(this.matrices, problems, steps);
  }

  onHost(): Backend | undefined {
    return this.host.backend();
  }

  openPictures(size: ImageSize, factor: number): PictureKernels {
    return this.host.openPictures(size, factor);
  }

  render(layer: Layer, job: RenderJob, into: Rendering): Promise<void> {
    return render(this.matrices, layer, job, into);
  }

  async learn(layer: Layer, update: LayerUpdate): Promise<void> {
    learn(this.matrices, layer, update);
  }

  // Jobs use the `restorer`. These two let the conformance tests hold its shaders to float64.
  predict(model: PatchModel, job: PatchJob): Promise<Predictions> {
    return predict(this.session, model, job);
  }

  async infer(network: Network, input: FeatureMap): Promise<Float32Array> {
    return this.network.infer(network, input);
  }

  lasso(lines: Lines, penalty: number): Promise<void> {
    return lasso(this.matrices, lines, penalty);
  }

  async resultBuffers(): Promise<ArrayBuffer[]> {
    return this.host.resultBuffers();
  }

  async close(): Promise<void> {
    await this.host.close();
    await this.session.close();
  }
}
