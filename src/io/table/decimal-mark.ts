// Whether a column's decimal mark is the point or the comma. The other one groups its thousands.
import type { DecimalMark } from '../../core/reading.js';
import { quoted } from './cells.js';
import type { Column, Remark, Setting, Sighting } from './column.js';

export interface MarkChoice {
  /** Undefined if no cell has either sign, or with a fault. */
  mark?: DecimalMark;
  doubt?: Remark;
  fault?: Remark;
}

const NAMES: Record<DecimalMark, string> = { '.': 'point', ',': 'comma' };
const MARKS = ['.', ','] as const;
/** Those who write these signs write a decimal point. */
const POINT_CURRENCIES = /^(US)?\$$|^[£¥₹]$/;

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === '.' ? ',' : '.');

/** Beside 899 and 314, 1,003 is a thousand: decimals would not all have three digits or none. One 999 may be a code. */
function groupsThousands({ store }: Column): boolean {
  const hundreds = new Set<string>();
  let hasUngrouped = false;
  store.forEach((cell) => {
    const digits = /^[^\d.,]*([1-9]\d{2,})\D*$/.exec(cell)?.[1];
    if (digits?.length === 3) hundreds.add(digits);
    else if (digits) hasUngrouped = true;
  });
  return hundreds.size > 1 && !hasUngrouped;
}

/** The mark that the column's own cells show. */
function ownMark(column: Column): DecimalMark | undefined {
  const { proofs, twoWay, unit = '' } = column.survey;
  const { delimiter, typed } = column.setting;
  const proved = MARKS.find((mark) => proofs[mark]);
  const signs = MARKS.filter((mark) => twoWay[mark]);
  if (proved || signs.length !== 1) return proved;
  if (signs[0] === '.' && (typed || delimiter === ',')) return undefined;
  if (groupsThousands(column)) return otherMark(signs[0]);
  return POINT_CURRENCIES.test(unit) && delimiter !== ';' ? '.' : undefined;
}

/** Stored numbers say nothing of how their file's text was typed. */
function isStored({ survey, setting, textCount }: Column): boolean {
  return setting.typed === true && textCount === 0 && !survey.proofs[','] && !survey.twoWay[','];
}

const shownMarks = new WeakMap<Setting, { marks: Set<DecimalMark | undefined>; hasWholeNumbers: boolean }>();

function tableEvidence(setting: Setting): { mark?: DecimalMark; isMixed: boolean; hasWholeNumbers: boolean } {
  let shown = shownMarks.get(setting);
  if (!shown) {
    const numeric = setting.columns.filter(
      (column) => column.survey.numbers.count > column.survey.words.count && !isStored(column),
    );
    const hasWholeNumbers = numeric.some(({ survey }) => !MARKS.some((mark) => survey.twoWay[mark]));
    shownMarks.set(setting, (shown = { marks: new Set(numeric.map(ownMark)), hasWholeNumbers }));
  }
  const marks = MARKS.filter((mark) => shown.marks.has(mark));
  const isMixed = marks.length > 1;
  return { mark: isMixed ? undefined : marks[0], isMixed, hasWholeNumbers: shown.hasWholeNumbers };
}

function guess(mark: DecimalMark, sign: DecimalMark, seen: Sighting): MarkChoice {
  const [read, other] =
    mark === sign ? ['a decimal mark', 'groups thousands'] : ['grouping thousands', 'is a decimal mark'];
  const says = `whose ${NAMES[sign]} was read as ${read}; if it ${other}, use --decimal ${NAMES[otherMark(mark)]}`;
  return { mark, doubt: { ...seen, says } };
}

/** For a column whose every mark could be either: the other columns decide, then a saved model, then the delimiter. */
function fromSetting({ survey, setting }: Column, fitted?: DecimalMark): MarkChoice {
  const { delimiter, typed } = setting;
  const sign = survey.twoWay[','] ? ',' : '.';
  const seen = survey.twoWay[sign] as Sighting;
  const { mark, isMixed, hasWholeNumbers } = tableEvidence(setting);
  // Programs that put commas between cells write decimal points, whatever a quoted cell elsewhere may hold.
  if (sign === '.' && delimiter === ',') {
    const isOdd = (mark ?? fitted) === ',' || (survey.unit === '€' && !mark && !fitted);
    return isOdd ? guess('.', sign, seen) : { mark: '.' };
  }
  if (mark) return delimiter === ';' && sign === ',' && mark === '.' ? guess(mark, sign, seen) : { mark };
  if (fitted) return { mark: fitted };
  if (sign === '.' && delimiter !== ';') return isMixed ? guess('.', sign, seen) : { mark: '.' };
  if (sign === ',' && !survey.twoWay['.']) {
    if (delimiter === ';') return guess(',', sign, seen);
    if (delimiter === ',' && !typed && !isMixed && hasWholeNumbers) return { mark: '.' };
  }
  const says =
    `whose ${NAMES[sign]} may group thousands or be a decimal mark; ` +
    `use --decimal ${NAMES[otherMark(sign)]} for the first, or --decimal ${NAMES[sign]} for the second`;
  return { fault: { ...seen, says } };
}

export function chooseMark(column: Column, fitted?: DecimalMark): MarkChoice {
  const { proofs, twoWay } = column.survey;
  const { decimal, typed } = column.setting;
  const point = proofs['.'] ?? (typed && column.survey.unit === undefined ? twoWay['.'] : undefined);
  const comma = proofs[','];
  if (!point && !comma && !twoWay['.'] && !twoWay[',']) return {};
  if (isStored(column)) return { mark: '.' };
  if (point && comma) {
    const [usual, odd] = point.line <= comma.line ? [point, comma] : [comma, point];
    const says = `but line ${usual.line} has ${quoted(usual.cell)}; write the column with one kind of decimal mark`;
    return { fault: { ...odd, says } };
  }
  if (decimal) {
    const contrary = decimal === '.' ? comma : point;
    const says = `which is not a number with a decimal ${NAMES[decimal]}; correct it, or leave out --decimal`;
    return contrary ? { fault: { ...contrary, says } } : { mark: decimal };
  }
  const mark = point ? '.' : ownMark(column);
  return mark ? { mark } : fromSetting(column, fitted);
}
