import { css } from '../stage/canvas-renderer.js';
import type { Graphics } from '../stage/graphics.js';
import { fraction } from '../stage/plane.js';
import { type Brush, Stage } from '../stage/stage.js';
import { fallbackBanner } from '../ui/backend.js';
import { type Control, iconButton, section, segmented, slider, toggle } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import { formatCount } from '../ui/format.js';
import { icon } from '../ui/icons.js';
import { modeSwitch, paletteMenu, zoomButtons } from '../ui/stage-tools.js';
import type { Frame, RunInfo } from './protocol.js';
import { OVERLAY_COLOURS } from './scenery.js';
import type { Display } from './settings.js';

const OVERLAYS = { nodes: 'Nodes', cells: 'Voronoi', indicator: 'Indicator', velocity: 'Velocity' } as const;

export interface BenchListener {
  display(change: Partial<Display>): void;
  playOrPause(): void;
  step(): void;
  reset(): void;
  paint: Brush;
}

/** The field with the controls around it. */
export class Bench {
  readonly element: HTMLElement;
  readonly stage: Stage;
  /** The display settings that do not fit on the toolbar. */
  readonly options: HTMLElement;
  /** In per cent of what is in view. */
  brushRadius = 5;
  private readonly controls: { [Key in keyof Display]: Control<Display[Key]> };
  private readonly tool: Control<'paint' | 'pan'>;
  private readonly play = h('button', { type: 'button', className: 'primary', title: 'Space' });
  private readonly status = h('p', { className: 'status', role: 'status' }, 'starting…');
  private readonly date = h('time', { className: 'note' });
  private readonly progress = h('progress', { value: 0, ariaLabel: 'Progress of the run' });

  constructor(graphics: Graphics, listener: BenchListener) {
    this.stage = new Stage(graphics, 'The transported field. Enter paints at the centre');
    const overlay = (name: keyof typeof OVERLAYS): Control<boolean> => {
      const [red, green, blue] = OVERLAY_COLOURS[name];
      return toggle(OVERLAYS[name], (on) => listener.display({ [name]: on }), css([red, green, blue, 1]));
    };
    this.controls = {
      mode: modeSwitch((mode) => listener.display({ mode })),
      palette: paletteMenu((palette) => listener.display({ palette })),
      rescale: toggle('Fit the colours to each step', (rescale) => listener.display({ rescale })),
      nodes: overlay('nodes'),
      cells: overlay('cells'),
      indicator: overlay('indicator'),
      velocity: overlay('velocity'),
    };
    const tools = [
      { value: 'paint', label: 'Paint', icon: 'brush' },
      { value: 'pan', label: 'Pan', icon: 'move' },
    ] as const;
    this.tool = segmented('Pointer', tools, (tool) => this.stage.setBrush(tool === 'paint' ? listener.paint : null));
    this.tool.set('paint');
    this.stage.setBrush(listener.paint);

    const brush = slider('Brush radius, % of the view', { min: 2, max: 20 }, (radius) => {
      this.brushRadius = radius;
    });
    brush.set(this.brushRadius);
    this.options = section(
      'Display',
      false,
      this.controls.palette.element,
      this.controls.rescale.element,
      brush.element,
    );
    this.element = div('bench', fallbackBanner(graphics), this.toolbar(), this.stage.element, this.player(listener));
    addEventListener('keydown', (event) => this.onKey(event, listener));
  }

  showDisplay(display: Display): void {
    for (const key of Object.keys(display) as (keyof Display)[])
      (this.controls[key] as Control<unknown>).set(display[key]);
    this.tool.element.hidden = display.mode !== 'map';
    this.stage.setMode(display.mode);
  }

  showPlayer(action: 'Play' | 'Pause' | 'Replay'): void {
    // A screen reader could not keep up with a run, so it hears the status only at rest.
    this.status.ariaLive = action === 'Pause' ? 'off' : 'polite';
    if (this.play.textContent !== action)
      this.play.replaceChildren(icon(action === 'Pause' ? 'pause' : 'play'), action);
  }

  showStatus({ report, nodes, date }: Frame, info: RunInfo): void {
    const time = Number(report.time.toPrecision(Math.abs(report.time) < 100 ? 4 : 9));
    this.say(`step ${report.steps}, t = ${time}, ${formatCount(nodes.count)} nodes, ${report.backend}`);
    this.date.textContent = date ? `${date.slice(0, 16).replace('T', ' ')} UTC` : '';
    this.progress.value = fraction(report.time, info.times);
  }

  say(text: string): void {
    this.status.textContent = text;
  }

  private toolbar(): HTMLElement {
    const chips = Object.keys(OVERLAYS).map((name) => this.controls[name as keyof typeof OVERLAYS].element);
    const overlays = h('div', { className: 'group overlays', role: 'group', ariaLabel: 'Overlays' }, ...chips);
    return div('toolbar', this.controls.mode.element, this.tool.element, overlays);
  }

  private player(listener: BenchListener): HTMLElement {
    this.play.onclick = listener.playOrPause;
    const buttons = div(
      'group',
      this.play,
      iconButton('Step', 'step', listener.step, 'S'),
      iconButton('Reset', 'reset', listener.reset, 'R'),
    );
    return div('toolbar player', this.progress, buttons, div('clock', this.status, this.date), zoomButtons(this.stage));
  }

  /** Shortcuts work anywhere in the view, except where the key means something else. */
  private onKey(event: KeyboardEvent, listener: BenchListener): void {
    const taken = event.key === ' ' ? 'input, textarea, select, button, summary' : 'input.number, textarea, select';
    const action = { ' ': listener.playOrPause, s: listener.step, r: listener.reset }[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || this.element.offsetParent === null) return;
    if (event.target instanceof Element && event.target.matches(taken)) return;
    event.preventDefault();
    action();
  }
}
