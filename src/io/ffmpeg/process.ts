import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Ffmpeg } from './locate.js';

const KEPT_COMPLAINTS = 20;
const COMPLAINT = /^(?:\[[^\]]* @ [^\]]*\] )*\[(?:warning|error|fatal|panic)\] (.*)/;

/** A running ffmpeg. Whoever starts one calls `stop` when done, however things went. */
export class FfmpegProcess {
  readonly child: ChildProcessWithoutNullStreams;
  /** Its latest warnings and errors. */
  readonly complaints: string[] = [];
  /** Its exit code, or the signal or system error that ended it, once its output has been read. */
  readonly ended: Promise<number | string>;

  constructor(ffmpeg: Ffmpeg, args: string[], signal?: AbortSignal, onLogLine?: (line: string) => void) {
    signal?.throwIfAborted();
    this.child = spawn(
      ffmpeg.path,
      ['-hide_banner', '-nostdin', '-nostats', '-loglevel', 'repeat+level+info', ...args],
      {
        env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
        windowsHide: true,
      },
    );
    const kill = (): void => void this.child.kill('SIGKILL');
    signal?.addEventListener('abort', kill);
    this.ended = new Promise<number | string>((settle) => {
      this.child.once('error', (error) => settle(error.message));
      this.child.once('close', (code, killer) => settle(code ?? `signal ${killer}`));
    }).finally(() => signal?.removeEventListener('abort', kill));

    // A broken pipe only echoes the exit, which is reported with ffmpeg's own words.
    this.child.stdin.on('error', () => undefined);
    createInterface({ input: this.child.stderr }).on('line', (line) => {
      onLogLine?.(line);
      const complaint = COMPLAINT.exec(line)?.[1];
      if (complaint && this.complaints.push(complaint) > KEPT_COMPLAINTS) this.complaints.shift();
    });
  }

  /** Resolves when ffmpeg has taken the bytes, to false if it has gone. */
  write(bytes: Uint8Array): Promise<boolean> {
    return new Promise((settle) => this.child.stdin.write(bytes, (error) => settle(!error)));
  }

  /** Cuts its output into frames, all in one buffer. */
  async *frames(size: number): AsyncGenerator<Uint8Array> {
    const frame = new Uint8Array(size);
    let filled = 0;
    for await (const chunk of this.child.stdout as AsyncIterable<Buffer>) {
      for (let at = 0; at < chunk.length;) {
        const copied = chunk.copy(frame, filled, at);
        at += copied;
        filled = (filled + copied) % size;
        if (filled === 0) yield frame;
      }
    }
  }

  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    this.child.stdin.destroy();
    this.child.stdout.destroy();
    await this.ended;
  }
}

export function pixelFormat(channels: number): string {
  return channels === 1 ? 'gray' : 'rgb24';
}

/** The output arguments that give `FfmpegProcess.frames` every frame as plain bytes. */
export function rawOutput(ffmpeg: Ffmpeg, channels: number): string[] {
  return [...ffmpeg.everyFrame, '-f', 'rawvideo', '-pix_fmt', pixelFormat(channels), 'pipe:1'];
}
