// The page's markup. It is the same for every picture: names come later, and are set as text.
import { FIRST_STEP, LAST_STEP } from './protocol.js';

const tool = (name: string, label: string, key: string): string =>
  `<label class="button"><input type="radio" name="tool" id="${name}" aria-keyshortcuts="${key}"` +
  `${name === 'snap' ? ' checked' : ''}>${label}<kbd aria-hidden="true">${key}</kbd></label>`;

export const DOCUMENT = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>capfit retouch</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="style.css">
<script type="module" src="page/main.js"></script>
</head>
<body>
<header>
  <h1 id="name">capfit retouch</h1>
  <span id="unsaved" hidden>Unsaved</span>
  <button id="undo" aria-keyshortcuts="Control+Z">Undo</button>
  <button id="redo" aria-keyshortcuts="Control+Shift+Z">Redo</button>
  <button id="save" aria-keyshortcuts="Control+S">Save</button>
</header>
<div id="alerts">
  <p id="trouble" role="alert"></p>
  <form id="handover" hidden>
    <label for="address">To carry on, run the same command again and give its new address:</label>
    <input id="address" required autocomplete="off" pattern="\\s*http://127\\.0\\.0\\.1:\\d+/[\\w\\-]+/\\s*"
      placeholder="http://127.0.0.1:…" title="The whole address that capfit retouch printed">
    <button>Carry on there</button>
  </form>
</div>
<div id="stage" role="application" tabindex="0" aria-busy="true" aria-label="The picture. Arrows move the brush, and Enter starts and ends a stroke.">
  <canvas id="picture"></canvas>
  <svg aria-hidden="true"><g id="drawing"><g id="trails"></g><g id="outline"><circle/><circle/></g></g></svg>
  <span id="badge" hidden>Before</span>
</div>
<footer>
  <p role="status"><span id="notice"></span> <span id="activity">Connecting…</span></p>
  <progress id="progress" aria-label="The search" hidden></progress>
  <button id="to-warnings" hidden></button>
</footer>
<aside aria-label="Controls">
  <fieldset>
    <legend>Tool</legend>
    <div class="row tools">
      ${tool('snap', 'Snap', 'S')}${tool('brush', 'Brush', 'B')}${tool('eraser', 'Eraser', 'E')}${tool('move', 'Move', 'M')}
    </div>
    <p id="hint" class="note"></p>
  </fieldset>
  <div class="slider">
    <label for="size">Size</label><span id="size-value"></span>
    <input id="size" type="range" min="0" aria-keyshortcuts="[ ]">
  </div>
  <div class="slider">
    <label for="sensitivity">Sensitivity</label><span id="sensitivity-value"></span>
    <input id="sensitivity" type="range" min="0" max="${LAST_STEP}" value="${FIRST_STEP}" aria-keyshortcuts=", .">
    <p id="fixed" class="note" hidden>The slider has no marks to add or drop in this picture.</p>
  </div>
  <fieldset>
    <legend>View <span id="zoom"></span></legend>
    <div class="row">
      <button id="tint" aria-pressed="true" aria-keyshortcuts="T">Tint<kbd aria-hidden="true">T</kbd></button>
      <button id="compare" aria-pressed="false" aria-keyshortcuts="C">Before<kbd aria-hidden="true">hold C</kbd></button>
    </div>
    <div class="row">
      <button id="zoom-out" aria-label="Zoom out" aria-keyshortcuts="-">−</button>
      <button id="zoom-in" aria-label="Zoom in" aria-keyshortcuts="Plus">+</button>
      <button id="fit" aria-keyshortcuts="0">Fit</button>
      <button id="actual" aria-keyshortcuts="1">100%</button>
    </div>
    <p class="note"><i class="repaired"></i>Repaired <i class="protected"></i>Protected</p>
  </fieldset>
  <ul id="warnings" tabindex="-1" aria-label="Warnings"></ul>
  <p class="note">Save writes <span id="out"></span> and its mask.</p>
  <details open>
    <summary>Shortcuts</summary>
    <dl>
      <dt><kbd>[</kbd> <kbd>]</kbd></dt><dd>size</dd>
      <dt><kbd>,</kbd> <kbd>.</kbd></dt><dd>sensitivity</dd>
      <dt><kbd>Shift</kbd> click</dt><dd>line from the last stroke</dd>
      <dt>wheel, <kbd>+</kbd> <kbd>−</kbd></dt><dd>zoom; <kbd>0</kbd> fit, <kbd>1</kbd> 100%</dd>
      <dt><kbd>Space</kbd> drag</dt><dd>pan, as two fingers do</dd>
      <dt><kbd>Ctrl</kbd> <kbd>Z</kbd></dt><dd>undo; with <kbd>Shift</kbd>, redo</dd>
      <dt><kbd>Ctrl</kbd> <kbd>S</kbd></dt><dd>save</dd>
      <dt>arrows</dt><dd>move the brush; <kbd>Shift</kbd> faster</dd>
      <dt><kbd>Enter</kbd></dt><dd>start or end a stroke</dd>
      <dt><kbd>Esc</kbd></dt><dd>drop the stroke</dd>
    </dl>
  </details>
</aside>
</body>
</html>
`;
