import { FormulaError, KERNEL_NAMES, LIMITERS, type Scenario } from 'scatterflow';
import { type Control, type Menu, menu, plainChoices, section, toggle } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import { formatNumber, messageOf } from '../ui/format.js';
import { TextField } from '../ui/text-field.js';
import { type Draft, valueAt } from './draft.js';

/** What a blank field stands for, where the solver does not say. */
const BLANK: Readonly<Record<string, string>> = {
  'velocity.x': 'a formula in x, y, t',
  'velocity.y': 'a formula in x, y, t',
  'flux.x': 'a formula in u',
  'flux.y': 'a formula in u',
  initial: 'a formula in x, y',
  source: 'in x, y, t, u',
  'nodes.refine': 'auto',
  'nodes.coarsen': 'auto',
  'nodes.tolerance': 'auto',
};

export interface FormListener {
  /** Undefined means that the field was cleared. */
  edit(place: string, value: unknown): void;
  replace(json: string): void;
}

/** The fields of a scenario, each known by its key. */
export class ScenarioForm {
  readonly equation: HTMLElement;
  readonly solver: HTMLElement;
  readonly source: HTMLElement;
  private readonly fields = new Map<string, TextField>();
  private readonly menus = new Map<string, Menu<string>>();
  private readonly json: TextField;
  private readonly conserve: Control<boolean>;

  constructor(
    private readonly listener: FormListener,
    backend: HTMLElement,
  ) {
    this.json = new TextField('Every key, as the command reads it', 'json', (text) => listener.replace(text));
    this.conserve = toggle('Restore the mass at every step', (on) => listener.edit('conserveMass', on));
    this.equation = section('Equation', true, ...this.equationFields());
    this.solver = section('Solver', true, backend, ...this.solverFields(), this.conserve.element);
    this.source = section('Scenario as JSON', false, this.json.element);
  }

  /** The field being typed in (a key, or `json`) keeps its text. */
  show(draft: Draft, typing?: string): void {
    for (const [place, field] of this.fields) {
      const value = valueAt(draft, place);
      field.element.hidden = valueAt(draft, `${place.split('.')[0]}.file`) !== undefined;
      if (place !== typing) field.set(value === undefined || typeof value === 'object' ? '' : String(value));
    }
    for (const [place, control] of this.menus) control.set(String(valueAt(draft, place) ?? ''));
    this.conserve.set(draft.conserveMass === true);
    if (typing !== 'json') this.json.set(scenarioText(draft));
  }

  /** Shows in each blank field what the solver chose for it. */
  showDefaults(chosen: Scenario): void {
    this.conserve.set(chosen.conserveMass === true);
    for (const [place, field] of this.fields) {
      const value = valueAt(chosen, place);
      field.input.placeholder = typeof value === 'number' ? formatNumber(value) : (BLANK[place] ?? '–');
    }
    for (const [place, control] of this.menus) {
      control.input.options[0].text = control.input.value ? 'auto' : `auto: ${valueAt(chosen, place)}`;
    }
  }

  clearFaults(): void {
    for (const field of [...this.fields.values(), this.json]) field.complain(null);
  }

  /** Puts a message under the field that it names, or else the one typed in. False if there is neither. */
  showFault(error: unknown, typing?: string): boolean {
    const message = messageOf(error);
    const [, place, reason] = /^([\w.]+)(?:, column \d+)?: (.*)$/s.exec(message) ?? [];
    const named = typing === 'json' ? undefined : this.fields.get(place);
    if (named && !named.element.hidden) {
      named.complain(
        reason[0].toUpperCase() + reason.slice(1),
        error instanceof FormulaError ? error.column : undefined,
      );
      return true;
    }
    const typed = typing === 'json' ? this.json : this.fields.get(typing ?? '');
    typed?.complain(message);
    return typed !== undefined;
  }

  private equationFields(): HTMLElement[] {
    const terms = ' + v\u2009·\u2009∇u + ∇\u2009·\u2009f(u) = κ∇²u + s'
      .split(/([^a-zκ]+)/)
      .map((part, i) => (i % 2 ? h('span', {}, part) : part));
    return [
      h('p', { className: 'equation' }, 'u', h('sub', {}, 't'), ...terms),
      this.text('velocity.x', 'Velocity x', 'formula'),
      this.text('velocity.y', 'Velocity y', 'formula'),
      this.text('initial', 'Initial field', 'formula'),
      div('row', this.text('flux.x', 'Flux x', 'formula'), this.text('flux.y', 'Flux y', 'formula')),
      div('row', this.text('diffusion', 'Diffusion κ'), this.text('source', 'Source s', 'formula')),
      div('row', this.text('time.end', 'End time'), this.text('time.step', 'Time step')),
    ];
  }

  private solverFields(): HTMLElement[] {
    return [
      div('row', this.text('nodes.max', 'Node budget'), this.text('nodes.minSpacing', 'Finest spacing')),
      div(
        'row',
        this.text('nodes.refine', 'Refine above'),
        this.text('nodes.coarsen', 'Coarsen below'),
        this.text('nodes.tolerance', 'or Tolerance'),
      ),
      this.choice('interpolation.kernel', 'Kernel', KERNEL_NAMES),
      div(
        'row',
        this.text('interpolation.degree', 'Degree'),
        this.text('interpolation.neighbors', 'Neighbours'),
        this.text('interpolation.epsilon', 'Epsilon'),
      ),
      div(
        'row',
        this.choice('nodes.motion', 'Node motion', ['follow', 'fixed']),
        this.choice('interpolation.limiter', 'Limiter', LIMITERS),
      ),
    ];
  }

  private text(place: string, label: string, kind: 'number' | 'formula' = 'number'): HTMLElement {
    // What is not a number goes on as text: it may be a date, and if not, the library says what is wrong.
    const field = new TextField(label, kind, (text) => {
      const isNumber = kind === 'number' && Number.isFinite(Number(text));
      this.listener.edit(place, text === '' ? undefined : isNumber ? Number(text) : text);
    });
    this.fields.set(place, field);
    return field.element;
  }

  private choice(place: string, label: string, values: readonly string[]): HTMLElement {
    const choices = [{ value: '', label: 'auto' }, ...plainChoices(values)];
    const control = menu(label, choices, (value) => this.listener.edit(place, value || undefined));
    this.menus.set(place, control);
    return control.element;
  }
}

/** JSON with each list of numbers on one line. */
export function scenarioText(scenario: Draft | Scenario): string {
  const lists = /\[\n[-+\d.e,\s]*\]/g;
  return `${JSON.stringify(scenario, null, 2).replace(lists, (list) => list.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}
