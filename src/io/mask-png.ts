// Masks as PNG files. They need no filter and hardly any search, so zlib alone writes one in an eighth of sharp's time.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FrameFormat } from '../video/clip.js';
import type { FrameWriter } from './frame-writer.js';
import { frameName } from './output-folder.js';
import { unfilteredEncoder } from './png-chunks.js';

export class MaskPngWriter implements FrameWriter {
  private readonly encode: (mask: Uint8Array) => Buffer;
  private count = 0;

  constructor(
    private readonly folder: string,
    format: FrameFormat,
  ) {
    this.encode = unfilteredEncoder({ ...format, channels: 1 }, 1);
  }

  async write(mask: Uint8Array): Promise<void> {
    writeFileSync(join(this.folder, frameName(this.count++)), this.encode(mask));
  }

  async finish(): Promise<void> {}

  async stop(): Promise<void> {}
}
