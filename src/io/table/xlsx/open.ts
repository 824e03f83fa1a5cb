// One sheet of an .xlsx workbook as records.
import { InputError } from '../../../core/errors.js';
import { listed, quoted } from '../cells.js';
import { asDamage } from '../limits.js';
import type { DelimitedText } from '../records.js';
import { lineVisitor } from '../typed-cells.js';
import { openArchive, type Archive, type Sheet } from './archive.js';
import { readRows } from './rows.js';

/** A larger sheet is taken to have data, without a look. */
const SMALL_SHEET_BYTES = 1 << 16;

function namesOf(sheets: Sheet[]): string {
  return listed(sheets.map(({ name, hidden }) => quoted(name) + (hidden ? ' (hidden)' : '')));
}

/** A name wins over a number, as sheets are often called 2023 or 1. */
function findSheet(sheets: Sheet[], wanted: string, source: string): { sheet: Sheet; warnings: string[] } {
  const folded = (name: string): string => name.trim().normalize().toLowerCase();
  const named =
    sheets.find(({ name }) => name === wanted) ?? sheets.find(({ name }) => folded(name) === folded(wanted));
  const sheet = named ?? (/^\d+$/.test(wanted) ? sheets[Number(wanted) - 1] : undefined);
  if (!sheet)
    throw new InputError(
      `${source} has no sheet ${quoted(wanted)}; give --sheet one of ${namesOf(sheets)}, or a number from 1 to ${sheets.length}`,
    );
  const countsHidden = !named && sheets.slice(0, Number(wanted)).some(({ hidden }) => hidden);
  const warning = `${source}: sheet ${wanted} is ${quoted(sheet.name)}, as hidden sheets count too`;
  return { sheet, warnings: countsHidden ? [warning] : [] };
}

async function withData({ sheets, sizeOf, unpack }: Archive): Promise<Sheet[]> {
  const found: Sheet[] = [];
  for (const sheet of sheets) {
    const { part } = sheet;
    if (part && (sizeOf(part) > SMALL_SHEET_BYTES || /<(\w+:)?(v|is|f)[\s>]/.test(await unpack(part))))
      found.push(sheet);
  }
  return found;
}

async function openSheet(bytes: Buffer, file: string, wanted?: string, signal?: AbortSignal): Promise<DelimitedText> {
  const archive = await openArchive(bytes, file, signal);
  const chosen = wanted === undefined ? undefined : findSheet(archive.sheets, wanted, file);
  const filled = chosen ? [] : await withData(archive);
  for (const sheet of chosen ? [chosen.sheet] : filled.filter(({ hidden }) => !hidden)) {
    const source = `${file} (sheet ${quoted(sheet.name)})`;
    if (!sheet.part)
      throw new InputError(`${source} is a chart, and has no cells; give --sheet the sheet with its data`);
    const { rows, warnings } = await readRows(archive, archive.sheets.indexOf(sheet) + 1, sheet.part, source, signal);
    const others = filled.filter((other) => other !== sheet);
    if (rows.length === 0) {
      if (chosen) throw new InputError(`${source} is empty; give --sheet another, or leave it out`);
      filled.splice(filled.indexOf(sheet), 1);
      continue;
    }
    if (others.length > 0)
      warnings.unshift(`${file}: sheet ${quoted(sheet.name)} was read; use --sheet for ${namesOf(others)}`);
    return {
      source,
      delimiter: ',',
      warnings: [...(chosen?.warnings ?? []), ...warnings],
      typed: true,
      forEach: (visit) => lineVisitor(source, visit, signal)(rows),
    };
  }
  throw new InputError(
    filled.length > 0
      ? `${file} has no visible sheet with data; use --sheet for ${namesOf(filled)}`
      : `${file} has no sheet with data; check that the right workbook was saved`,
  );
}

export async function openXlsx(
  bytes: Buffer,
  file: string,
  sheet?: string,
  signal?: AbortSignal,
): Promise<DelimitedText> {
  try {
    return await openSheet(bytes, file, sheet, signal);
  } catch (error) {
    throw asDamage(error, file, 'spreadsheet or zip archive');
  }
}
