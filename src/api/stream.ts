import { InputError } from '../core/errors.js';
import { warn as emitWarning } from '../platform/runtime.js';
import { DEFAULT_FRAME_RATE } from '../video/clip.js';
import { PixelSeparator } from '../video/pixel-cap/pixel-separator.js';
import { liveSource, WARM_UP } from '../video/pixel-cap/frame-source.js';
import { separateFrames, type SeparatedFrame } from '../video/separate.js';
import { openPipeline } from '../video/separator.js';
import { VIDEO_SETTINGS } from '../video/settings.js';
import { checkFormat } from '../jobs/video/decoded.js';
import { abortable, checkedFrames, type LiveVideo } from '../jobs/video/live-frames.js';
import { backendFor, checkOptions, startRun } from '../jobs/options.js';
import { shrinkWarning, tauScaleWarning } from '../jobs/video/model-warnings.js';
import { STREAM_RULES, type PictureName, type StreamOptions } from '../jobs/video/stream-options.js';
import { pixelWorkload, shrinkOf } from '../jobs/video/video-options.js';
import { openView } from '../jobs/video/view.js';

export type { StreamOptions };

/** One frame's results. The arrays are the caller's to keep. */
export type StreamedFrame = Omit<SeparatedFrame, PictureName | 'width' | 'height'> &
  Partial<Pick<SeparatedFrame, PictureName>>;

/**
 * Splits the frames of a live camera into background and foreground, one at a time. The first result waits until the scene
 * has been learnt from `warmUp` frames. A frame is read only when a result is asked for, so a slow consumer slows the source.
 * Leaving the loop closes the source and frees the model.
 *
 * @param video - The frames, as any iterable or async iterable, with their width, height and channels.
 * @param options - The model's options, and which `pictures` to draw beside the mask.
 * @returns Each frame's mask, pictures and share of foreground, in order. The arrays are the caller's to keep.
 * @throws `InputError` if a frame or the options cannot be used.
 *
 * @example
 * import { streamBackground } from 'capfit';
 *
 * // A grey scene, in which a bright band appears at frame 55.
 * async function* camera() {
 *   for (let i = 0; i < 60; i++) yield new Uint8Array(64 * 48).fill(90).fill(250, 0, i < 55 ? 0 : 64 * 12);
 * }
 * for await (const frame of streamBackground({ frames: camera(), width: 64, height: 48, channels: 1 })) {
 *   if (frame.foregroundFraction > 0.1) console.log(frame.index); // 55, 56, 57, 58, 59
 * }
 */
export async function* streamBackground(
  video: LiveVideo,
  options: StreamOptions = {},
): AsyncGenerator<StreamedFrame, void> {
  checkOptions(options, STREAM_RULES);
  if (typeof video === 'string')
    throw new InputError('streamBackground takes decoded frames; for a file, use extractBackground with onFrame');
  const given = Object(video?.frames);
  checkFormat(video, Symbol.asyncIterator in given || Symbol.iterator in given, 'the stream must be');
  const { rank = 'auto', tau = 'auto', pictures = ['background'], warmUp = WARM_UP, grey, signal } = options;
  const run = startRun(options);
  const format = { width: video.width, height: video.height, channels: grey ? 1 : video.channels } as const;
  const factor = shrinkOf(format, options);
  const view = await openView(options, format);
  const { onWarning = emitWarning } = options;
  const warn = (warning: string | undefined): void => void (warning && onWarning(warning));
  [tauScaleWarning(tau), ...view.warnings, shrinkWarning(format, options, false)].forEach(warn);
  const source = checkedFrames(video, options, warn);
  const frameSource = liveSource(abortable(source, signal), warmUp);

  const backend = await backendFor(options, pixelWorkload(format, factor));
  try {
    const pipeline = openPipeline({ backend, run, settings: VIDEO_SETTINGS, format, factor, ignored: view.ignored });
    const framesPerSecond = video.framesPerSecond ?? DEFAULT_FRAME_RATE;
    const separator = new PixelSeparator(pipeline, frameSource, { ...view, rank, tau, framesPerSecond, warn });
    let isEmpty = true;
    for await (const frame of separateFrames(pipeline, separator, frameSource.frames())) {
      isEmpty = false;
      const { index, seconds, foregroundFraction, outlier } = frame;
      const copies = { input: frame.input.slice(), mask: frame.mask.slice() };
      const drawn = Object.fromEntries(pictures.map((name) => [name, frame[name].slice()]));
      await run.checkpoint({ stage: 'separating', done: index + 1 });
      yield { index, seconds, foregroundFraction, outlier, ...copies, ...drawn };
    }
    if (!isEmpty) separator.finish();
  } finally {
    await backend.close();
    // After an abort the source may still be waiting for a frame, and closes once that comes.
    const closed = source.return(undefined);
    if (signal?.aborted) closed.catch(() => undefined);
    else await closed;
  }
}
