// The panel: the tool and its size, the sensitivity, and how the picture is shown.
import { LAST_STEP, TOOLS, type Tool } from '../protocol.js';
import type { Brush } from './brush.js';
import { byId, setText } from './elements.js';
import type { Look } from './screen.js';
import type { View } from './view.js';

const DIAMETERS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 50, 64, 80, 100, 128, 160, 200, 300, 400];
const FIRST_DIAMETERS: Record<Tool, number> = { snap: 24, brush: 12, eraser: 32 };
const HINTS: Record<Tool | 'move', string> = {
  snap: 'Draw roughly over a scratch. Only the scratch is repaired.',
  brush: 'Paint over damage. All that you cover is filled afresh.',
  eraser: 'Paint over sound detail to keep it as it was, at any sensitivity.',
  move: 'Drag the picture, or use the arrows.',
};
const ZOOM_STEP = Math.SQRT2;

const isPressed = (id: string): boolean => byId(id).ariaPressed === 'true';

export class Controls {
  readonly slider = byId<HTMLInputElement>('sensitivity');
  private readonly size = byId<HTMLInputElement>('size');
  private readonly diameters = { ...FIRST_DIAMETERS };
  private readonly held = { pan: false, compare: false };

  constructor(
    view: View,
    private readonly brush: Brush,
    private readonly onChange: () => void,
  ) {
    const { size, slider } = this;
    size.max = String(DIAMETERS.length - 1);
    size.addEventListener('input', () => {
      if (this.chosen) this.diameters[this.chosen] = DIAMETERS[size.valueAsNumber];
      this.show();
    });
    for (const id of Object.keys(HINTS)) byId(id).addEventListener('change', () => this.show());
    slider.addEventListener('input', () => this.show());
    for (const id of ['tint', 'compare']) {
      byId(id).addEventListener('click', () => {
        byId(id).ariaPressed = String(!isPressed(id));
        this.show();
      });
    }
    // The keyboard's user zooms in on the brush.
    const zoomBy = (factor: number): void =>
      view.zoomBy(factor, view.stage.matches('.aiming') ? view.toStage(brush.at) : view.middle);
    byId('zoom-in').addEventListener('click', () => zoomBy(ZOOM_STEP));
    byId('zoom-out').addEventListener('click', () => zoomBy(1 / ZOOM_STEP));
    byId('actual').addEventListener('click', () => zoomBy(1 / (view.scale * devicePixelRatio)));
    byId('fit').addEventListener('click', () => view.fit());
    byId('to-warnings').addEventListener('click', () => byId('warnings').focus());
    this.show();
  }

  /** Nothing when a drag is to pan. */
  get tool(): Tool | undefined {
    return this.held.pan ? undefined : this.chosen;
  }

  get look(): Look {
    const side = isPressed('compare') !== this.held.compare ? 'before' : 'after';
    return { side, step: isPressed('tint') ? this.slider.valueAsNumber : undefined };
  }

  /** For a key that works while it is down. */
  hold(mode: 'pan' | 'compare', down: boolean): void {
    this.held[mode] = down;
    this.show();
  }

  setStep(step: number): void {
    if (step === this.slider.valueAsNumber) return;
    this.slider.valueAsNumber = step;
    this.show();
  }

  private get chosen(): Tool | undefined {
    return TOOLS.find((tool) => byId<HTMLInputElement>(tool).checked);
  }

  private show(): void {
    const { chosen, size, slider } = this;
    size.disabled = !chosen;
    if (chosen) {
      const diameter = this.diameters[chosen];
      size.valueAsNumber = DIAMETERS.indexOf(diameter);
      setText('size-value', (size.ariaValueText = `${diameter} px`));
      this.brush.resize(diameter / 2);
    }
    setText('sensitivity-value', (slider.ariaValueText = (slider.valueAsNumber / LAST_STEP).toFixed(2)));
    setText('hint', HINTS[chosen ?? 'move']);
    byId('stage').dataset.tool = this.tool ?? 'move';
    byId('badge').hidden = this.look.side === 'after';
    this.onChange();
  }
}
