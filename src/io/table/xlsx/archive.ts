// A workbook's zip archive. The library checks neither sizes nor checksums, so it gets only what was unpacked here.
import { posix } from 'node:path';
import zlib from 'node:zlib';
import { fromBufferPromise, type Entry } from 'yauzl';
import { InputError } from '../../../core/errors.js';
import { checkUnpacked } from '../limits.js';

export interface Sheet {
  name: string;
  hidden: boolean;
  /** Its file in the archive. A chart has no cells, and so none. */
  part?: string;
}

export interface Archive {
  /** By their names in the archive: the parts that the library needs for any sheet. */
  shared: Record<string, string>;
  sheets: Sheet[];
  sizeOf(part: string): number;
  unpack(part: string): Promise<string>;
}

export const WORKBOOK = 'xl/workbook.xml';
const RELATIONSHIPS = 'xl/_rels/workbook.xml.rels';
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const OTHER_ARCHIVES: [RegExp, string][] = [
  [/^content\.xml$/, 'an OpenDocument (.ods) file; save the sheet as .xlsx or CSV'],
  [/^xl\/workbook\.bin$/, 'a binary (.xlsb) workbook; save the sheet as .xlsx or CSV'],
  [/\.iwa$/, 'a Numbers spreadsheet; export the sheet as .xlsx or CSV'],
  [/^(word|ppt)\//, 'a Word or PowerPoint file; copy the table to a workbook'],
];

/** The attributes of each such tag, without their prefixes. */
export function tagsOf(xml: string, tag: string): Partial<Record<string, string>>[] {
  const decoded = (text: string): string =>
    text.replace(/&(#?)(\w+);/g, (_, hash, code) => (hash ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[code]));
  return Array.from(xml.matchAll(new RegExp(`<(?:\\w+:)?${tag}\\s[^<]*`, 'g')), ([text]) =>
    Object.fromEntries(
      Array.from(text.matchAll(/\b(\w+)=(["'])(.*?)\2/g), ([, key, , value]) => [key, decoded(value)]),
    ),
  );
}

export async function openArchive(bytes: Buffer, file: string, signal?: AbortSignal): Promise<Archive> {
  const zip = await fromBufferPromise(bytes, { validateEntrySizes: true });
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  // The library looks in xl/ only, but a few programs write the parts at the top.
  const folder = entries.has(WORKBOOK) ? 'xl/' : '';
  if (!entries.has(`${folder}_rels/workbook.xml.rels`)) {
    const other = OTHER_ARCHIVES.find(([pattern]) => [...entries.keys()].some((name) => pattern.test(name)));
    throw new InputError(`${file} is ${other?.[1] ?? 'a zip archive; unpack it and give the table inside'}`);
  }

  const entryOf = (part: string): Entry | undefined =>
    entries.get(posix.normalize(part.replace(/^xl\//, folder)).toLowerCase());
  let unpacked = 0;
  const unpack = async (part: string): Promise<string> => {
    const entry = entryOf(part);
    if (!entry) throw new Error(`${part} is missing`);
    // The stream fails at the first byte beyond the declared size, so this bounds what really unpacks.
    checkUnpacked((unpacked += entry.uncompressedSize), file);
    const content = Buffer.concat(await (await zip.openReadStreamPromise(entry)).toArray({ signal }));
    // Node has the function from 20.15.
    if (zlib.crc32 && zlib.crc32(content) !== entry.crc32) throw new Error(`${part} has a wrong checksum`);
    return content.toString();
  };

  const shared: Archive['shared'] = {
    [WORKBOOK]: await unpack(WORKBOOK),
    [RELATIONSHIPS]: await unpack(RELATIONSHIPS),
  };
  const worksheets = new Map<string | undefined, string>();
  for (const { Id, Type = '', Target = '' } of tagsOf(shared[RELATIONSHIPS], 'Relationship')) {
    const part = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`;
    if (Type.endsWith('/worksheet')) worksheets.set(Id, part);
    if (Type.endsWith('/sharedStrings')) shared[part] = await unpack(part);
    if (Type.endsWith('/styles')) shared[part] = plainFormats(await unpack(part));
  }
  const sheets = tagsOf(shared[WORKBOOK], 'sheet').map(({ name = '', state = 'visible', id }) => ({
    name,
    hidden: state !== 'visible',
    part: worksheets.get(id),
  }));
  // LibreOffice writes "true", which the library takes for the 1900 system.
  shared[WORKBOOK] = shared[WORKBOOK].replace(/\bdate1904=(["'])true\1/, 'date1904="1"');
  return { shared, sheets, unpack, sizeOf: (part) => entryOf(part)?.uncompressedSize ?? 0 };
}

/** Respells the number formats that the library would misjudge. */
function plainFormats(styles: string): string {
  const declared = new Set(tagsOf(styles, 'numFmt').map(({ numFmtId }) => numFmtId));
  return (
    styles
      // It ignores a declared format whose number is below 100, and takes the built-in duration, 46, for a date.
      .replace(
        /\bnumFmtId="(\d+)"/g,
        (_, id) => `numFmtId="${declared.has(id) ? 1000 + Number(id) : id === '46' ? 0 : id}"`,
      )
      // A duration, such as [h]:mm, stays a number of days.
      .replace(/\bformatCode="[^"]*\[(h+|m+|s+)\][^"]*"/gi, 'formatCode="0"')
      // It misses a date with no separators, such as yyyymmdd.
      .replace(/\bformatCode="[ymdhst\\:/. -]+(;@)?"/gi, 'formatCode="d"')
  );
}
