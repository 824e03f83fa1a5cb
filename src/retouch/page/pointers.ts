// Mouse, pen and touch on the stage. One pointer draws or pans, and two fingers pan and zoom.
import type { Point, Tool } from '../protocol.js';
import type { Brush } from './brush.js';
import type { View } from './view.js';

const PEN_ERASER_BUTTON = 5;
// The zoom's exponent for each pixel of a wheel's turn. A pinch on a trackpad comes as a small turn with Ctrl.
const [WHEEL_ZOOM, PINCH_ZOOM] = [0.002, 0.01];
const PIXELS_PER_LINE = 30;

/** `toolNow` gives nothing when a drag is to pan. */
export function watchPointers(view: View, brush: Brush, toolNow: () => Tool | undefined): void {
  const { stage } = view;
  const down = new Map<number, Point>();
  let firstPointerType = '';

  stage.addEventListener('pointerdown', (event) => {
    // A hand that rests on the screen must not break a pen's stroke.
    if (down.size > 0 && (event.pointerType !== 'touch' || firstPointerType !== 'touch')) return;
    firstPointerType = event.pointerType;
    stage.setPointerCapture(event.pointerId);
    down.set(event.pointerId, view.placeOf(event));
    brush.drop();
    const tool = event.button === PEN_ERASER_BUTTON ? 'eraser' : event.button === 0 ? toolNow() : undefined;
    if (!tool || down.size > 1) return;
    brush.moveTo(view.toPicture(view.placeOf(event)));
    brush.press(tool, event.shiftKey);
  });

  stage.addEventListener('pointermove', (event) => {
    const [from, to] = [down.get(event.pointerId), view.placeOf(event)];
    // Nor must a pointer that only passes by join another's stroke, or the keyboard's.
    if (!from && (down.size > 0 || brush.isDown)) return;
    stage.classList.toggle('aiming', event.pointerType !== 'touch');
    if (!from || brush.isDown) {
      for (const moved of [...(event.getCoalescedEvents?.() ?? []), event])
        brush.moveTo(view.toPicture(view.placeOf(moved)));
    } else {
      const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
      if (other) {
        const apart = ([x, y]: Point): number => Math.max(1, Math.hypot(x - other[0], y - other[1]));
        view.zoomBy(apart(to) / apart(from), [(from[0] + other[0]) / 2, (from[1] + other[1]) / 2]);
      }
      view.panBy((to[0] - from[0]) / down.size, (to[1] - from[1]) / down.size);
    }
    if (from) down.set(event.pointerId, to);
  });

  stage.addEventListener('pointerup', (event) => down.delete(event.pointerId) && brush.lift());
  stage.addEventListener('pointercancel', (event) => down.delete(event.pointerId) && brush.drop());
  stage.addEventListener('pointerleave', () => stage.classList.remove('aiming'));
  stage.addEventListener('contextmenu', (event) => event.preventDefault());
  stage.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const turn = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
      view.zoomBy(Math.exp(-turn * (event.ctrlKey ? PINCH_ZOOM : WHEEL_ZOOM)), view.placeOf(event));
    },
    { passive: false },
  );
}
