// One run of ffmpeg that turns a video stream into frames with their times.
import { InputError } from '../../core/errors.js';
import { GOLDEN_SHARE } from '../../core/statistics.js';
import { isSmall, sampledIndices, valuesPerFrame } from '../../video/clip.js';
import type { Clip, Frame, FrameFormat, Pixels } from '../../video/clip.js';
import { inBytes } from '../../video/depth.js';
import { FrameChannel } from './frame-channel.js';
import type { Ffmpeg, FfmpegFinder } from './locate.js';
import { FfmpegProcess, rawOutput } from './process.js';
import type { StreamInfo } from './stream-info.js';

export interface ReadOptions {
  grey: boolean;
  /** Whether to use what there is of a truncated file. */
  partial: boolean;
  threads: number;
  /** Gives the factor by which ffmpeg may shrink frames, where no picture is wanted at full size. */
  shrink?: (format: FrameFormat) => number;
  findFfmpeg: FfmpegFinder;
  signal?: AbortSignal;
}

interface VideoSource {
  ffmpeg: Ffmpeg;
  /** For messages. */
  name: string;
  info: StreamInfo;
  /** The arguments that name the input. */
  input: string[];
  /** For input that comes through ffmpeg's standard input: writes it there. */
  send?: (decoder: FfmpegProcess) => Promise<void>;
}

// Passes every frame and logs its time. `showinfo` would too, but in older builds it also checksums the frame.
const LOG_TIMES = "select='1+isnan(print(t))'";
const TIME_LINE = /^(?:\[Eval @ [^\]]*\] )?\[info\] (-?[\d.]+|-?nan)$/;
/** How ffmpeg exits when it has read a file to the end, and most of it would not decode. */
const MANY_ERRORS = 69;
// In pixels. Frames of this size take longer to decode than to model.
const LARGE_FRAME = 500_000;
const MOST_THREADS = 16;
const TIME_TIMEOUT_MS = 10_000;
const DAMAGE_LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[(?:error|fatal)\] (.*)/;

/** `sampledIndices` as an ffmpeg expression, so that the other frames are neither converted nor piped. */
function selection(stride: number, paired: boolean): string {
  const isSample = (index: string): string => {
    const stretch = `floor(${index}/${stride})`;
    const first = `ceil(${stretch}*${stride})`;
    const length = `(ceil((${stretch}+1)*${stride})-${first})`;
    return `eq(${index},${first}+floor(mod(${stretch}*${GOLDEN_SHARE},1)*${length}))`;
  };
  return `select='${paired ? `max(${isSample('n')},${isSample('(n+1)')})` : isSample('n')}'`;
}

/** The frames' times, which arrive on another pipe than their pixels and may lag behind them. */
class TimeQueue {
  private readonly times: number[] = [];
  private wake?: () => void;
  private closed = false;

  add(seconds: number): void {
    this.times.push(seconds);
    this.wake?.();
  }

  close(): void {
    this.closed = true;
    this.wake?.();
  }

  /** NaN if there is none. An ffmpeg whose log has another form must not stall the job. */
  async next(): Promise<number> {
    if (this.times.length === 0 && !this.closed) {
      // The second turn of the event loop reads what arrived while the process was suspended.
      const timeout = setTimeout(() => setImmediate(() => this.times.length === 0 && this.close()), TIME_TIMEOUT_MS);
      await new Promise<void>((wake) => (this.wake = wake));
      clearTimeout(timeout);
    }
    return this.times.shift() ?? NaN;
  }
}

function decodingArguments(source: VideoSource, clip: Clip<Pixels>, threads: number, sampling: string[]): string[] {
  const { ffmpeg, info } = source;
  const shrinks = clip.width < info.width;
  const scale = [`scale=${clip.width}:${clip.height}`];
  if (shrinks) scale.push('flags=area');
  if (info.untaggedHd) scale.push('in_color_matrix=bt709');
  // A core is left to the model, unless that would only wait for the decoder: during sampling, or with large frames.
  const leavesCore = sampling.length === 0 && !isSmall(clip) && info.width * info.height < LARGE_FRAME;
  const own = Math.min(Math.max(1, threads - Number(leavesCore)), MOST_THREADS);
  const threading = ['-filter_threads', String(shrinks ? 1 : Math.ceil(own / 2)), '-threads', String(own)];
  // Shrinking smooths the edges of blocks anyway, and no other frame is built on these.
  const skipDeblocking = 3 * clip.width <= info.width ? ['-skip_loop_filter', 'noref'] : [];
  // From a factor of 4, every other row gives much the same means in half the time.
  const thinning = 4 * (clip.height - 1) < info.height ? ['field=top'] : [];
  const filters = ['-vf', [...sampling, LOG_TIMES, ...thinning, scale.join(':')].join(',')];
  return [
    ...threading,
    ...skipDeblocking,
    ...source.input,
    '-map',
    `0:${info.index}`,
    ...filters,
    ...rawOutput(ffmpeg, clip, info.deep),
  ];
}

async function* decode(
  source: VideoSource,
  clip: Clip<Pixels>,
  { signal, threads }: ReadOptions,
  stride: number,
  paired: boolean,
): AsyncGenerator<Frame<Pixels>> {
  const { ffmpeg, name, info } = source;
  const times = new TimeQueue();
  let damage: string | undefined;
  const noteLine = (line: string): void => {
    const time = TIME_LINE.exec(line)?.[1];
    if (time) times.add(Number(time));
    else damage ??= DAMAGE_LINE.exec(line)?.[1];
  };
  const args = decodingArguments(source, clip, threads, stride > 1 ? [selection(stride, paired)] : []);
  const channel = await FrameChannel.open(valuesPerFrame(clip) * (info.deep ? 2 : 1));
  const decoder = new FfmpegProcess(ffmpeg, args, signal, noteLine, channel);
  decoder.child.stderr.once('close', () => times.close());
  // The input may never end, so its sending is not waited for. A failure is raised after the frames before it.
  let failure: unknown;
  void source
    .send?.(decoder)
    .catch((error) => (failure = error))
    .finally(() => decoder.child.stdin.end());

  try {
    let count = 0;
    let start: number | undefined;
    const indices = sampledIndices(Infinity, stride, paired);
    for await (const bytes of channel.frames(decoder.child.stdout)) {
      const [index, logged] = [indices.next().value as number, await times.next()];
      const time = Number.isNaN(logged) ? index / clip.framesPerSecond : logged;
      count++;
      yield { index, pixels: info.deep ? new Uint16Array(bytes.buffer) : bytes, seconds: time - (start ??= time) };
    }
    const code = await decoder.ended;
    signal?.throwIfAborted();
    if (failure) throw failure;
    if (typeof code !== 'number' || (code !== 0 && !(damage && (code === MANY_ERRORS || count === 0)))) {
      throw new Error(`ffmpeg was stopped while decoding ${name} (${code}); run the job again`);
    }
    if (count === 0 && stride <= 1)
      throw new InputError(`${name} cannot be decoded (${damage ?? 'it gave no frame'}); copy or export it again`);
    if (stride <= 1) clip.frameCount = count;
    // That a file is truncated explains its damage too.
    if (damage && !clip.warnings.some((warning) => warning.startsWith(`${name} is `)))
      clip.warnings.push(`${name} is damaged (${damage}); what could be decoded was used`);
  } finally {
    await decoder.stop();
  }
}

export async function ffmpegClip(
  source: VideoSource,
  timing: Pick<Clip, 'frameCount' | 'framesPerSecond' | 'even' | 'isLive'>,
  options: ReadOptions,
): Promise<Clip> {
  const { width, height, grey, deep, pixelAspect } = source.info;
  const channels = options.grey || grey ? 1 : 3;
  const factor = options.shrink?.({ width, height, channels }) ?? 1;
  const clip: Clip<Pixels> = {
    width: Math.ceil(width / factor),
    height: Math.ceil(height / factor),
    channels,
    pixelAspect,
    ...timing,
    original: factor > 1 || timing.isLive ? { width, height } : undefined,
    warnings: [],
    read: (stride, paired = false) => decode(source, clip, options, stride, paired),
  };
  return deep ? inBytes(clip) : (clip as Clip);
}
