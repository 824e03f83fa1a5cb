import { InputError } from '../../core/errors.js';
import { GOLDEN_SHARE } from '../../core/statistics.js';
import { valuesPerFrame, type Clip, type Frame } from '../../video/clip.js';
import type { Ffmpeg, FfmpegFinder } from './locate.js';
import { inputArguments, probeVideo, type VideoFacts } from './probe.js';
import { FfmpegProcess, rawOutput } from './process.js';

export interface ReadOptions {
  grey: boolean;
  /** Whether to use what there is of a truncated file. */
  partial: boolean;
  threads: number;
  findFfmpeg: FfmpegFinder;
  signal?: AbortSignal;
}

// Passes every frame and logs its time. `showinfo` would too, but in older builds it also checksums the frame.
const LOG_TIMES = "select='1+isnan(print(t))'";
const TIME_LINE = /^(?:\[Eval @ [^\]]*\] )?\[info\] (-?[\d.]+|-?nan)$/;
const TIME_PATIENCE_MS = 10_000;
const DAMAGE_LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[error\] (.*)/;

/** `sampledIndices` as an ffmpeg expression, so that the other frames are neither converted nor piped. */
function selection(stride: number): string {
  const stretch = `floor(n/${stride})`;
  const first = `ceil(${stretch}*${stride})`;
  const length = `(ceil((${stretch}+1)*${stride})-${first})`;
  return `select='eq(n,${first}+floor(mod(${stretch}*${GOLDEN_SHARE},1)*${length}))'`;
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

  /** NaN if there is none. An ffmpeg that words its log otherwise must not stall the job. */
  async next(): Promise<number> {
    if (this.times.length === 0 && !this.closed) {
      // The second turn of the event loop reads what arrived while the process was suspended.
      const patience = setTimeout(() => setImmediate(() => this.times.length === 0 && this.close()), TIME_PATIENCE_MS);
      await new Promise<void>((wake) => (this.wake = wake));
      clearTimeout(patience);
    }
    return this.times.shift() ?? NaN;
  }
}

class VideoFile implements Clip {
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3;
  readonly framesPerSecond: number;
  readonly warnings: string[] = [];
  frameCount: number;

  constructor(
    private readonly ffmpeg: Ffmpeg,
    private readonly path: string,
    facts: VideoFacts,
    private readonly options: ReadOptions,
  ) {
    this.width = facts.width;
    this.height = facts.height;
    this.channels = options.grey || facts.grey ? 1 : 3;
    this.framesPerSecond = facts.framesPerSecond;
    this.frameCount = facts.packets;
    if (facts.truncated) this.warnings.push(`${path} is truncated; the frames before the cut were used`);
  }

  async *read(stride: number): AsyncGenerator<Frame> {
    const { signal, threads } = this.options;
    const filters = [...(stride > 1 ? [selection(stride)] : []), LOG_TIMES, `scale=${this.width}:${this.height}`];
    const input = ['-threads', String(Math.min(threads, 16)), ...inputArguments(this.path)];
    const output = rawOutput(this.ffmpeg, this.channels);
    const times = new TimeQueue();
    let damage: string | undefined;
    const decoder = new FfmpegProcess(this.ffmpeg, [...input, '-vf', filters.join(','), ...output], signal, (line) => {
      const time = TIME_LINE.exec(line)?.[1];
      if (time) times.add(Number(time));
      else damage ??= DAMAGE_LINE.exec(line)?.[1];
    });
    decoder.child.stderr.once('close', () => times.close());

    try {
      let count = 0;
      let start: number | undefined;
      for await (const pixels of decoder.frames(valuesPerFrame(this))) {
        const logged = await times.next();
        const time = Number.isNaN(logged) ? count / this.framesPerSecond : logged;
        count++;
        yield { pixels, seconds: time - (start ??= time) };
      }
      const code = await decoder.ended;
      signal?.throwIfAborted();
      if (typeof code !== 'number') throw new Error(`ffmpeg was stopped while decoding ${this.path} (${code})`);
      if (code !== 0) {
        throw new InputError(`${this.path} cannot be decoded (${decoder.complaints.at(-1)}); copy or export it again`);
      }
      if (stride <= 1) this.frameCount = count;
      if (damage && this.warnings.length === 0)
        this.warnings.push(`${this.path} is damaged (${damage}); what could be decoded was used`);
    } finally {
      await decoder.stop();
    }
  }
}

export async function openVideoFile(path: string, options: ReadOptions): Promise<Clip> {
  const ffmpeg = await options.findFfmpeg();
  const facts = await probeVideo(ffmpeg, path, options.signal);
  if (facts.truncated && !options.partial) {
    throw new InputError(
      `${path} is truncated after ${facts.packets} frames; copy it again, or use those frames with --partial`,
    );
  }
  return new VideoFile(ffmpeg, path, facts, options);
}
