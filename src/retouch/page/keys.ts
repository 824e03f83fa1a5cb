// The keyboard. A shortcut works the control that it stands for, so that the two cannot disagree.
import type { Point } from '../protocol.js';
import type { Brush } from './brush.js';
import type { Controls } from './controls.js';
import { byId } from './elements.js';
import type { View } from './view.js';

const CLICKS: Record<string, string | undefined> = {
  s: 'snap',
  b: 'brush',
  e: 'eraser',
  m: 'move',
  t: 'tint',
  '+': 'zoom-in',
  '=': 'zoom-in',
  '-': 'zoom-out',
  0: 'fit',
  1: 'actual',
};
const NUDGES: Record<string, [slider: string, steps: number] | undefined> = {
  '[': ['size', -1],
  ']': ['size', 1],
  ',': ['sensitivity', -5],
  '.': ['sensitivity', 5],
};
const ARROWS: Record<string, Point | undefined> = {
  arrowleft: [-1, 0],
  arrowright: [1, 0],
  arrowup: [0, -1],
  arrowdown: [0, 1],
};
// In pixels of the stage, for one press of an arrow.
const [SLOW, FAST] = [4, 40];

function nudge(id: string, steps: number): void {
  const slider = byId<HTMLInputElement>(id);
  if (slider.disabled) return;
  slider.valueAsNumber += steps;
  for (const type of ['input', 'change']) slider.dispatchEvent(new Event(type));
}

export function watchKeys(view: View, brush: Brush, controls: Controls): void {
  const { stage, picture } = view;

  function aim([dx, dy]: Point, fast: boolean): void {
    if (!controls.tool) return view.panBy(-dx * FAST, -dy * FAST);
    // A brush that has been left out of sight starts again in the middle.
    const seen = view.toStage(brush.at).every((at, axis) => at >= 0 && at <= 2 * view.middle[axis]);
    const [x, y] = seen || brush.isDown ? brush.at : view.toPicture(view.middle);
    const stride = (fast ? FAST : SLOW) / view.scale;
    const held = (at: number, side: number): number => Math.min(side, Math.max(0, at));
    brush.moveTo([held(x + dx * stride, picture.width), held(y + dy * stride, picture.height)]);
    view.reveal(brush.at);
    stage.classList.add('aiming');
  }

  /** Each of these two says whether the key was one of its own. */
  function onStage(key: string, { shiftKey, repeat }: KeyboardEvent): boolean {
    const arrow = ARROWS[key];
    if (arrow) aim(arrow, shiftKey);
    else if (key !== 'enter') return false;
    else if (!repeat && brush.isDown) brush.lift();
    else if (!repeat && controls.tool) {
      aim([0, 0], false);
      brush.press(controls.tool, shiftKey);
    }
    return true;
  }

  function anywhere(key: string, { target }: KeyboardEvent): boolean {
    const [click, nudged] = [CLICKS[key], NUDGES[key]];
    // Space works a button that has the focus, unless the pointer is over the picture.
    const pans = key === ' ' && (target === stage || target === document.body || stage.matches(':hover'));
    if (click) byId(click).click();
    else if (nudged) nudge(...nudged);
    else if (key === 'c' || pans) controls.hold(pans ? 'pan' : 'compare', true);
    else if (key === 'escape') brush.drop();
    else return false;
    return true;
  }

  addEventListener('keydown', (event) => {
    if (event.target === byId('address')) return;
    const key = event.key.toLowerCase();
    // Some keyboards need Ctrl and Alt together for a bracket.
    if ((event.ctrlKey && !event.altKey) || event.metaKey) {
      const id = { z: event.shiftKey ? 'redo' : 'undo', y: 'redo', s: 'save' }[key];
      if (!id) return;
      byId(id).click();
    } else if (event.altKey && !(key in NUDGES)) return;
    else if (!(event.target === stage && onStage(key, event)) && !anywhere(key, event)) return;
    event.preventDefault();
  });
  addEventListener('keyup', ({ key }) => {
    if (key === ' ') controls.hold('pan', false);
    if (key.toLowerCase() === 'c') controls.hold('compare', false);
  });
  addEventListener('blur', () => (['pan', 'compare'] as const).forEach((mode) => controls.hold(mode, false)));
  stage.addEventListener('focus', () => stage.matches(':focus-visible') && stage.classList.add('aiming'));
  stage.addEventListener('blur', () => brush.lift());
}
