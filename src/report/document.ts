// What every page shares. It fetches nothing, so it works offline.
import { markup, type Markup } from './markup.js';

const STYLE = markup`
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1080px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.4rem; margin: 0; overflow-wrap: anywhere } h2 { font-size: 1.1rem; margin-top: 2rem }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 1rem }
figure { margin: 0; max-width: 640px } figcaption { font-weight: 600 } svg text { font-size: 12px; fill: #4a5568 }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #e2e6ec } th:first-child, td:first-child, .left { text-align: left }
path { fill: none } .grid { stroke: #e2e6ec } .fit { stroke: #0b5cad; stroke-width: 2 }
.rival { stroke: #555; stroke-width: 2; stroke-dasharray: 7 4 } .cap { stroke: #c2410c; stroke-dasharray: 3 3 }
.inlier { fill: #0b5cad; opacity: .5 } .outlier { fill: none; stroke: #c2410c; stroke-width: 1.6; pointer-events: all }
.confidence { fill: #0b5cad; opacity: .28 } .prediction { fill: #0b5cad; fill-opacity: .1; stroke: #0b5cad; stroke-opacity: .35 }
.dashes { stroke: #c2410c; stroke-width: 1.5; opacity: .6 }
figure .note { margin: 0 0 .8rem; font-size: .9rem; overflow-wrap: anywhere }
.share { fill: #0b5cad } .name { pointer-events: none } .name path { stroke: #1c2430 }
.name text { fill: #1c2430; stroke: #fff; stroke-width: 4; stroke-linejoin: round; paint-order: stroke }
.note { color: #4a5568 } @media (max-width: 480px) { svg text { font-size: 16px } }`;

/** A header and then the rows. The first column and those in `left` are aligned to the left. */
export function tableOf([header, ...rows]: string[][], left: number[] = []): Markup {
  const side = (column: number): Markup => (left.includes(column) ? markup` class="left"` : markup``);
  return markup`<div class="scroll"><table><tr>${header.map((cell, column) => markup`<th${side(column)}>${cell}</th>`)}</tr>
${rows.map((cells) => markup`<tr>${cells.map((cell, column) => markup`<td${side(column)}>${cell}</td>`)}</tr>`)}</table></div>`;
}

export function documentOf(title: string, body: Markup, style = markup``): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${STYLE}${style}</style></head><body>
${body}
</body></html>
`.text;
}
