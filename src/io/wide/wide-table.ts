// A wide table of responses, read and laid out against its design.
import { resolveAxis } from '../../batch/axes.js';
import { InputError } from '../../core/errors.js';
import { isText } from '../table/cells.js';
import { readTable, type Table, type TableOptions } from '../table/read-table.js';
import { isCount, keysOf, soundsLikeId, soundsLikeTime, type Key } from './keys.js';
import type { Counterpart, Layout } from './layout.js';
import { problemColumns } from './problem-columns.js';
import { problemRows } from './problem-rows.js';

const LAYOUTS = [problemColumns, problemRows];
const AXIS_HINTS = ['--axis 0 if each row is an observation', '--axis 1 if each column is an observation'];

/** Names that are numbers, such as doses or years, make a header look like data. */
function startsWithNames(table: Table, sheet?: Table): boolean {
  const cells = table.layout.firstRow;
  if (soundsLikeId(cells[0]) || soundsLikeTime(cells[0])) return true;
  const present = new Set(cells);
  // A row of data may well be 1, 2, 3, … like a predictor.
  const isTelling = (key: Key): boolean =>
    key.kind === 'name' || (isCount(key.cells) ? cells[0] === '' : isText(cells[0]));
  return (sheet ? keysOf(sheet) : []).some(
    (key) => isTelling(key) && new Set(key.cells).size > 2 && key.cells.every((cell) => present.has(cell)),
  );
}

export async function readWideTable(
  path: string,
  options: TableOptions,
  sheet?: Table,
  signal?: AbortSignal,
): Promise<Table> {
  const table = await readTable(path, options, signal);
  if (table.layout.header || options.header === false || !startsWithNames(table, sheet)) return table;
  if (path === '-')
    throw new InputError(
      `line ${table.lines[0]} of ${table.source} may be names or data; give --header or --no-header`,
    );
  const headed = await readTable(path, { ...options, header: true }, signal);
  headed.warnings.push(
    `${table.source}: line ${table.lines[0]} has numbers but was read as the header; if it is data, use --no-header`,
  );
  return headed;
}

function attempt(table: Table, design: Counterpart, axis: number): Layout | InputError {
  try {
    return LAYOUTS[axis](table, design);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Whether the design's rows name the table's columns. */
export function matchesByName(table: Table, design: Counterpart): boolean {
  const layout = attempt(table, design, 1);
  return !(layout instanceof InputError) && layout.key?.kind === 'name';
}

/** If the other axis fits better, the error says so. */
export function layOut(table: Table, design: Counterpart, given = -1): Layout {
  const axis = resolveAxis(given, 2, table.source);
  const layout = attempt(table, design, axis);
  const failed = layout instanceof InputError;
  if (!failed && layout.key) return layout;
  const other = attempt(table, design, 1 - axis);
  const hint = `give ${AXIS_HINTS[1 - axis]}`;
  if (!(other instanceof InputError) && other.key && other.key.kind !== 'count') {
    throw new InputError(
      `${design.source} names the ${axis === 0 ? 'columns' : 'rows'} of ${table.source}, not its ${axis === 0 ? 'rows' : 'columns'}; ${hint}`,
    );
  }
  if (!failed) return layout;
  throw other instanceof InputError ? layout : new InputError(`${layout.message}, or ${hint}`);
}
