// The page's style. Its greys are neutral, so that they do not colour the picture beside them.
export const STYLE = `
* { box-sizing: border-box }
[hidden], #trouble:empty, #warnings:empty { display: none !important }
:root { color-scheme: dark; --line: #474747; --dim: #b8b8b8; --accent: #8ec2ff; accent-color: var(--accent) }
body {
  margin: 0; height: 100dvh; font: 14px/1.4 system-ui, sans-serif; color: #f0f0f0; background: #292929; display: grid;
  grid-template: 'head head' auto 'stage side' minmax(0, 1fr) 'foot side' auto / minmax(0, 1fr) 300px;
}
p, dl, dd, ul { margin: 0 }
:focus-visible, .button:has(:focus-visible) { outline: 2px solid #fff; outline-offset: 2px }

header { grid-area: head; display: flex; gap: 6px; align-items: center; padding: 6px 12px; border-bottom: 1px solid var(--line) }
h1 { flex: 1; margin: 0; font-size: 15px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
#unsaved { color: #ffd479; font-size: 12px; margin-right: 4px }
button, .button {
  position: relative; display: inline-flex; gap: 6px; align-items: center; justify-content: center; min-height: 36px; padding: 0 12px;
  font: inherit; color: inherit; background: #3a3a3a; border: 1px solid #5c5c5c; border-radius: 6px; cursor: pointer; user-select: none;
}
button:hover, .button:hover { border-color: var(--dim) }
[aria-pressed=true], .button:has(:checked) { background: #27496f; border-color: var(--accent) }
[aria-disabled=true] { opacity: .5; cursor: default }
#save { background: var(--accent); border-color: var(--accent); color: #10233a; font-weight: 600 }
.button input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: inherit }
kbd { padding: 0 4px; font: 11px/16px system-ui, sans-serif; color: #d8d8d8; border: 1px solid #6e6e6e; border-radius: 3px }

#alerts { grid-area: stage; align-self: start; z-index: 1; max-height: 100%; overflow: auto; background: #6b1f1f; overflow-wrap: anywhere }
#alerts > * { padding: 8px 12px }
#handover { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; padding-top: 0 }
#address { flex: 1; min-width: 160px; height: 36px; padding: 0 8px; font: inherit }

#stage { grid-area: stage; position: relative; overflow: hidden; background: #171717; touch-action: none; user-select: none; cursor: crosshair }
#stage:focus-visible { outline: none }
#stage:focus-visible::after { content: ''; position: absolute; inset: 0; border: 2px solid #fff; pointer-events: none }
#stage[data-tool=move] { cursor: grab }
#stage[data-tool=move] #outline, #stage:not(.aiming) #outline { display: none }
canvas, svg { position: absolute; inset: 0; width: 100%; height: 100%; pointer-events: none }
polyline { fill: none; stroke: #f0f; stroke-linecap: round; stroke-linejoin: round; opacity: .4 }
polyline.snap { stroke: #ffd479 } polyline.eraser { stroke: #00d2ff }
circle { fill: none; stroke: #000; stroke-width: 3; vector-effect: non-scaling-stroke } circle + circle { stroke: #fff; stroke-width: 1 }
#badge { position: absolute; left: 12px; top: 12px; padding: 2px 10px; background: #000c; border-radius: 4px }

footer { grid-area: foot; display: flex; gap: 12px; align-items: center; height: 44px; padding: 0 12px; border-top: 1px solid var(--line) }
footer p { flex: 1; max-height: 100%; overflow: auto; overflow-wrap: anywhere; font-size: 13px }
#to-warnings { min-height: 28px; color: #ffd479; white-space: nowrap }
#activity { color: var(--dim) } progress { width: min(200px, 30%) }

aside { grid-area: side; display: flex; flex-direction: column; gap: 14px; padding: 12px; overflow-y: auto; border-left: 1px solid var(--line) }
fieldset { display: grid; gap: 6px; min-width: 0; margin: 0; padding: 0; border: 0 }
legend { display: flex; justify-content: space-between; width: 100%; margin-bottom: 6px; padding: 0 }
legend, summary, .slider label { font-weight: 600 } summary { cursor: pointer }
legend span, .slider span { font-weight: 400; color: var(--dim); font-variant-numeric: tabular-nums }
.row { display: flex; gap: 6px } .row > * { flex: 1; padding: 0 4px }
.tools { display: grid; grid-template-columns: 1fr 1fr }
.slider { display: grid; grid-template-columns: 1fr auto } .slider input, .slider p { grid-column: 1 / 3 }
.slider input { width: 100%; height: 28px; margin: 0 }
.note, dl, #warnings { font-size: 12.5px; color: var(--dim); overflow-wrap: anywhere } #hint { min-height: 2.8em }
i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px; background: #f0f }
i.protected { margin-left: 10px; background: #00d2ff }
#warnings { display: grid; gap: 6px; padding: 0 0 0 8px; list-style: none; color: #ffd479; border-left: 3px solid }
dl { display: grid; grid-template-columns: auto 1fr; gap: 4px 10px; margin-top: 6px }

@media (max-width: 700px) {
  body { grid-template: 'head' auto 'stage' minmax(160px, 1fr) 'foot' auto 'side' minmax(0, 38dvh) / minmax(0, 1fr) }
  aside { display: grid; grid-template-columns: 1fr 1fr; grid-auto-rows: max-content; gap: 8px 16px; border: 0; border-top: 1px solid var(--line) }
  aside > :not(.slider) { grid-column: 1 / 3 }
  header button { padding: 0 9px } button, .button { min-height: 40px }
  .tools { grid-template-columns: repeat(4, 1fr) } #hint { min-height: 0 } footer p { font-size: 12px; line-height: 1.2 }
}
@media (forced-colors: active) { [aria-pressed=true], .button:has(:checked) { border: 3px solid Highlight } }
`;
