import type { SimulationReport } from 'scatterflow';
import { note } from '../ui/controls.js';
import { h, throttled } from '../ui/dom.js';
import { formatDuration } from '../ui/format.js';

/** Times are means over this many steps. */
const WINDOW = 10;

type Seconds = Readonly<Record<string, number>>;

/** The time that each phase of a step takes. */
export class Profiler {
  private readonly total = h('span', { className: 'reading' });
  private readonly rows = h('tbody');
  private readonly adapter = note();
  readonly element = h(
    'figure',
    { className: 'chart profiler' },
    h('figcaption', {}, h('h2', {}, 'Time for a step'), this.total),
    h('table', {}, this.rows),
    this.adapter,
  );
  private reports: SimulationReport[] = [];
  private readonly redraw = throttled(() => this.draw(), 400);

  restart(): void {
    this.reports = [];
  }

  add(report: SimulationReport): void {
    if (report.steps === this.reports.at(-1)?.steps) return;
    this.reports = [...this.reports.slice(-WINDOW), report];
    this.redraw();
  }

  private draw(): void {
    const first = this.reports[0];
    const last = this.reports.at(-1);
    if (!last) return;
    const perStep = (now: Seconds, before: Seconds): [string, number][] =>
      Object.entries(now)
        .map(([phase, seconds]): [string, number] => [
          phase,
          (1000 * (seconds - (before[phase] ?? 0))) / (last.steps - first.steps),
        ])
        .filter(([, milliseconds]) => milliseconds > 0);
    const phases = perStep(last.secondsByPhase, first.secondsByPhase);
    const shaders = perStep(last.gpuSecondsByPhase, first.gpuSecondsByPhase);
    const total = phases.reduce((sum, [, milliseconds]) => sum + milliseconds, 0);
    const longest = Math.max(...[...phases, ...shaders].map(([, milliseconds]) => milliseconds));
    this.total.textContent = total > 0 ? formatDuration(total) : '';
    this.rows.replaceChildren(
      ...phases.map(([phase, time]) => row(phase, time, longest, 'bar')),
      ...shaders.map(([phase, time]) => row(`GPU: ${phase}`, time, longest, 'bar gpu')),
    );
    const untimed = last.backend === 'webgpu' && total > 0 && shaders.length === 0;
    this.adapter.textContent = `On ${last.adapter}${untimed ? ', which gives no GPU timestamps' : ''}.`;
  }
}

function row(label: string, milliseconds: number, longest: number, className: string): HTMLElement {
  const bar = h('td', { className });
  bar.style.setProperty('--part', String(milliseconds / longest));
  return h('tr', {}, h('th', { scope: 'row' }, label), bar, h('td', {}, formatDuration(milliseconds)));
}
