// A fit as one HTML page, with no script and nothing to fetch.
import { documentOf, tableOf } from './document.js';
import { fitCharts, type ChartFacts } from './fit-chart.js';
import {
  COEFFICIENT_HEADER,
  coefficientCells,
  figure,
  findingsOf,
  intervalEnds,
  METHOD_NAMES,
  outlierTable,
  percent,
} from './fit-facts.js';
import { markup, type Markup } from './markup.js';
import { diagnosticsOf } from './fit-diagnostics.js';
import { markerOf, plotterOf } from './plot.js';
import { quantileChart } from './quantile-chart.js';
import { fittedResidualChart, rowResidualChart } from './residual-chart.js';

interface PageContent extends ChartFacts {
  warnings: string[];
}

const LISTED_OUTLIERS = 500;
const STYLE = markup`
.diagnostics { background: #f1f5fa; border-left: 4px solid #0b5cad; padding: .1rem 1rem } .diagnostics p { margin: .6rem 0 }
p, li { overflow-wrap: anywhere } ul { padding-left: 1.2rem } td + td { white-space: nowrap }
@media (max-width: 480px) { table { font-size: .85rem } th, td { padding: .2rem .4rem } }`;

function coefficientTable(content: PageContent): Markup {
  const { result, leastSquares, level } = content;
  const header = [
    ...COEFFICIENT_HEADER.toSpliced(2, 0, `${percent(level)} interval`),
    ...(leastSquares ? [METHOD_NAMES.ols, 'Its Std. Error'] : []),
  ];
  const rows = result.names.map((_, term) => [
    ...coefficientCells(content, term).toSpliced(
      2,
      0,
      result.intervals[term] ? intervalEnds(content, term).join(' to ') : 'NA',
    ),
    ...(leastSquares ? [figure(leastSquares.coefficients[term]), figure(leastSquares.standardErrors[term], 4)] : []),
  ]);
  return tableOf([header, ...rows]);
}

export function pageOf(content: PageContent): string {
  const { result, source, method, readings, warnings } = content;
  const mark = markerOf(content);
  const { plot, thinning } = plotterOf(content, mark);
  const charts = [
    ...fitCharts(content, plot),
    fittedResidualChart(content, plot),
    quantileChart(content, mark),
    rowResidualChart(content, plot),
  ];
  const isCapped = result.tau !== Infinity;
  const findings = [...readings, ...findingsOf(content)];
  const { rows, note } = outlierTable(content, LISTED_OUTLIERS);
  const body = markup`<h1>${content.formula}</h1><p class="note">${METHOD_NAMES[method]} on ${source}</p>
<div class="diagnostics">${[...warnings.map((warning) => `Warning: ${warning}`), ...diagnosticsOf(content)].map((text) => markup`<p>${text}</p>`)}</div>
<ul>${findings.map((finding) => markup`<li>${finding}</li>`)}</ul>
<h2>Coefficients</h2>
${coefficientTable(content)}
<p class="note">A confidence interval holds the values that the data leave plausible. If it includes 0, even the sign is uncertain.</p>
<h2>The fit and its residuals</h2>
<p class="note">A residual is the observed value less the fitted one.${isCapped ? ' Rings are outliers: rows whose residual is beyond the cap.' : ''} Point at a mark for its line.${thinning ? ` ${thinning}` : ''}</p>
<div class="charts">${charts}</div>
<h2>Outliers</h2>
${result.outliers.length > 0 ? tableOf(rows) : markup`<p>${isCapped ? 'No row lies beyond the cap.' : 'This fit has no cap, so it flags no row.'}</p>`}
${note ? markup`<p class="note">${note}</p>` : ''}`;
  return documentOf(`capfit: ${content.formula}`, body, STYLE);
}
