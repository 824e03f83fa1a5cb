// The background model: a few components per pixel, and the same per cell. A frame's weights come from capped regression
// on the cells, and serve for both.
import type { DeviceMatrix } from '../../backend/backend.js';
import type { Grid, Layer, LayerUpdate } from '../../backend/video.js';
import { rowVector, type Matrix } from '../../core/matrix.js';
import { median, quantile } from '../../core/statistics.js';
import { chooseCellProbes, type VideoContext } from '../context.js';
import type { CapScales } from '../detection.js';

/** An aligned frame as the model takes it. The exclusion masks are not 0 where it must not be learnt from. */
export interface AlignedFrame {
  picture: Uint8Array;
  excluded: Uint8Array;
  cells: Uint8Array;
  excludedCells: Uint8Array;
}

export interface LightingFit {
  weights: Float32Array;
  /** The standard deviation of the cells' residuals, in units of their noise. */
  misfit: number;
}

// A frame's misfit comes from this quantile of its absolute residuals, which for normal noise is σ over the second figure.
const SHARE = 0.35;
const SIGMA_PER_SPREAD = 2.2;
const RULE = { share: SHARE, widening: 7, cap: 3 };
const MOST_STEPS = 5;
// Steps end when one explains less than this share of the squares.
const LEAST_FALL = 0.2;
// With more of the cells excluded than this, too few are left to fit, and all are used.
const MOST_EXCLUDED = 0.95;
/** A penalty that only keeps a system solvable, and one that keeps a component from changing. */
const TINY_PENALTY = 1e-3;
const HUGE_PENALTY = 1e6;
// A ridge penalty, as a number of samples, which keeps a component at 0 where few of them show it.
const SHRINKAGE = 0.5;
// In an update, the noise so far weighs as much as so many frames.
const NOISE_MEMORY = 24;
// Noise is trimmed a block at a time, by every few pixels within so many of it.
const TRIM_BLOCK = 16;
const TRIM_REACH = 40;
const TRIM_STEP = 8;

export function makeAlignedFrame(
  { kernels, cells }: VideoContext,
  picture: Uint8Array,
  excluded: Uint8Array,
): AlignedFrame {
  return { picture, excluded, cells: kernels.picture(cells), excludedCells: kernels.plane(cells) };
}

function weightMatrix(weights: Float32Array[]): Matrix<Float32Array> {
  const [rows, cols] = [weights[0].length, weights.length];
  return { data: new Float32Array(rows * cols).map((_, at) => weights[at % cols][Math.floor(at / cols)]), rows, cols };
}

export class Scene {
  readonly fine: Layer;
  /** Per cell, the standard deviation of its noise, which is at least 1; and the median over the cells. */
  readonly cellNoise: Float32Array;
  medianCellNoise = 1;
  private readonly coarse: Layer;
  /** The probes, as indices into a picture of cells, and the coarse layer at those. */
  private readonly probes: Int32Array;
  private probed: DeviceMatrix[] = [];
  private readonly values: Float32Array;
  /** Room for the fine layer's noise on the host. */
  private readonly noise: Float32Array;

  constructor(
    private readonly context: VideoContext,
    readonly rank: number,
    readonly scales: CapScales,
  ) {
    const { backend, grid, cells } = context;
    const blank = (rows: number, cols: number): DeviceMatrix =>
      backend.upload({ data: new Uint8Array(rows * cols), rows, cols });
    const layer = (own: Grid): Layer => ({
      grid: own,
      basis: blank(rank, own.channels * own.pixels),
      noise: blank(2, own.pixels),
    });
    this.fine = layer(grid);
    this.coarse = layer(cells);
    this.noise = new Float32Array(2 * grid.pixels);
    this.cellNoise = new Float32Array(cells.pixels);
    const { columns, width } = cells;
    this.probes = chooseCellProbes(context).map((value) => Math.floor(value / columns) * width + (value % columns));
    this.values = new Float32Array(this.probes.length);
  }

  /** Least squares on the frames. A pixel that all of them exclude keeps its first component. */
  fit(frames: AlignedFrame[], weights: Float32Array[]): Promise<void> {
    const shrinkage = this.perComponent(0, SHRINKAGE);
    return this.learn(frames, weights, {
      stiffness: this.perComponent(TINY_PENALTY, TINY_PENALTY),
      shrinkage,
      noiseMemory: TINY_PENALTY,
    });
  }

  /** Takes in one more frame, which weighs 1 where the model so far weighs `memory`. */
  update(frame: AlignedFrame, weights: Float32Array, memory: number): Promise<void> {
    // Weights beyond those of the samples would otherwise pull the model all the way to this one frame.
    const leverage = Math.max(
      1,
      weights.reduce((total, weight) => total + weight ** 2, 0),
    );
    const stiffness = this.perComponent(memory * leverage, memory * leverage);
    return this.learn([frame], [weights], { stiffness, shrinkage: this.perComponent(0, 0), noiseMemory: NOISE_MEMORY });
  }

  /** Moves the background by a share of the way to the frame, in every light alike. */
  adopt(frame: AlignedFrame, weights: Float32Array, share: number): Promise<void> {
    const stiffness = this.perComponent(TINY_PENALTY + (weights[0] ** 2 * (1 - share)) / share, HUGE_PENALTY);
    return this.learn([frame], [weights], { stiffness, shrinkage: this.perComponent(0, 0), noiseMemory: HUGE_PENALTY });
  }

  /** Capped regression from `start`, on the cells where `excludedCells` is 0. A cap that `widens` can follow a jump. */
  async fitWeights(
    cells: Uint8Array,
    start: Float32Array,
    excludedCells?: Uint8Array,
    widens = true,
  ): Promise<LightingFit> {
    const { backend } = this.context;
    const [basis, gains] = this.probed;
    const lines = {
      data: backend.upload(rowVector(this.included(cells, excludedCells))),
      basis,
      weights: backend.upload({ data: start, rows: this.rank, cols: 1 }),
    };
    let misfit = 0;
    for (let step = 0; step < MOST_STEPS; step++) {
      const { spread, fall, squares } = await backend.regress(lines, {
        ...RULE,
        widening: widens ? RULE.widening : 0,
        gains,
      });
      misfit = SIGMA_PER_SPREAD * spread[0];
      if (fall[0] <= LEAST_FALL * squares[0] || (misfit < 1 && step > 0)) break;
    }
    const weights = await backend.download(lines.weights);
    backend.release(lines.data, lines.weights);
    return { weights, misfit };
  }

  /** Per cell, with no padding, the noise of its pixels. Roots are averaged, so that one noisy line does not decide. */
  async pixelNoiseByCell(): Promise<Float32Array> {
    const { backend, grid, cells, cellSize } = this.context;
    const noise = await backend.download(this.fine.noise, this.noise);
    const sums = new Float32Array(cells.columns * cells.rows);
    for (let y = 0; y < grid.rows; y += 2) {
      const row = Math.floor(y / cellSize) * cells.columns;
      for (let x = 0, at = y * grid.width; x < grid.columns; x += 2, at += 2) {
        sums[row + ((x / cellSize) | 0)] += Math.sqrt(Math.sqrt(noise[at] + noise[grid.pixels + at]));
      }
    }
    for (let cell = 0; cell < sums.length; cell++) sums[cell] = ((4 * sums[cell]) / cellSize ** 2) ** 2;
    return sums;
  }

  /** Faint or lingering objects pass for noise, along their paths alone. So small noise is cut to the median around it. */
  async trimNoise(): Promise<void> {
    const { backend, grid, settings } = this.context;
    const { columns, rows, width, pixels } = grid;
    const noise = await backend.download(this.fine.noise, this.noise);
    const around = new Float64Array(Math.ceil((TRIM_BLOCK + 2 * TRIM_REACH) / TRIM_STEP) ** 2);
    const most = settings.contrast.mostTrimmed ** 2;
    for (let top = 0; top < rows; top += TRIM_BLOCK) {
      for (let left = 0; left < columns; left += TRIM_BLOCK) {
        const [right, bottom] = [left + TRIM_BLOCK, top + TRIM_BLOCK];
        let count = 0;
        for (let y = Math.max(0, top - TRIM_REACH); y < Math.min(rows, bottom + TRIM_REACH); y += TRIM_STEP) {
          for (let x = Math.max(0, left - TRIM_REACH); x < Math.min(columns, right + TRIM_REACH); x += TRIM_STEP)
            around[count++] = noise[y * width + x];
        }
        const limit = median(around.subarray(0, count));
        for (let row = top * width; row < Math.min(rows, bottom) * width; row += width) {
          for (let at = row + left; at < row + right; at++)
            if (noise[at] < most) noise[at] = Math.min(noise[at], limit);
        }
      }
    }
    backend.release(this.fine.noise);
    this.fine.noise = backend.upload({ data: noise, rows: 2, cols: pixels });
  }

  release(): void {
    this.context.backend.release(
      this.fine.basis,
      this.fine.noise,
      this.coarse.basis,
      this.coarse.noise,
      ...this.probed,
    );
  }

  private included(cells: Uint8Array, excludedCells?: Uint8Array): Float32Array {
    const { values, probes } = this;
    const { pixels } = this.context.cells;
    let excludedCount = 0;
    for (let i = 0, plane = 0; i < probes.length; i++) {
      while (probes[i] >= plane + pixels) plane += pixels;
      const hidden = excludedCells !== undefined && excludedCells[probes[i] - plane] !== 0;
      values[i] = hidden ? NaN : cells[probes[i]];
      if (hidden) excludedCount++;
    }
    return excludedCount > MOST_EXCLUDED * probes.length ? this.included(cells) : values;
  }

  private perComponent(first: number, others: number): number[] {
    return Array.from({ length: this.rank }, (_, k) => (k === 0 ? first : others));
  }

  private async learn(
    frames: AlignedFrame[],
    weights: Float32Array[],
    rule: Pick<LayerUpdate, 'stiffness' | 'shrinkage' | 'noiseMemory'>,
  ): Promise<void> {
    const { backend } = this.context;
    const update = { ...rule, weights: weightMatrix(weights) };
    const all = (part: keyof AlignedFrame): Uint8Array[] => frames.map((frame) => frame[part]);
    await backend.learn(this.fine, { ...update, pictures: all('picture'), masks: all('excluded') });
    await backend.learn(this.coarse, { ...update, pictures: all('cells'), masks: all('excludedCells') });

    await this.updateProbes();
  }

  private async updateProbes(): Promise<void> {
    const { probes, rank, cellNoise } = this;
    const { backend, cells } = this.context;
    const [basis, noise] = [await backend.download(this.coarse.basis), await backend.download(this.coarse.noise)];
    for (let cell = 0; cell < cells.pixels; cell++)
      cellNoise[cell] = Math.sqrt(1 + noise[cell] + noise[cells.pixels + cell]);
    const data = new Float32Array(rank * probes.length);
    const gains = new Float32Array(probes.length);
    for (let i = 0; i < probes.length; i++) {
      for (let k = 0; k < rank; k++) data[k * probes.length + i] = basis[k * this.coarse.basis.cols + probes[i]];
      gains[i] = 1 / cellNoise[probes[i] % cells.pixels];
    }
    this.medianCellNoise = 1 / quantile(gains, 0.5);
    backend.release(...this.probed);
    this.probed = [backend.upload({ data, rows: rank, cols: probes.length }), backend.upload(rowVector(gains))];
  }
}
