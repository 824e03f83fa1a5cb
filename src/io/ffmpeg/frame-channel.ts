// Carries ffmpeg's output into frame buffers. Node reads a child's own pipe into a new 64 KiB buffer each time, which costs
// more than the model does; a socket of our own can be read straight into the frame.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';

// The decoder may be so many bytes ahead, rounded up to whole frames.
const AHEAD_BYTES = 1 << 21;
const MOST_AHEAD = 16;
// In bytes. Systems cut a longer path short.
const MAX_SOCKET_PATH = 100;

export class FrameChannel {
  /** The end that ffmpeg writes to. Where no socket can be made it is absent, and ffmpeg's pipe serves. */
  writeEnd?: Socket;
  private readEnd?: Socket;
  private readonly ring: Uint8Array[];
  /** Frames that have come whole, and frames that the reader has done with. */
  private arrived = 0;
  private released = 0;
  private filled = 0;
  private closed = false;
  private wake?: () => void;

  private constructor(private readonly size: number) {
    const count = 1 + Math.min(MOST_AHEAD, Math.ceil(AHEAD_BYTES / size));
    this.ring = Array.from({ length: count }, () => new Uint8Array(size));
  }

  static async open(size: number): Promise<FrameChannel> {
    const channel = new FrameChannel(size);
    if (process.platform !== 'win32') await channel.connect().catch(() => channel.close());
    return channel;
  }

  /** A frame is valid until the next one is asked for. `pipe` is ffmpeg's standard output, where there is no socket. */
  async *frames(pipe: Readable | null): AsyncGenerator<Uint8Array> {
    if (pipe) return yield* this.framesOf(pipe);
    while (this.released < this.arrived || !this.closed) {
      if (this.released === this.arrived) await new Promise<void>((wake) => (this.wake = wake));
      else {
        yield this.ring[this.released % this.ring.length];
        this.released++;
        this.readEnd?.resume();
      }
    }
  }

  close(): void {
    this.writeEnd?.destroy();
    this.readEnd?.destroy();
    this.writeEnd = undefined;
  }

  private async *framesOf(pipe: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
    for await (const chunk of pipe) {
      for (let at = 0; at < chunk.length;) {
        const copied = chunk.copy(this.ring[0], this.filled, at);
        at += copied;
        this.filled = (this.filled + copied) % this.size;
        if (this.filled === 0) yield this.ring[0];
      }
    }
  }

  /** The socket lies in a folder that only this user may enter, and only until both ends are joined. */
  private async connect(): Promise<void> {
    const folder = await mkdtemp(join(tmpdir(), 'capfit-'));
    const path = join(folder, 's');
    const server = createServer({ pauseOnConnect: true });
    try {
      if (Buffer.byteLength(path) > MAX_SOCKET_PATH) return;
      // In a cluster's worker the primary would otherwise own the socket.
      await once(server.listen({ path, exclusive: true }), 'listening');
      const buffer = (): Uint8Array => this.ring[this.arrived % this.ring.length].subarray(this.filled);
      this.readEnd = connect({ path, onread: { buffer, callback: (bytes) => this.took(bytes) } });
      this.readEnd.on('error', () => undefined).on('close', () => this.end());
      [[this.writeEnd]] = await Promise.all([once(server, 'connection'), once(this.readEnd, 'connect')]);
    } finally {
      server.close();
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Returns whether there is room for more. */
  private took(bytes: number): boolean {
    this.filled = (this.filled + bytes) % this.size;
    if (this.filled > 0) return true;
    this.arrived++;
    this.wake?.();
    return this.arrived - this.released < this.ring.length;
  }

  private end(): void {
    this.closed = true;
    this.wake?.();
  }
}
