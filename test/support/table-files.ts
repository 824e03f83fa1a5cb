// Table files for tests: those that other programs wrote, and workbooks made from their XML.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openDelimited } from '../../src/io/table/records.js';
import { ROOT, scratchFolders } from './helpers.js';

const newFolder = scratchFolders();

/** make.py, in the same folder, says what each holds. */
export const fixture = (name) => join(ROOT, 'test/fixtures/tables', name);

export function fileWith(content, name = 'table') {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Each row's cells are joined by a bar. */
export async function recordsOf(path, sheet = undefined) {
  const text = await openDelimited(path, undefined, { sheet });
  const [rows, lines] = [[], []];
  await text.forEach(({ cells, line }) => {
    rows.push(cells.join('|'));
    lines.push(line);
  });
  return { ...text, rows, lines };
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** `declared` overrules the unpacked sizes that the archive states. */
export function zipOf(files, declared = {}) {
  const [entries, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const gzip = gzipSync(content);
    const deflated = gzip.subarray(10, -8);
    const size = declared[name] ?? Buffer.byteLength(content);
    const common = Buffer.concat([
      Buffer.from('14000000080000002100', 'hex'),
      gzip.subarray(-8, -4),
      words(deflated.length, size, name.length),
    ]);
    entries.push(Buffer.concat([Buffer.from('PK\x03\x04'), common, Buffer.from(name), deflated]));
    directory.push(Buffer.from('PK\x01\x02\x14\0'), common, Buffer.alloc(10), words(offset), Buffer.from(name));
    offset += entries.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [Buffer.from('PK\x05\x06'), words(0, entries.length * 0x10001, listing.length, offset), Buffer.alloc(2)];
  return Buffer.concat([...entries, listing, ...end]);
}

const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** A workbook of one sheet, in the part `sheet.xml`. Style 1 has the number format `format`. */
export function workbookOf(
  rows,
  { format = 'General', formatId = 164, folder = 'xl/', settings = '', declared = {} } = {},
) {
  const links = (...types) =>
    `<Relationships>${types.map(([type, part]) => `<Relationship Id="${type}" Type="${RELATIONSHIPS}/${type}" Target="${part}"/>`).join('')}</Relationships>`;
  const code = format.replaceAll('"', '&quot;');
  return zipOf(
    {
      [`${folder}_rels/workbook.xml.rels`]: links(['worksheet', '/Sheet.xml'], ['styles', 'styles.xml']),
      [`${folder}workbook.xml`]: `<workbook>${settings}<sheets><sheet name="S" r:id="worksheet"/></sheets></workbook>`,
      [`${folder}styles.xml`]: `<styleSheet><numFmts><numFmt numFmtId="${formatId}" formatCode="${code}"/></numFmts><cellXfs><xf/><xf numFmtId="${formatId}"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
      'sheet.xml': `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    },
    declared,
  );
}
