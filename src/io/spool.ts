// Holds a stream's items in a file, for a job that must see all of them before it can write the first.
import { open, type FileHandle } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';

export class Spool<Item> {
  private readonly lengths: number[] = [];

  private constructor(private readonly file: FileHandle) {}

  /** The caller closes it, and removes the file. */
  static async open<Item>(path: string): Promise<Spool<Item>> {
    return new Spool(await open(path, 'wx+'));
  }

  async add(item: Item): Promise<void> {
    const bytes = serialize(item);
    await this.file.appendFile(bytes);
    this.lengths.push(bytes.length);
  }

  async *items(): AsyncGenerator<Item> {
    let position = 0;
    for (const length of this.lengths) {
      const { buffer } = await this.file.read(Buffer.alloc(length), 0, length, position);
      position += length;
      yield deserialize(buffer) as Item;
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
