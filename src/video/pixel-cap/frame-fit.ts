// A frame against the scene as a whole: its shift, its light, and whether the scene explains it.
import type { Shift } from '../../backend/host/picture-kernels.js';
import type { VideoContext } from '../context.js';
import { isShifted } from '../detection.js';
import type { Aligner } from './alignment.js';
import type { FittedScene } from './learn-scene.js';
import type { LightingFit, AlignedFrame } from './scene.js';

export interface FrameFit extends LightingFit {
  frame: AlignedFrame;
  shift: Shift;
  /** Whether the scene fails to explain the picture as a whole. */
  unexplained: boolean;
  /** Whether objects hide so much that the light cannot be told. The frame then keeps the last one's weights. */
  occluded: boolean;
}

export type LastFit = Pick<FrameFit, 'weights' | 'shift' | 'unexplained'>;

/** A scene that is less like its own samples than this has too little texture to be recognised by. */
export const RECOGNISABLE_SIMILARITY = 0.5;
// Above this misfit, a frame's texture is compared with the scene's.
const SUSPECT_MISFIT = 2;

export class FrameFitter {
  constructor(
    private readonly context: VideoContext,
    private readonly aligner: Aligner,
    private readonly fitted: FittedScene,
  ) {}

  /** Aligns a picture and takes its cells, in the buffers of `into`. */
  align(picture: Uint8Array, into: AlignedFrame, guess: Shift): Pick<FrameFit, 'frame' | 'shift'> {
    const { kernels, cells, cellSize } = this.context;
    const shift = this.aligner.shiftOf(picture, guess);
    if (isShifted(shift)) kernels.translate(into.picture, picture, shift);
    const frame = isShifted(shift) ? into : { ...into, picture };
    kernels.shrink(frame.cells, cells, frame.picture, cellSize);
    return { frame, shift };
  }

  /** `excludedCells` are those of the frame before, if this one follows it. */
  async fit(picture: Uint8Array, into: AlignedFrame, last: LastFit, excludedCells?: Uint8Array): Promise<FrameFit> {
    const { scene, exposures } = this.fitted;
    const { sceneChange, occlusion } = this.context.settings;
    const { frame, shift } = this.align(picture, into, last.shift);
    const { weights, misfit } = await scene.fitWeights(frame.cells, last.weights, excludedCells);
    if (this.fitted.isCrowded && misfit > occlusion.misfit) {
      // The few cells that show the scene can follow a drift of the light. Their texture is too little to tell more by.
      const near = await scene.fitWeights(frame.cells, last.weights, excludedCells, false);
      return { frame, shift, weights: near.weights, misfit: 0, unexplained: false, occluded: true };
    }
    // Comparing textures takes time, and a frame that fits as well as the last needs none.
    const compares = this.aligner.matchedPoorly || misfit > SUSPECT_MISFIT || !excludedCells || last.unexplained;
    const kept = compares ? this.keptSimilarity(frame) : 1;
    const unexplained =
      misfit > sceneChange.misfit ||
      weights[0] < exposures[0] ||
      weights[0] > exposures[1] ||
      kept < sceneChange.keptSimilarity;
    const occluded = misfit > occlusion.misfit && kept < occlusion.keptSimilarity;
    return {
      frame,
      shift,
      unexplained,
      occluded,
      ...(occluded ? { weights: last.weights, misfit: 0 } : { weights, misfit }),
    };
  }

  /** A frame's similarity to the scene, over that of a clear sample. */
  keptSimilarity({ picture }: AlignedFrame): number {
    const { similarity } = this.fitted;
    return similarity > RECOGNISABLE_SIMILARITY ? this.aligner.similarity(picture) / similarity : 1;
  }
}
