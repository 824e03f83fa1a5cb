// A Parquet file as records, decoded a row group at a time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { parquetMetadata, parquetRead, type FileMetaData, type RowGroup, type SchemaElement } from 'hyparquet';
import { InputError } from '../../../core/errors.js';
import { listed, quoted } from '../cells.js';
import { asDamage, checkUnpacked, MAX_CELLS } from '../limits.js';
import type { DelimitedText, Line } from '../records.js';
import { lineVisitor } from '../typed-cells.js';
import { columnsOf, type Column } from './columns.js';
import { COMPRESSORS, measurePages } from './pages.js';
import type { Field } from './values.js';

type Pages = Map<string, ArrayLike<unknown>[]>;

const CELLS_PER_TURN = 1 << 20;
/** hyparquet's time for a call grows as the square of the columns in its schema. */
const COLUMNS_PER_CALL = 100;

/** Gives the next value each time that it is called. */
function cursorOf({ convert }: Field, pages: ArrayLike<unknown>[]): () => string | number {
  let page = 0;
  let at = 0;
  return () => {
    for (; at === pages[page].length; at = 0) page++;
    const stored = pages[page][at++];
    if (stored === undefined) throw new Error('a value is not in its dictionary');
    return stored === null ? '' : convert(stored);
  };
}

class ParquetFile {
  readonly skipped: string[];
  private readonly buffer: ArrayBuffer;
  private readonly metadata: FileMetaData;
  private readonly columns: Column[];
  private readonly elements: SchemaElement[];

  constructor(
    bytes: Buffer,
    private readonly source: string,
    private readonly signal?: AbortSignal,
  ) {
    if (bytes.toString('latin1', bytes.length - 4) !== 'PAR1') throw new Error('its end is missing');
    // A small buffer is a view into Node's pool.
    this.buffer = (bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
    this.metadata = parquetMetadata(this.buffer);
    const { columns, skipped } = columnsOf(this.metadata);
    this.columns = columns;
    this.skipped = skipped;
    this.elements = columns.flatMap(({ fields }) => fields.map(({ element }) => element));
    this.check(bytes);
  }

  async forEach(visit: (line: Line) => void): Promise<void> {
    const visitRows = lineVisitor(this.source, visit, this.signal);
    await visitRows([{ values: this.columns.map(({ name }) => name), line: 1 }]);
    let before = 0;
    for (const group of this.metadata.row_groups) {
      const rows = Number(group.num_rows);
      if (rows > 0) await visitRows(this.rowsOf(await this.decode(group), before, rows));
      before += rows;
    }
  }

  private check(bytes: Buffer): void {
    const { source, columns } = this;
    const { row_groups: groups, num_rows: stated } = this.metadata;
    const names = new Set(this.elements.map(({ name }) => name));
    if (names.size === 0)
      throw new InputError(`${source} has no column of numbers, text or dates; save it with flat columns`);
    if (new Set([...names, ...this.skipped]).size < this.elements.length + this.skipped.length)
      throw new InputError(`${source} has two columns of the same name; rename one`);
    const rows = groups.reduce((sum, group) => sum + Math.abs(Number(group.num_rows)), 0);
    // Some writers leave the total at 0.
    if (rows !== Number(stated || rows)) throw new Error('its counts of rows disagree');
    if (rows * columns.length > MAX_CELLS) {
      throw new InputError(
        `${source} has ${rows} × ${columns.length} cells, and the limit is ${MAX_CELLS / 1e6} million; ` +
          'save fewer rows or columns, or a .npy array for batch and decompose',
      );
    }
    let unpacked = 0;
    for (const group of groups) checkUnpacked((unpacked += measurePages(bytes, group, names, source)), source);
  }

  /** A few columns at a time, so that an interrupt is seen. */
  private async decode(group: RowGroup): Promise<Pages> {
    const { elements, metadata, signal } = this;
    const pages: Pages = new Map(elements.map(({ name }) => [name, []]));
    const chunks = new Map(group.columns.map((chunk) => [chunk.meta_data?.path_in_schema[0], chunk]));
    const step = Math.min(COLUMNS_PER_CALL, Math.ceil(CELLS_PER_TURN / Number(group.num_rows)));
    try {
      for (let from = 0; from < elements.length; from += step) {
        const some = elements.slice(from, from + step);
        await parquetRead({
          file: this.buffer,
          metadata: {
            ...metadata,
            schema: [{ ...metadata.schema[0], num_children: some.length }, ...some],
            row_groups: [{ ...group, columns: some.flatMap(({ name }) => chunks.get(name) ?? []) }],
            num_rows: group.num_rows,
          },
          compressors: COMPRESSORS,
          utf8: false,
          parsers: { timestampFromNanoseconds: (nanoseconds) => nanoseconds },
          onChunk: ({ columnName, columnData }) => pages.get(columnName)?.push(columnData),
        });
        await nextTurn(undefined, { signal });
      }
    } catch (error) {
      throw asDamage(error, this.source, 'Parquet file');
    }
    return pages;
  }

  private *rowsOf(
    pages: Pages,
    before: number,
    count: number,
  ): Generator<{ values: (string | number)[]; line: number }> {
    const readers = this.columns.map(({ fields, range }): ((row: number) => string | number) => {
      if (range) return (row) => range.start + row * range.step;
      const cursors = fields.map((field) => cursorOf(field, pages.get(field.element.name) ?? []));
      return cursors.length === 1 ? cursors[0] : () => cursors.map((next) => next()).join(' ');
    });
    try {
      for (let row = before; row < before + count; row++)
        yield { values: readers.map((read) => read(row)), line: row + 2 };
    } catch (error) {
      throw asDamage(error, this.source, 'Parquet file');
    }
  }
}

export function openParquet(bytes: Buffer, source: string, signal?: AbortSignal): DelimitedText {
  try {
    const file = new ParquetFile(bytes, source, signal);
    const skipped = listed(file.skipped.map(quoted));
    return {
      source,
      delimiter: ',',
      warnings: skipped ? [`${source}: columns of lists, records or raw bytes were skipped: ${skipped}`] : [],
      typed: true,
      hasHeader: true,
      forEach: (visit) => file.forEach(visit),
    };
  } catch (error) {
    throw asDamage(error, source, 'Parquet file');
  }
}
