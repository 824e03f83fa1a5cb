// A fit as text, laid out like R's summary of a linear model.
import {
  COEFFICIENT_HEADER,
  coefficientCells,
  figure,
  findingsOf,
  intervalEnds,
  METHOD_NAMES,
  outlierTable,
  percent,
  usedRows,
  type FitFacts,
} from './fit-facts.js';
import { aligned, printable } from './text-table.js';

const LISTED_OUTLIERS = 50;
const STARS: [number, string][] = [
  [0.001, '***'],
  [0.01, '**'],
  [0.05, '*'],
  [0.1, '.'],
];

/** Of the residuals times the roots of their weights. They are interpolated, as R's are. */
function quartilesOf(facts: FitFacts): number[] {
  const { result, weights } = facts;
  const weighted = usedRows(facts).map((row) => result.residuals[row] * Math.sqrt(weights?.values[row] ?? 1));
  const sorted = Float64Array.from(weighted).sort();
  return [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const place = share * (sorted.length - 1);
    return sorted[Math.floor(place)] * (1 - (place % 1)) + sorted[Math.ceil(place)] * (place % 1);
  });
}

/** A table of its own, as R's `confint` gives. It is indented, so that only one line begins with a coefficient's name. */
function intervalLines(facts: FitFacts): string[] {
  const { names, intervals } = facts.result;
  if (intervals.every((ends) => ends === null)) return [];
  const rows = names.map((name, term) => [name, ...intervalEnds(facts, term)]);
  return [
    `${percent(facts.level)} confidence intervals:`,
    ...aligned([['', 'Lower', 'Upper'], ...rows], [0]).map((line) => `  ${line}`),
    '',
  ];
}

export function summaryOf(facts: FitFacts): string[] {
  const { names, pValues, outliers, spread } = facts.result;
  const starsOf = (term: number): string => STARS.find(([level]) => (pValues[term] ?? 1) < level)?.[1] ?? '';
  const coefficients = names.map((_, term) => [...coefficientCells(facts, term), starsOf(term)]);
  const { rows, note } = outlierTable(facts, LISTED_OUTLIERS);
  return [
    `${METHOD_NAMES[facts.method]}: ${facts.formula}`,
    '',
    ...(facts.readings.length > 0 ? [...facts.readings, ''] : []),
    facts.weights ? 'Weighted residuals:' : 'Residuals:',
    ...aligned([['Min', '1Q', 'Median', '3Q', 'Max'], quartilesOf(facts).map((value) => figure(value, 4))]),
    '',
    'Coefficients:',
    ...aligned([[...COEFFICIENT_HEADER, ''], ...coefficients], [0, COEFFICIENT_HEADER.length]),
    '---',
    `Signif. codes:  0 ${STARS.map(([level, stars]) => `'${stars}' ${level}`).join(' ')} ' ' 1`,
    '',
    ...intervalLines(facts),
    ...(spread === 'varying'
      ? ['The spread varies: some rows are noisier than others, and are judged by their own noise']
      : []),
    ...findingsOf(facts),
    ...(outliers.length > 0
      ? ['', 'Outliers:', ...aligned(rows, facts.labels ? [1] : []), ...(note ? [note] : [])]
      : []),
  ].map(printable);
}
