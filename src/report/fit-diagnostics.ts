// A fit's diagnostics in plain sentences: unequal spread, ties and rival fits.
import { seededRandom, spreadIndices } from '../core/random.js';
import { LEAST_FREEDOM } from '../regression/estimator/spread.js';
import { capRange, figure, usedRows, type FitFacts } from './fit-facts.js';
import { heapsOf, type Heap } from './heaps.js';

const RANKED_ROWS = 2000;
// The spread plainly follows a column at this rank correlation.
const PLAIN = 0.7;
// The first power of a polynomial is its column.
const FIRST_POWER = /^poly\((.+), \d+(, raw = \w+)?\)1$/;

const listed = (items: string[], type: 'conjunction' | 'disjunction' = 'conjunction'): string =>
  new Intl.ListFormat('en-GB', { type }).format(items);

/** Centred and of length 1, so that the product of two is Spearman's correlation. Equal values share a rank. */
function unitRanks(values: number[]): number[] {
  const [firsts, lasts] = [new Map<number, number>(), new Map<number, number>()];
  Float64Array.from(values)
    .sort()
    .forEach((value, rank) => {
      if (!firsts.has(value)) firsts.set(value, rank);
      lasts.set(value, rank);
    });
  const ranks = values.map((value) => Number(firsts.get(value)) + Number(lasts.get(value)) - (values.length - 1));
  const length = Math.hypot(...ranks) || 1;
  return ranks.map((rank) => rank / length);
}

/** " It tends to grow with x.", if one term or the fitted value orders the rows much as their noise does. */
function trendOf({ result, predictors, intercept }: FitFacts, used: number[], noises: Float64Array): string {
  const sample = Array.from(spreadIndices(used.length, RANKED_ROWS, seededRandom(0)), (place) => used[place]);
  // Rounding error must not order rows of equal noise.
  const noiseRanks = unitRanks(sample.map((row) => Math.fround(noises[row] / result.tau)));
  const names = [...result.names.slice(Number(intercept)), 'the fitted value'];
  const trends = [...predictors, result.fitted].map((column, term) => {
    const values = sample.map((row) => column[row]);
    const correlation = unitRanks(values).reduce((total, rank, i) => total + rank * noiseRanks[i], 0);
    return {
      name: names[term].replace(FIRST_POWER, '$1'),
      correlation,
      isIndicator: values.every((value) => value === 0 || value === 1),
    };
  });
  // Of equals the first is named, so a column comes before its powers and before the fitted value.
  const { name, correlation, isIndicator } = trends.reduce((best, trend) =>
    Math.abs(trend.correlation) > Math.abs(best.correlation) + 0.01 ? trend : best,
  );
  if (Math.abs(correlation) < PLAIN) return '';
  if (isIndicator) return ` It tends to be ${correlation > 0 ? 'wider' : 'narrower'} where ${name} is 1.`;
  return correlation > 0 ? ` It tends to grow with ${name}.` : ` It tends to shrink as ${name} grows.`;
}

function spreadSentence(facts: FitFacts, used: number[], heaps: Heap[]): string | undefined {
  const { result, weights } = facts;
  if (result.spread === 'constant') return undefined;
  const noises = result.caps.map((cap, row) => cap * Math.sqrt(weights?.values[row] ?? 1));
  const [least, most] = capRange(noises);
  const ratio = figure(most / least, 2);
  // Beside a heap the fit takes no row to be quieter than a typical one, so the ratio falls short.
  const times = `${heaps.length > 0 ? 'at least' : 'about'} ${ratio} times`;
  const size = ratio === '1' ? '' : `: the noisiest rows have ${times} the noise of the quietest`;
  return `The spread is unequal${weights ? ' even after weighting' : ''}${size}.${trendOf(facts, used, noises)} Each row is judged by its own noise.`;
}

function tiesSentence({ response, result }: FitFacts, used: number[], heaps: Heap[]): string | undefined {
  if (heaps.length === 0) return undefined;
  const [{ value, count }] = heaps;
  const place = (at: number): string => `${response} = ${figure(at, 10)}`;
  if (count === used.length) return `All ${count} rows are tied at ${place(value)}, so there is nothing to explain.`;
  const parts = heaps.map(
    (heap, i) =>
      `${heap.count}${i ? '' : ` of ${used.length} rows`} (${Math.round((100 * heap.count) / used.length)}%)${i ? '' : ' are tied'} at ${place(heap.value)}`,
  );
  const effect =
    2 * count > used.length && result.tau !== Infinity
      ? 'They are the majority, so the fit may describe only them. Model them apart from the rest, or use --method ols.'
      : 'If that is a floor, a ceiling or a code, one fit may suit neither them nor the rest: consider modelling them apart.';
  return `${listed(parts)}. ${effect}`;
}

function rivalSentence({ diagnostics: { rivalTerms }, result }: FitFacts): string | undefined {
  if (rivalTerms.length === 0) return undefined;
  const names = listed(rivalTerms.map((term) => result.names[term]));
  return `A rival fit is nearly as good but differs in ${names}, so the data do not determine ${rivalTerms.length > 1 ? 'these coefficients' : 'this coefficient'}. Look for two kinds of rows and add the predictor that tells them apart, or use fewer predictors.`;
}

/** Why the fit did not test the spread, and why it did not look for rivals, where it did not. */
function omissionsOf({ method, request, result, intercept }: FitFacts): { spread?: string; rivals?: string } {
  const rank = result.coefficients.filter((value) => value !== null).length;
  const firstOf = (...causes: [boolean, string][]): string | undefined => causes.find(([holds]) => holds)?.[1];
  const rivals = firstOf(
    [method !== 'acls', `under --method ${method}`],
    [request.tau !== 'auto', 'under a given --tau'],
    [request.solver !== 'auto', `under --solver ${request.solver}`],
    [!(result.scale > 0), 'as it leaves no noise to measure'],
  );
  const spread = firstOf(
    [request.spread === 'constant', 'under --spread constant'],
    [rank <= Number(intercept), 'as there is no predictor'],
    [result.degreesOfFreedom < LEAST_FREEDOM, 'among so few rows'],
  );
  return { spread: rivals ?? spread, rivals };
}

/** A paragraph for each thing that was found, and then one on what was not found and what was not looked for. */
export function diagnosticsOf(facts: FitFacts): string[] {
  const used = usedRows(facts);
  const responses = Float64Array.from(used, (row) => facts.observed[row]);
  const heaps = heapsOf(responses, facts.diagnostics.tiedRows > 0);
  const omitted = omissionsOf(facts);
  const checks = [
    { name: 'unequal spread', found: spreadSentence(facts, used, heaps), omitted: omitted.spread },
    { name: 'unusual heap of tied responses', found: tiesSentence(facts, used, heaps) },
    { name: 'rival fit', found: rivalSentence(facts), omitted: omitted.rivals },
  ];
  const silent = checks.filter(({ found }) => !found);
  const absent = silent.filter((check) => !check.omitted).map(({ name }) => `no ${name}`);
  const skipped = silent.filter((check) => check.omitted).map(({ name }) => name.replace('rival', 'a rival'));
  const rest = [
    ...(absent.length > 0 ? [`The fit noticed ${listed(absent)}.`] : []),
    ...(skipped.length > 0
      ? [
          `${absent.length > 0 ? 'It' : 'The fit'} did not look for ${listed(skipped, 'disjunction')}, ${omitted.spread}.`,
        ]
      : []),
  ];
  return [...checks.flatMap(({ found }) => found ?? []), ...(rest.length > 0 ? [rest.join(' ')] : [])];
}
