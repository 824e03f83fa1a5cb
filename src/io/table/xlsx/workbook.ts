// What a workbook's sheets share: their list, the strings, the number formats and the date system (ECMA-376, part 1, 18).
import { posix } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { isTrue, type Archive, type XmlVisitor } from './archive.js';
import { builtInKind, formatKind, type FormatKind } from './dates.js';

export interface Sheet {
  name: string;
  hidden: boolean;
  /** Its file in the archive. A chart has no cells, and so none. */
  part?: string;
}

export interface Workbook {
  sheets: Sheet[];
  strings: string[];
  /** By a cell's style. */
  formats: FormatKind[];
  from1904: boolean;
  /** The program that wrote it left the formulas for a spreadsheet to work out. */
  awaitsCalculation: boolean;
}

interface Relationship {
  id?: string;
  type: string;
  part: string;
}

const OTHER_ARCHIVES: [RegExp, string][] = [
  [/^content\.xml$/, 'an OpenDocument (.ods) file; save the sheet as .xlsx or CSV'],
  [/^xl\/workbook\.bin$/, 'a binary (.xlsb) workbook; save the sheet as .xlsx or CSV'],
  [/\.iwa$/, 'a Numbers spreadsheet; export the sheet as .xlsx or CSV'],
  [/\.npy$/, 'a .npz archive; save the one array with numpy.save'],
  [/^(word|ppt)\//, 'a Word or PowerPoint file; copy the table to a workbook'],
];

/** XML cannot hold control codes, so a workbook spells them like _x000D_. */
export function plainText(stored: string): string {
  return stored.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))).trim();
}

/** Gathers the text of a string, which may come in runs of several fonts, without its phonetic guide. */
export class RichText implements XmlVisitor {
  private gathered = '';
  private inText = false;
  private inGuide = false;

  open(tag: string): void {
    if (tag === 'rPh') this.inGuide = true;
    this.inText = tag === 't' && !this.inGuide;
  }

  text(text: string): void {
    if (this.inText) this.gathered += text;
  }

  close(tag: string): void {
    if (tag === 'rPh') this.inGuide = false;
    this.inText = false;
  }

  take(): string {
    const { gathered } = this;
    this.gathered = '';
    return plainText(gathered);
  }
}

async function readRelationships(archive: Archive, owner: string): Promise<Relationship[]> {
  const { dir, base } = posix.parse(owner);
  const found: Relationship[] = [];
  await archive.parse(posix.join(dir, '_rels', `${base}.rels`), {
    open(_, { Id: id, Type: type, Target: target }) {
      if (type && target)
        found.push({ id, type: posix.basename(type), part: posix.resolve('/', dir, target).slice(1) });
    },
  });
  return found;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await archive.parse(part, {
    open: (tag) => rich.open(tag),
    text: (text) => rich.text(text),
    close: (tag) => (tag === 'si' ? strings.push(rich.take()) : rich.close(tag)),
  });
  return strings;
}

async function readFormats(archive: Archive, part: string): Promise<FormatKind[]> {
  const custom = new Map<number, FormatKind>();
  const ids: number[] = [];
  // Named and conditional styles use the same tags, in other lists.
  let list: string | undefined;
  await archive.parse(part, {
    open(tag, { numFmtId = '0', formatCode = '' }) {
      if (tag === 'numFmts' || tag === 'cellXfs') list = tag;
      else if (tag === 'numFmt' && list === 'numFmts') custom.set(Number(numFmtId), formatKind(formatCode));
      else if (tag === 'xf' && list === 'cellXfs') ids.push(Number(numFmtId));
    },
    close(tag) {
      if (tag === list) list = undefined;
    },
  });
  return ids.map((id) => custom.get(id) ?? builtInKind(id));
}

async function findWorkbook(archive: Archive): Promise<string> {
  const { names, source } = archive;
  const other = OTHER_ARCHIVES.find(([pattern]) => names.some((name) => pattern.test(name)));
  const relationships = !other && names.includes('_rels/.rels') ? await readRelationships(archive, '') : [];
  const part = relationships.find(({ type }) => type === 'officeDocument')?.part;
  if (part) return part;
  throw new InputError(`${source} is ${other?.[1] ?? 'a zip archive; unpack it and give the table inside'}`);
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const part = await findWorkbook(archive);
  const relationships = await readRelationships(archive, part);
  const byId = new Map(relationships.map((relationship) => [relationship.id, relationship]));
  const workbook: Workbook = { sheets: [], strings: [], formats: [], from1904: false, awaitsCalculation: false };
  await archive.parse(part, {
    open(tag, attributes) {
      // An extension repeats the tag without the attribute.
      if (tag === 'workbookPr') workbook.from1904 ||= isTrue(attributes.date1904);
      if (tag === 'calcPr') workbook.awaitsCalculation = isTrue(attributes.fullCalcOnLoad);
      if (tag !== 'sheet') return;
      const { name = '', state = 'visible' } = attributes;
      const target = byId.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      if (!target && state === 'visible') throw new Error(`sheet ${workbook.sheets.length + 1} is missing`);
      const part = target?.type === 'worksheet' ? target.part : undefined;
      workbook.sheets.push({ name, hidden: state !== 'visible', part });
    },
  });
  for (const { type, part } of relationships) {
    if (type === 'sharedStrings') workbook.strings = await readStrings(archive, part);
    if (type === 'styles') workbook.formats = await readFormats(archive, part);
  }
  return workbook;
}
