// The XML parts of a workbook's zip archive, parsed as they unpack.
import { setImmediate as nextTurn } from 'node:timers/promises';
import zlib from 'node:zlib';
import sax from 'sax';
import { fromBufferPromise, type Entry, type ZipFile } from 'yauzl';
import { checkUnpacked } from '../limits.js';

export type Attributes = Partial<Record<string, string>>;

/** Tags come without their prefix, which differs between the programs that write workbooks. */
export interface XmlVisitor {
  open?(tag: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(tag: string): void;
}

const MAX_DEPTH = 100;

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** XML Schema has two spellings. */
export const isTrue = (attribute?: string): boolean => attribute === '1' || attribute === 'true';

function parserFor(visitor: XmlVisitor): sax.SAXParser {
  const parser = sax.parser(true);
  let depth = 0;
  parser.onerror = (error) => {
    throw error;
  };
  parser.onopentag = ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw new Error('its XML is nested too deeply');
    visitor.open?.(withoutPrefix(name), attributes as Attributes);
  };
  parser.onclosetag = (name) => {
    depth--;
    visitor.close?.(withoutPrefix(name));
  };
  parser.ontext = parser.oncdata = (text) => visitor.text?.(text);
  return parser;
}

export class Archive {
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    /** By name in lower case, as the names of parts match whatever their case. */
    private readonly entries: Map<string, Entry>,
    readonly source: string,
    private readonly signal?: AbortSignal,
  ) {}

  static async open(bytes: Buffer, source: string, signal?: AbortSignal): Promise<Archive> {
    const zip = await fromBufferPromise(bytes, { validateEntrySizes: true });
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) {
      await nextTurn(undefined, { signal });
      entries.set(entry.fileName.toLowerCase(), entry);
    }
    return new Archive(zip, entries, source, signal);
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  sizeOf(name: string): number {
    return this.entry(name).uncompressedSize;
  }

  async parse(name: string, visitor: XmlVisitor): Promise<void> {
    const entry = this.entry(name);
    // The stream fails at the first byte beyond the declared size, so this bounds what really unpacks.
    checkUnpacked((this.unpacked += entry.uncompressedSize), this.source);
    const stream = await this.zip.openReadStreamPromise(entry);
    const parser = parserFor(visitor);
    const decoder = new TextDecoder();
    let checksum: number | undefined = 0;
    for await (const chunk of stream) {
      // yauzl leaves the checksum to its caller, and Node has the function from 20.15.
      checksum = zlib.crc32?.(chunk, checksum);
      parser.write(decoder.decode(chunk, { stream: true }));
      await nextTurn(undefined, { signal: this.signal });
    }
    parser.close();
    if (checksum !== undefined && checksum !== entry.crc32) throw new Error(`${name} has a wrong checksum`);
  }

  private entry(name: string): Entry {
    const entry = this.entries.get(name.toLowerCase());
    if (!entry) throw new Error(`${name} is missing`);
    return entry;
  }
}
