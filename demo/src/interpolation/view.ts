import { DAMAGED_LINK } from '../link.js';
import { css } from '../stage/canvas-renderer.js';
import { Stage } from '../stage/stage.js';
import { Thread } from '../thread.js';
import { type Backend, backendNamed, backendSwitch, fallbackBanner, usableBackend } from '../ui/backend.js';
import { type Control, note, section, toggle } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import { type Download, filePicker } from '../ui/files.js';
import { formatCount, messageOf } from '../ui/format.js';
import { NoticeList } from '../ui/messages.js';
import { modeSwitch, paletteMenu, zoomButtons } from '../ui/stage-tools.js';
import type { Address, Host, View } from '../view.js';
import { FitForm, linkSettings } from './form.js';
import type { Errors, Fit, InterpolationApi } from './protocol.js';
import { Readings } from './readings.js';
import { sampleTable } from './sample.js';
import { type Look, SITE_COLOUR, sceneOf, TOO_LOW_COLOUR } from './scenery.js';

/** A table of measurements, the surface through them, and how well each is predicted by the rest. */
export class InterpolationView implements View {
  readonly element: HTMLElement;
  readonly downloads: readonly Download[];
  private readonly thread = new Thread<InterpolationApi>(
    () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
  );
  private readonly stage: Stage;
  private readonly form: FitForm;
  private readonly backendSwitch: Control<Backend>;
  private readonly readings = new Readings();
  private readonly notices = new NoticeList();
  private readonly fileName = note();
  private readonly status = h('p', { className: 'status', role: 'status' });
  private backend: Backend = 'auto';
  private file: File | null = null;
  private look: Look = { palette: 'viridis', sites: true, errors: true };
  private shown: { fit: Fit; misses: Errors | null } | null = null;
  /** Counts requests, so that the answer to an old one can be ignored. */
  private turn = 0;

  constructor(private readonly host: Host) {
    this.stage = new Stage(host.graphics, 'The fitted surface');
    this.backendSwitch = backendSwitch(host.graphics, (backend) => {
      this.backend = backend;
      void this.refit();
    });
    this.form = new FitForm(() => void this.refit(), this.backendSwitch.element);
    const colours = paletteMenu((palette) => this.restyle({ palette }));
    colours.set(this.look.palette);
    const picker = filePicker('Open a table…', false, (files) => this.openFiles(files));
    const settings = h(
      'aside',
      { className: 'settings', ariaLabel: 'Table and kernel' },
      div('stack block', picker, this.fileName),
      this.notices.element,
      this.form.columnSection,
      this.form.kernelSection,
      section('Display', false, colours.element),
    );
    this.element = div('view interpolation', this.bench(), settings, this.readings.element);
    this.downloads = [
      { label: 'Picture', fileName: 'surface.png', contents: () => this.stage.picture() },
      {
        label: 'Surface on a grid',
        fileName: 'surface.csv',
        contents: () => this.thread.call((api) => api.csv('grid')),
      },
      {
        label: 'Leave-one-out errors',
        fileName: 'errors.csv',
        contents: () => this.thread.call((api) => api.csv('errors')),
      },
    ];
  }

  follow({ query, settings = this.form.settings }: Address): void {
    const { data } = linkSettings.safeParse(settings);
    if (!data) throw new Error(DAMAGED_LINK);
    this.backend = backendNamed(query.backend);
    this.backendSwitch.set(this.backend);
    this.form.showSettings(data);
    if (this.file) void this.open(this.file, this.fileName.textContent ?? '');
    else void this.open(sampleTable(), 'Made-up data. Drop in a table of your own: it stays in your browser.');
  }

  address(): Address {
    return { query: { backend: this.backend === 'auto' ? undefined : this.backend }, settings: this.form.settings };
  }

  openFiles([file]: File[]): void {
    void this.open(file, file.name);
  }

  private bench(): HTMLElement {
    const mode = modeSwitch((value) => this.stage.setMode(value));
    const sites = toggle('Sites', (on) => this.restyle({ sites: on }), css(SITE_COLOUR));
    const errors = toggle('Errors', (on) => this.restyle({ errors: on }), css(TOO_LOW_COLOUR));
    mode.set('map');
    sites.set(this.look.sites);
    errors.set(this.look.errors);
    return div(
      'bench',
      fallbackBanner(this.host.graphics),
      div('toolbar', mode.element, div('group', sites.element, errors.element)),
      this.stage.element,
      div('toolbar player', this.status, zoomButtons(this.stage)),
    );
  }

  private open(file: File, caption: string): Promise<void> {
    return this.inTurn(async (isCurrent) => {
      const table = await this.thread.call((api) => api.describe(file));
      if (!isCurrent()) return;
      this.file = file;
      this.fileName.textContent = caption;
      this.form.showTable(table);
      await this.refit();
    });
  }

  private async refit(): Promise<void> {
    const { file, form } = this;
    this.host.addressChanged();
    if (!file) return;
    await this.inTurn(async (isCurrent) => {
      const options = { ...form.options, backend: await usableBackend(this.host.graphics, this.backend) };
      const watch = setInterval(() => void this.showProgress(), 400);
      const fit = await this.thread
        .call((api) => api.fit({ file, columns: form.columns, options }))
        .finally(() => clearInterval(watch));
      if (!isCurrent()) return;
      this.show(fit, 'Working it out…');
      const misses = await this.thread.call((api) => api.leaveOneOut()).catch(messageOf);
      if (isCurrent()) this.show(fit, misses);
    });
  }

  private async showProgress(): Promise<void> {
    const progress = await this.thread.call((api) => api.progress()).catch(() => null);
    if (!progress || !this.element.matches('.stale')) return;
    const doing = progress.phase === 'tune' ? 'tuning' : 'fitting';
    this.status.textContent = `${doing}… ${Math.floor((100 * progress.done) / progress.total)}%`;
  }

  private async inTurn(work: (isCurrent: () => boolean) => Promise<void>): Promise<void> {
    const turn = ++this.turn;
    if (this.shown) this.host.messages.clear();
    this.status.textContent = 'fitting…';
    this.element.classList.add('stale');
    try {
      await work(() => turn === this.turn);
    } catch (error) {
      if (turn !== this.turn) return;
      this.status.textContent = this.shown ? 'no fit: the picture is of the one before' : 'no fit';
      this.host.messages.error(messageOf(error));
    }
  }

  private show(fit: Fit, misses: Errors | string): void {
    const { sites, kernel, method, backend } = fit.info;
    this.shown = { fit, misses: typeof misses === 'string' ? null : misses };
    this.status.textContent = `${formatCount(sites)} sites, ${kernel}, ${method}, ${backend}`;
    this.element.classList.remove('stale');
    this.notices.show(fit.notices);
    this.readings.show(fit, misses);
    this.restyle({});
  }

  private restyle(change: Partial<Look>): void {
    this.look = { ...this.look, ...change };
    if (this.shown) this.stage.show(sceneOf(this.shown.fit, this.shown.misses, this.look));
  }
}
