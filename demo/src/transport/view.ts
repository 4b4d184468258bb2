import { checkScenario, type ExampleName, examples, readScenario, type Scenario } from 'scatterflow';
import { DAMAGED_LINK } from '../link.js';
import { type Backend, backendNamed, backendSwitch, usableBackend } from '../ui/backend.js';
import { type Control, menu, note } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import { type Download, filePicker } from '../ui/files.js';
import { messageOf } from '../ui/format.js';
import { NoticeList } from '../ui/messages.js';
import type { Address, Host, View } from '../view.js';
import { type Draft, edited, filesNamedIn } from './draft.js';
import { FilePanel } from './file-panel.js';
import { ScenarioForm, scenarioText } from './form.js';
import type { ResultKind, VelocityChoices } from './protocol.js';
import { Session } from './session.js';
import { type Dab, DEFAULT_DISPLAY, linkSettings } from './settings.js';

const FIRST_EXAMPLE: ExampleName = 'reversed-vortex';
const EXAMPLE_NAMES = Object.keys(examples) as ExampleName[];
const OWN = 'Your scenario';

/** Decides what runs: an example, a link, an edit or a file. */
export class TransportView implements View {
  readonly element: HTMLElement;
  readonly downloads: readonly Download[];
  private readonly session: Session;
  private readonly form: ScenarioForm;
  private readonly backendSwitch: Control<Backend>;
  private readonly filePanel = new FilePanel((choices) => void this.inspect(this.dropped, choices));
  private readonly description = note();
  private readonly notices = new NoticeList();
  private readonly exampleMenu = menu<string>('Example', [], (name) => name !== OWN && this.chooseExample(name));
  private backend: Backend = 'auto';
  /** The last scenario that passed its check, and the one in the form, which may not. */
  private scenario: Scenario = examples[FIRST_EXAMPLE];
  private draft: Draft = {};
  private typing: string | undefined;
  private readonly files = new Map<string, File>();
  private dropped: readonly File[] = [];
  /** Set while the scenario waits for a file that it names. */
  private waitingPaint: readonly Dab[] | null = null;
  /** Counts the user's choices, so that a file that is slow to read does not undo a later one. */
  private turn = 0;
  /** The running scenario, with its defaults filled in. */
  private chosen: Scenario | undefined;

  constructor(private readonly host: Host) {
    this.session = new Session(host, {
      started: (info) => {
        this.chosen = info.scenario;
        this.form.showDefaults(info.scenario);
      },
      failed: (error, starting) => this.showFault(error, starting ? this.typing : undefined),
      noticed: (notices) => this.notices.show(notices),
    });
    this.backendSwitch = backendSwitch(host.graphics, (backend) => {
      this.backend = backend;
      void this.launch(this.paint());
    });
    this.form = new ScenarioForm(
      {
        edit: (place, value) => this.edit(edited(this.draft, place, value, this.chosen?.nodes), place),
        replace: (json) => this.editJson(json),
      },
      this.backendSwitch.element,
    );
    const picker = filePicker('Open currents or a scenario…', true, (files) => this.openFiles(files));
    picker.title = 'NetCDF, grib2json or a scenario. You can also drop files on the page. They stay in your browser.';
    const { form, session } = this;
    const top = div('stack block', this.exampleMenu.element, this.description, picker);
    const sections = [
      this.notices.element,
      this.filePanel.element,
      form.equation,
      form.solver,
      session.bench.options,
      form.source,
    ];
    const settings = h('aside', { className: 'settings', ariaLabel: 'Scenario' }, top, ...sections);
    this.element = div('view transport', session.bench.element, settings, session.readings.element);
    this.downloads = this.listDownloads();
  }

  follow({ query, settings }: Address): void {
    this.backend = backendNamed(query.backend);
    this.backendSwitch.set(this.backend);
    if (settings === undefined) {
      this.chooseExample(query.example ?? FIRST_EXAMPLE);
      return;
    }
    const { data } = linkSettings.safeParse(settings);
    if (!data) throw new Error(DAMAGED_LINK);
    const scenario = checkScenario(data.scenario);
    this.session.setDisplay(data.display);
    this.load(scenario, data.paint);
  }

  address(complete: boolean): Address {
    const { display } = this.session;
    const example = this.exampleName();
    const paint = this.paint();
    const plain = example && paint.length === 0 && JSON.stringify(display) === JSON.stringify(DEFAULT_DISPLAY);
    return {
      query: { example, backend: this.backend === 'auto' ? undefined : this.backend },
      settings: plain && !complete ? undefined : { scenario: this.scenario, paint, display },
    };
  }

  setVisible(visible: boolean): void {
    this.session.runner.setVisible(visible);
  }

  openFiles(files: File[]): void {
    const awaited = this.waitingPaint && filesNamedIn(this.scenario);
    if (awaited && files.every((file) => awaited.includes(file.name))) {
      for (const file of files) this.files.set(file.name, file);
      void this.launch(this.paint());
      return;
    }
    this.filePanel.close();
    void this.inspect(files, {});
  }

  private async inspect(files: readonly File[], choices: VelocityChoices): Promise<void> {
    const turn = ++this.turn;
    this.dropped = files;
    this.host.messages.busy(`Reading ${files.map((file) => file.name).join(' and ')}…`);
    this.session.runner.loseInterest();
    try {
      const { scenario, decisions } = await this.session.runner.ask((api) => api.open(files, choices));
      if (turn !== this.turn) return;
      for (const file of files) this.files.set(file.name, file);
      this.load(scenario, []);
      if (decisions.length === 0) return;
      this.filePanel.show(decisions);
      this.session.setDisplay({ mode: 'map', palette: 'ocean', velocity: true, nodes: false });
    } catch (error) {
      if (turn !== this.turn) return;
      if (!files.every((file) => /\.json$/i.test(file.name))) this.filePanel.show(null);
      this.host.messages.error(messageOf(error));
    }
  }

  private chooseExample(name: string): void {
    const example = EXAMPLE_NAMES.find((known) => known === name);
    if (!example) throw new Error(`There is no example "${name}". The examples are ${EXAMPLE_NAMES.join(', ')}.`);
    this.filePanel.close();
    this.load(examples[example], []);
  }

  private load(scenario: Scenario, paint: readonly Dab[]): void {
    this.edit({ ...scenario }, undefined, paint);
    this.session.play(true);
  }

  private editJson(json: string): void {
    try {
      this.edit({ ...readScenario(json, 'JSON') }, 'json');
    } catch (error) {
      this.showFault(error, 'json');
    }
  }

  private edit(draft: Draft, typing?: string, paint: readonly Dab[] = this.paint()): void {
    this.turn++;
    this.draft = draft;
    this.typing = typing;
    this.form.show(draft, typing);
    try {
      this.scenario = checkScenario(draft);
    } catch (error) {
      this.showFault(error, typing);
      return;
    }
    const example = this.exampleName();
    this.exampleMenu.offer(EXAMPLE_NAMES.map((value) => ({ value, label: examples[value].title ?? value })));
    this.exampleMenu.set(example ?? OWN);
    const read = filesNamedIn(this.scenario);
    const { title, description = read.length > 0 ? `Reads ${read.join(' and ')}.` : '' } = this.scenario;
    const origin = !example && EXAMPLE_NAMES.some((name) => examples[name].title === title);
    this.description.textContent = origin ? `Edited from “${title}”.` : description;
    void this.launch(paint);
  }

  private async launch(paint: readonly Dab[]): Promise<void> {
    this.form.clearFaults();
    this.host.messages.clear();
    const missing = filesNamedIn(this.scenario).filter((name) => !this.files.has(name));
    this.waitingPaint = missing.length > 0 ? paint : null;
    if (missing.length > 0) {
      const them = missing.length > 1 ? 'them' : 'it';
      this.session.wait(`waiting for ${missing.join(', ')}`);
      this.host.messages.error(
        `This scenario reads ${missing.join(' and ')}. Drop ${them} on the page, or open ${them}.`,
      );
      return;
    }
    const request = { scenario: this.scenario, files: [...this.files.values()] };
    this.session.start({ ...request, backend: await usableBackend(this.host.graphics, this.backend) }, paint);
  }

  private paint(): readonly Dab[] {
    return this.waitingPaint ?? this.session.runner.paint;
  }

  private exampleName(): ExampleName | undefined {
    const text = JSON.stringify(checkScenario(this.scenario));
    return EXAMPLE_NAMES.find((name) => JSON.stringify(checkScenario(examples[name])) === text);
  }

  private showFault(error: unknown, typing?: string): void {
    this.form.clearFaults();
    if (!this.form.showFault(error, typing)) this.host.messages.error(messageOf(error));
  }

  private listDownloads(): Download[] {
    const result = (label: string, fileName: string, kind: ResultKind): Download => ({
      label,
      fileName,
      contents: () => this.session.runner.ask((api) => api.result(kind)),
    });
    return [
      { label: 'Scenario', fileName: 'scenario.json', contents: async () => scenarioText(this.scenario) },
      { label: 'Picture', fileName: 'field.png', contents: () => this.session.bench.stage.picture() },
      result('Field on a grid', 'field.nc', 'field'),
      result('Nodes for ParaView', 'nodes.vtu', 'nodes'),
      result('Nodes as a table', 'nodes.csv', 'table'),
      result('Mass budget and timings', 'summary.json', 'summary'),
    ];
  }
}
