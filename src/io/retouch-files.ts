// The only files that `retouch` touches: the picture that it reads, and the repair and the mask that it writes.
import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { resized, type Image } from '../inpaint/image.js';
import { readImage, type ImageFile } from './image-file.js';
import type { Metadata } from './image-metadata.js';
import { withRepairFiles, type Repair } from './repair-files.js';

export class RetouchFiles {
  readonly image: Image;
  readonly metadata: Metadata;
  /** About the picture, and about what the output's format cannot keep. */
  readonly warnings: string[];

  private constructor(
    readonly input: string,
    readonly out: string,
    readonly maskOut: string,
    file: ImageFile,
  ) {
    ({ image: this.image, metadata: this.metadata, warnings: this.warnings } = file);
  }

  static async open(input: string, out: string, maskOut?: string): Promise<RetouchFiles> {
    const { dir, name } = parse(out);
    const files = new RetouchFiles(input, out, maskOut ?? join(dir, `${name}.mask.png`), await readImage(input));
    await files.dryRun();
    if (existsSync(out))
      files.warnings.push(`${out} exists already, and Save will replace it; to build on it, retouch that file instead`);
    return files;
  }

  async save(repair: Repair): Promise<void> {
    await this.staged((write) => write(repair));
  }

  private staged(job: (write: (repair: Repair) => Promise<string[]>) => Promise<unknown>): Promise<unknown> {
    const { input: name, metadata } = this;
    return withRepairFiles(this, [name], (write) =>
      job((repair) => write({ name, image: repair.image, metadata }, repair)),
    );
  }

  /** Stages one row and one column, as a format may limit either, and then fails on purpose so that nothing is kept. */
  private async dryRun(): Promise<void> {
    const { image } = this;
    const enough = new Error('the dry run is over');
    const line = (width: number, height: number): Repair => ({
      image: resized(image, width, height),
      mask: new Uint8Array(width * height),
    });
    await this.staged(async (write) => {
      await write(line(image.width, 1));
      this.warnings.push(...(await write(line(1, image.height))));
      throw enough;
    }).catch((error: unknown) => {
      if (error !== enough) throw error;
    });
  }
}
