// Whether a column's decimal mark is the point or the comma. The other one groups its thousands.
import type { DecimalMark } from '../../core/reading.js';
import { quoted } from './cells.js';
import type { Column, CellMessage, Setting, LocatedCell } from './column.js';

export interface MarkChoice {
  /** Undefined if no cell has either sign, or with a fault. */
  mark?: DecimalMark;
  doubt?: CellMessage;
  fault?: CellMessage;
}

const NAMES: Record<DecimalMark, string> = { '.': 'point', ',': 'comma' };
const MARKS = ['.', ','] as const;
/** Those who write these signs write a decimal point. */
const POINT_CURRENCIES = /^(US)?\$$|^[£¥₹]$/;

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === '.' ? ',' : '.');

/** How many different whole numbers of three digits, such as 899, a column has. 0 if it also has one like 1003. */
function countHundreds({ store }: Column): number {
  const hundreds = new Set<string>();
  let hasUngrouped = false;
  store.forEach((cell) => {
    const digits = /^[^\d.,]*([1-9]\d{2,})\D*$/.exec(cell)?.[1];
    if (digits?.length === 3) hundreds.add(digits);
    else if (digits) hasUngrouped = true;
  });
  return hasUngrouped ? 0 : hundreds.size;
}

/** The mark that the column's own cells show. */
function ownMark({ profile: { unambiguous, ambiguous, unit = '' }, setting }: Column): DecimalMark | undefined {
  const hasPointCurrency =
    POINT_CURRENCIES.test(unit) && setting.delimiter !== ';' && !ambiguous['.'] !== !ambiguous[','];
  return MARKS.find((mark) => unambiguous[mark]) ?? (hasPointCurrency ? '.' : undefined);
}

/** Stored numbers say nothing of how their file's text was typed. */
function isStored({ profile, setting, textCount }: Column): boolean {
  return setting.typed === true && textCount === 0 && !profile.unambiguous[','] && !profile.ambiguous[','];
}

interface Evidence {
  /** The mark that the table's columns show, if they agree. */
  mark?: DecimalMark;
  isMixed: boolean;
  hasWholeNumbers: boolean;
  /** The signs in numbers like 1,003 that stand beside 899 and 314. Decimals would seldom have three digits or none. */
  grouping: Set<DecimalMark>;
}

const evidence = new WeakMap<Setting, Evidence>();

function tableEvidence(setting: Setting): Evidence {
  let found = evidence.get(setting);
  if (found) return found;
  const numeric = setting.columns.filter(
    (column) => column.profile.numbers.count > column.profile.words.count && !isStored(column),
  );
  const marks = MARKS.filter((mark) => numeric.some((column) => ownMark(column) === mark));
  const groups = (sign: DecimalMark): boolean =>
    numeric.some((column) => column.profile.ambiguous[sign] && !ownMark(column) && countHundreds(column) > 1);
  found = {
    mark: marks.length === 1 ? marks[0] : undefined,
    isMixed: marks.length > 1,
    hasWholeNumbers: numeric.some(({ profile }) => !MARKS.some((mark) => profile.ambiguous[mark])),
    grouping: new Set(MARKS.filter(groups)),
  };
  evidence.set(setting, found);
  return found;
}

function guess(mark: DecimalMark, sign: DecimalMark, seen: LocatedCell): MarkChoice {
  const [read, other] =
    mark === sign ? ['a decimal mark', 'groups thousands'] : ['grouping thousands', 'is a decimal mark'];
  const clause = `whose ${NAMES[sign]} was read as ${read}; if it ${other}, use --decimal ${NAMES[otherMark(mark)]}`;
  return { mark, doubt: { ...seen, clause } };
}

/** For a column whose every mark could be either: the other columns decide, then a saved model, then the delimiter. */
function fromSetting(column: Column, fitted?: DecimalMark): MarkChoice {
  const { profile, setting } = column;
  const { delimiter, typed } = setting;
  const sign = profile.ambiguous[','] ? ',' : '.';
  const seen = profile.ambiguous[sign] as LocatedCell;
  const { mark, isMixed, hasWholeNumbers, grouping } = tableEvidence(setting);
  // Programs that put commas between cells write decimal points, whatever a quoted cell elsewhere may hold.
  if (sign === '.' && delimiter === ',') {
    const isOdd = (mark ?? fitted) === ',' || (profile.unit === '€' && !mark && !fitted);
    return isOdd ? guess('.', sign, seen) : { mark: '.' };
  }
  const known = mark ?? fitted;
  if (known) {
    const isOdd = known === sign ? countHundreds(column) > 1 : delimiter === ';' && sign === ',' && !fitted;
    return isOdd ? guess(known, sign, seen) : { mark: known };
  }
  if (!profile.ambiguous[otherMark(sign)]) {
    if (grouping.has(sign)) return delimiter === ',' ? { mark: '.' } : guess(otherMark(sign), sign, seen);
    if (sign === ',' && delimiter === ';') return guess(',', sign, seen);
    if (sign === ',' && delimiter === ',' && !typed && !isMixed && hasWholeNumbers) return guess('.', sign, seen);
    if (sign === '.' && delimiter !== ';' && profile.unit !== '€')
      return isMixed || countHundreds(column) > 0 ? guess('.', sign, seen) : { mark: '.' };
  }
  const clause =
    `whose ${NAMES[sign]} may group thousands or be a decimal mark; ` +
    `use --decimal ${NAMES[otherMark(sign)]} for the first, or --decimal ${NAMES[sign]} for the second`;
  return { fault: { ...seen, clause } };
}

export function chooseMark(column: Column, fitted?: DecimalMark): MarkChoice {
  const { unambiguous, ambiguous } = column.profile;
  const { decimal, typed } = column.setting;
  const point = unambiguous['.'] ?? (typed && column.profile.unit === undefined ? ambiguous['.'] : undefined);
  const comma = unambiguous[','];
  if (!point && !comma && !ambiguous['.'] && !ambiguous[',']) return {};
  if (isStored(column)) return { mark: '.' };
  if (point && comma) {
    const [usual, odd] = point.line <= comma.line ? [point, comma] : [comma, point];
    const clause = `but line ${usual.line} has ${quoted(usual.cell)}; write the column with one kind of decimal mark`;
    return { fault: { ...odd, clause } };
  }
  if (decimal) {
    const contrary = decimal === '.' ? comma : point;
    const clause = `which is not a number with a decimal ${NAMES[decimal]}; correct it, or leave out --decimal`;
    return contrary ? { fault: { ...contrary, clause } } : { mark: decimal };
  }
  const mark = point ? '.' : ownMark(column);
  return mark ? { mark } : fromSetting(column, fitted);
}
