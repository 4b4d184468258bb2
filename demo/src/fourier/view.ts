import { DAMAGED_LINK } from '../link.js';
import { Thread } from '../thread.js';
import { Chart } from '../ui/chart.js';
import { type Control, note, section, slider, toggle } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import type { Download } from '../ui/files.js';
import { formatNumber, messageOf } from '../ui/format.js';
import type { Address, Host, View } from '../view.js';
import type { Analysis, FourierApi } from './curves.js';
import { errorAlongXFigure, errorByWaveFigure, summaryTable, wavenumberFigure } from './figures.js';
import {
  colourOf,
  DEFAULT_SETTINGS,
  interpolates,
  linkSettings,
  SCALES,
  SCHEME_NAMES,
  SCHEMES,
  type Settings,
} from './settings.js';

const SLIDERS = { epsilon: 'Epsilon', spacing: 'Spacing h', tolerance: 'Error allowed' } as const;
type SliderName = keyof typeof SLIDERS;

/** What each kernel makes of a wave on an infinite 1-D grid. */
export class FourierView implements View {
  readonly element: HTMLElement;
  readonly downloads: readonly Download[];
  private readonly thread = new Thread<FourierApi>(
    () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
  );
  private readonly alongX = new Chart(
    'Interpolation error',
    0,
    note('The interpolant of cos x, minus cos x. It is zero at the nodes.'),
  );
  private readonly byWave = new Chart(
    'Error by wavenumber',
    0,
    note(
      'The error midway between nodes, from long waves on the left to two nodes a wave on the right. The dotted line marks cos x.',
    ),
  );
  private readonly wavenumber = new Chart(
    'Modified wavenumber',
    0,
    note('The slope that each scheme gives a wave at the nodes. The diagonal is exact; waves that fall below it lag.'),
  );
  private readonly summary = div('summary');
  private readonly sliders = new Map<SliderName, Control<number>>();
  private readonly chips = SCHEME_NAMES.map((scheme) =>
    toggle(
      SCHEMES[scheme],
      (on) =>
        this.change({
          kernels: SCHEME_NAMES.filter((name) => (name === scheme ? on : this.settings.kernels.includes(name))),
        }),
      colourOf(scheme),
    ),
  );
  private settings = DEFAULT_SETTINGS;
  private working = false;

  constructor(private readonly host: Host) {
    for (const name of Object.keys(SLIDERS) as SliderName[]) {
      this.sliders.set(
        name,
        slider(SLIDERS[name], SCALES[name], (value) => this.change({ [name]: value })),
      );
    }
    const [epsilon, spacing, tolerance] = [...this.sliders.values()].map((control) => control.element);
    const settings = h(
      'aside',
      { className: 'settings', ariaLabel: 'Kernels and grid' },
      section('Kernels', true, div('group', ...this.chips.map((chip) => chip.element))),
      div('stack block dials', epsilon, spacing),
      div(
        'aside',
        note(
          'The wave is cos x, on nodes a distance h apart. A smaller epsilon makes a kernel flatter; the linear, cubic, quintic and thin plate kernels do not depend on it.',
        ),
      ),
    );
    const table = div('stack', h('h2', {}, 'How fine must the grid be?'), tolerance, this.summary);
    const figures = div('figures', this.alongX.element, this.wavenumber.element, this.byWave.element, table);
    this.element = div('view fourier', settings, figures);
    const charts = { 'error.svg': this.alongX, 'wavenumber.svg': this.wavenumber, 'spectrum.svg': this.byWave };
    this.downloads = Object.entries(charts).map(([fileName, chart]) => ({
      label: chart.title,
      fileName,
      contents: async () => chart.svg(),
    }));
  }

  follow({ settings = DEFAULT_SETTINGS }: Address): void {
    const { data } = linkSettings.safeParse(settings);
    if (!data) throw new Error(DAMAGED_LINK);
    for (const [name, control] of this.sliders) control.set(data[name]);
    for (const [i, chip] of this.chips.entries()) chip.set(data.kernels.includes(SCHEME_NAMES[i]));
    this.change(data);
  }

  address(): Address {
    return { query: {}, settings: this.settings };
  }

  private change(change: Partial<Settings>): void {
    this.settings = { ...this.settings, ...change };
    this.host.addressChanged();
    if (!this.working) void this.update();
  }

  /** A slider sends values faster than they can be worked out, so those in between are skipped. */
  private async update(): Promise<void> {
    const { settings } = this;
    this.working = true;
    try {
      this.draw(await this.thread.call((api) => api.analyze(settings)), settings);
    } catch (error) {
      this.host.messages.error(messageOf(error));
    }
    this.working = false;
    if (settings !== this.settings) await this.update();
  }

  private draw(analyses: readonly Analysis[], settings: Settings): void {
    const none = settings.kernels.some(interpolates)
      ? null
      : 'Choose a kernel. Differences give no values between the nodes.';
    const density = `${formatNumber((2 * Math.PI) / settings.spacing)} nodes a wave`;
    this.alongX.show(density, none ?? (() => errorAlongXFigure(analyses, settings)));
    this.byWave.show('', none ?? (() => errorByWaveFigure(analyses, settings)));
    this.wavenumber.show(`εh = ${formatNumber(settings.epsilon * settings.spacing)}`, () =>
      wavenumberFigure(analyses, settings),
    );
    this.summary.replaceChildren(summaryTable(analyses, settings));
  }
}
