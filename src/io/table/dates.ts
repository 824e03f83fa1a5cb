// Parses one cell as a date or a time of day. `Date.parse` will not do: it depends on the machine's zone, and takes "Plot 2" for a date.
import { SECONDS_PER_DAY, type DateOrder } from '../../core/reading.js';

export interface Moment {
  kind: 'date' | 'time';
  /** Since 1970-01-01, or since midnight. Where the order of day, month and year is open: under each that gives a date. */
  days: number | Partial<Record<DateOrder, number>>;
  /** What else the cell may well be, so that its column must decide: 2011-12, 1:20 or Mar-01. */
  orElse?: 'season' | 'ratio' | 'day';
  /** A year of two digits, if it stands last. */
  shortYear?: number;
}

/** A year of two digits below this is in the 2000s. */
export const CENTURY_PIVOT = 50;
const LONGEST = 60;

/** In English, German, French, Spanish, Italian, Portuguese and Dutch. */
const MONTHS = new Map(
  [
    'jan january januar jänner janv janvier ene enero gen gennaio janeiro januari',
    'feb february februar févr février febrero febbraio fev fevereiro februari',
    'mar march mär mrz märz mars marzo março mrt maart',
    'apr april avr avril abr abril aprile',
    'may mai mayo mag maggio maio mei',
    'jun june juni juin junio giu giugno junho',
    'jul july juli juil juillet julio lug luglio julho',
    'aug august août ago agosto augustus',
    'sep sept september septembre septiembre set settembre setembro',
    'oct october okt oktober octobre octubre ott ottobre out outubro',
    'nov november novembre noviembre novembro',
    'dec december dez dezember déc décembre dic diciembre dicembre dezembro',
  ].flatMap((names, index) => names.split(' ').map((name): [string, number] => [name, index + 1])),
);

/** The offsets of the zones whose abbreviation has one usual meaning. */
const ZONES = new Map(
  Object.entries({
    wet: '+00',
    bst: '+01',
    west: '+01',
    cet: '+01',
    cest: '+02',
    eet: '+02',
    eest: '+03',
    jst: '+09',
    edt: '-04',
    est: '-05',
    cdt: '-05',
    mdt: '-06',
    mst: '-07',
    pdt: '-07',
    pst: '-08',
  }),
);

const WEEKDAY = /^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?,? /;
const CLOCK =
  /(?:^|(?<=\d)t|,? (?:at )?)(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?(?: ?([+-])([01]\d)(?::?([0-5]\d))?)?$/;
const ALL_DIGITS = /^(\d{1,4})([-/]|\. ?)(\d\d?)\2(\d{1,4})\.?$/;
const YEAR_MONTH = /^(?<year>\d{4})[-/m](?<month>\d\d)$/;
const NAME = '(?<month>\\p{L}{3,10})\\.?';
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th|er)?';
const YEAR = '(?<year>\\d{4}|\\d\\d)';
const FIXED_ORDER = [
  YEAR_MONTH,
  /^(?<month>\d\d?(?=\/)|\d\d)[-/.](?<year>\d{4})$/,
  ...[
    `${DAY}(?:[-/ ]|\\. ?| of | de )${NAME}(?:[-/ ]|, | de )${YEAR}`,
    `(?<day>\\d\\d)${NAME}${YEAR}`,
    `${NAME}[-/ ]${DAY}(?:[-/ ]|, ?)${YEAR}`,
    `(?<year>\\d{4})[-/ ]${NAME}(?:[-/ ]${DAY})?`,
    `${NAME}(?:[-/ ]|, )(?<year>\\d{4})`,
    `${NAME}-(?<year>\\d\\d)`,
  ].map((form) => new RegExp(`^${form}$`, 'u')),
];

function daysOf(yearText: string, month: number, dayText: string): number | undefined {
  const [written, day] = [Number(yearText), Number(dayText)];
  const year = yearText.length === 2 ? written + (written < CENTURY_PIVOT ? 2000 : 1900) : written;
  // Other years are more likely parts of a code.
  if (year < 1500 || year > 2400 || dayText.length > 2 || !(month >= 1 && month <= 12) || day < 1) return undefined;
  const time = Date.UTC(year, month - 1, day);
  return time < Date.UTC(year, month, 1) ? time / (1000 * SECONDS_PER_DAY) : undefined;
}

function allDigitDate([, first, separator, second, third]: string[], time: number): Moment | undefined {
  if (first.length === 4) {
    const days = daysOf(first, Number(second), third);
    return days === undefined ? undefined : { kind: 'date', days: days + time };
  }
  const isShort = third.length === 2;
  // 1.2.10 is a version, and 3-4-12 a code.
  if (first.length > 2 || (isShort && separator !== '/' && first.length + second.length < 4)) return undefined;
  const days: Moment['days'] = {};
  const offer = (order: DateOrder, day?: number): void => {
    if (day !== undefined) days[order] = day + time;
  };
  offer('dmy', daysOf(third, Number(second), first));
  offer('mdy', daysOf(third, Number(first), second));
  if (isShort) offer('ymd', daysOf(first, Number(second), third));
  return Object.keys(days).length > 0
    ? { kind: 'date', days, shortYear: isShort ? Number(third) : undefined }
    : undefined;
}

function dateOf(text: string, time: number): Moment | undefined {
  const digits = ALL_DIGITS.exec(text);
  if (digits) return allDigitDate(digits, time);
  const form = FIXED_ORDER.find((pattern) => pattern.test(text));
  const { year, month, day } = form?.exec(text)?.groups ?? {};
  const days = form && daysOf(year, MONTHS.get(month) ?? Number(month), day ?? '1');
  if (days === undefined) return undefined;
  const shortYear = year.length === 2 ? Number(year) : undefined;
  const isSeason = form === YEAR_MONTH && (Number(year) + 1) % 100 === Number(month);
  const mayBeDay = day === undefined && shortYear !== undefined && shortYear <= 31;
  return { kind: 'date', days: days + time, shortYear, orElse: isSeason ? 'season' : mayBeDay ? 'day' : undefined };
}

/** In days, and in UTC if there is a zone. */
function timeOf([, hours, minutes = '0', seconds = '0', half, ...zone]: string[]): number | undefined {
  const [sign, zoneHours = '0', zoneMinutes = '0'] = zone;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const time = 3600 * hour + 60 * Number(minutes) + Number(seconds.replace(',', '.'));
  if (time > SECONDS_PER_DAY || (half && Number(hours) > 12)) return undefined;
  const offset = (sign === '-' ? -1 : 1) * (3600 * Number(zoneHours) + 60 * Number(zoneMinutes));
  return (time - offset) / SECONDS_PER_DAY;
}

/** Rewrites ISO 8601's short form, SAS's colon before the time, and a zone's name, to the forms that are parsed here. */
function usualSpelling(cell: string): string {
  return cell
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, '$1-$2-$3t$4:$5:$6')
    .replace(/^(\d\d[a-z]{3}\d{2,4}):/, '$1 ')
    .replace(/(?<=:\d\d(?: ?[ap]m)?) ([a-z]{3,4})$/, (named, zone) => ZONES.get(zone) ?? named);
}

export function parseMoment(cell: string): Moment | undefined {
  if (cell.length > LONGEST || !/\d/.test(cell)) return undefined;
  const text = usualSpelling(cell);
  const clock = CLOCK.exec(text);
  if (!clock) return dateOf(text, 0);
  const time = timeOf(clock);
  if (time === undefined) return undefined;
  if (clock.index > 0) return dateOf(text.slice(0, clock.index), time);
  // 08:00-12:00 is a range, and "Mon 08:00" is more than a time of day.
  if (clock[5] || !/^\s*\d/.test(cell)) return undefined;
  return { kind: 'time', days: time, orElse: /^1:\d\d$/.test(text) ? 'ratio' : undefined };
}
