import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { valuesPerFrame, type FrameFormat } from '../../video/clip.js';
import type { FrameChannel } from './frame-channel.js';
import type { Ffmpeg } from './locate.js';

const KEPT_ERROR_LINES = 20;
const BANNER_LINES = 12;
const ERROR_LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[(?:warning|error|fatal|panic)\] (.*)/;

/** A running ffmpeg. Whoever starts one calls `stop` when done, however things went. */
export class FfmpegProcess {
  /** Its standard output is null where a channel carries that. */
  readonly child: ChildProcessByStdio<Writable, Readable | null, Readable>;
  /** Its latest warnings and errors. */
  readonly errorLines: string[] = [];
  /** Its first lines, which give its version and its libraries. */
  banner = '';
  /** Its exit code, or the signal or system error that ended it, once its output has been read. */
  readonly ended: Promise<number | string>;

  constructor(
    ffmpeg: Pick<Ffmpeg, 'path'>,
    args: string[],
    signal?: AbortSignal,
    onLogLine?: (line: string) => void,
    private readonly channel?: FrameChannel,
  ) {
    if (signal?.aborted) channel?.close();
    signal?.throwIfAborted();
    this.child = spawn(ffmpeg.path, ['-nostdin', '-nostats', '-loglevel', 'repeat+level+info', ...args], {
      env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
      stdio: ['pipe', channel?.writeEnd ?? 'pipe', 'pipe'],
      windowsHide: true,
      // Ctrl-C is ours to act on: a stream's encoders must go on until they have its last frame.
      detached: process.platform !== 'win32',
    }) as FfmpegProcess['child'];
    // The channel ends when ffmpeg does, once it holds the only write end.
    channel?.writeEnd?.destroy();
    const kill = (): void => void this.child.kill('SIGKILL');
    signal?.addEventListener('abort', kill);
    this.ended = new Promise<number | string>((resolve) => {
      this.child.once('error', (error) => resolve(error.message));
      this.child.once('close', (code, killer) => resolve(code ?? `signal ${killer}`));
    }).finally(() => signal?.removeEventListener('abort', kill));

    // A broken pipe only echoes the exit, which is reported with ffmpeg's own words.
    this.child.stdin.on('error', () => undefined);
    let lines = 0;
    createInterface({ input: this.child.stderr }).on('line', (line) => {
      if (lines++ < BANNER_LINES) this.banner += `${line}\n`;
      onLogLine?.(line);
      const errorLine = ERROR_LINE.exec(line)?.[1];
      if (errorLine && this.errorLines.push(errorLine) > KEPT_ERROR_LINES) this.errorLines.shift();
    });
  }

  /** Resolves when ffmpeg has taken the bytes, to false if it has gone. */
  write(bytes: Uint8Array): Promise<boolean> {
    return new Promise((resolve) => this.child.stdin.write(bytes, (error) => resolve(!error)));
  }

  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    this.child.stdin.destroy();
    this.child.stdout?.destroy();
    this.channel?.close();
    await this.ended;
  }
}

// Waiting frames take at most so many bytes in ffmpeg.
const QUEUE_BYTES = 1 << 21;

/** Passes every frame, with its time. Uneven frames that round to one tick of a coarser clock would be reported as damage. */
export const inMicroseconds = (ffmpeg: Ffmpeg): string[] => [...ffmpeg.everyFrame, '-enc_time_base', '1:1000000'];

/**
 * The output arguments that give a `FrameChannel` every frame as plain bytes. Small frames are written by a thread of their
 * own, so that decoding goes on while the reader is busy. More threads for so little work only cost time.
 */
export function rawOutput(ffmpeg: Ffmpeg, format: FrameFormat, deep = false): string[] {
  const queue = Math.min(16, Math.floor(QUEUE_BYTES / valuesPerFrame(format)));
  const muxer =
    queue > 1 ? ['-f', 'fifo', '-fifo_format', 'rawvideo', '-queue_size', String(queue)] : ['-f', 'rawvideo'];
  const layout = format.channels === 1 ? (deep ? 'gray16le' : 'gray') : deep ? 'rgb48le' : 'rgb24';
  const pixels = ['-c:v', 'rawvideo', '-threads', '1', '-pix_fmt', layout];
  return [...inMicroseconds(ffmpeg), ...pixels, ...muxer, 'pipe:1'];
}
