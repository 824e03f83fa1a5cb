// Holds a Parquet file to the limits: its pages are measured before any is unpacked, and none may outgrow its measure.
import zlib from 'node:zlib';
import type { Compressors, RowGroup } from 'hyparquet';
import { decompressLz4, decompressLz4Raw, decompressZstd } from 'hyparquet-compressors';
import { parquetHeader } from 'hyparquet/src/column.js';
import { InputError } from '../../../core/errors.js';

/** hyparquet has Snappy itself. zlib's output is copied, as a damaged page could be read on into the memory behind it. */
export const COMPRESSORS: Compressors = {
  GZIP: (input, size) => new Uint8Array(zlib.gunzipSync(input, { maxOutputLength: size || 1 })),
  BROTLI: (input, size) => new Uint8Array(zlib.brotliDecompressSync(input, { maxOutputLength: size || 1 })),
  ZSTD: (input, size) => decompressZstd(input, new Uint8Array(size)),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

/** hyparquet trusts these, and would allocate or loop without end. */
function hasSoundSizes(header: ReturnType<typeof parquetHeader>): boolean {
  const { uncompressed_page_size: size, dictionary_page_header: dictionary, data_page_header_v2: v2 } = header;
  const within = (count: number | undefined, most: number): boolean =>
    count !== undefined && Number.isInteger(count) && count >= 0 && count <= most;
  return (
    [size, header.compressed_page_size].every((bytes) => within(bytes, Infinity)) &&
    (dictionary
      ? within(dictionary.num_values, 8 * size)
      : within((v2 ?? header.data_page_header)?.num_values, Infinity)) &&
    (!v2 ||
      (within(v2.num_nulls, v2.num_values) &&
        [v2.definition_levels_byte_length, v2.repetition_levels_byte_length].every((bytes) => within(bytes, size))))
  );
}

/** The unpacked bytes of the named columns. The footer states them too, but decoding goes by the pages' own headers. */
export function measurePages(bytes: Buffer, group: RowGroup, names: Set<string>, source: string): number {
  const rows = Number(group.num_rows);
  let unpacked = 0;
  for (const { meta_data: chunk } of group.columns) {
    if (!chunk) throw new Error('a column has no description');
    if (!names.has(chunk.path_in_schema[0])) continue;
    if (chunk.codec === 'LZO') throw new InputError(`${source} is compressed with LZO; save it with Snappy or zstd`);
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const pages = bytes.subarray(start, start + Number(chunk.total_compressed_size));
    const reader = { view: new DataView(pages.buffer, pages.byteOffset, pages.length), offset: 0 };
    for (let values = 0; values < rows;) {
      const header = parquetHeader(reader);
      const { compressed_page_size: packed, uncompressed_page_size: size, crc } = header;
      values += (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
      if (values > rows || !hasSoundSizes(header)) throw new Error('a page has a wrong size');
      const page = pages.subarray(reader.offset, (reader.offset += packed));
      // Node has the function from 20.15.
      if (crc !== undefined && zlib.crc32 && zlib.crc32(page) !== crc >>> 0)
        throw new Error('a page has a wrong checksum');
      unpacked += size;
    }
  }
  return unpacked;
}
