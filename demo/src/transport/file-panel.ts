import { section } from '../ui/controls.js';
import { div, h } from '../ui/dom.js';
import { TextField } from '../ui/text-field.js';
import type { Opened, VelocityChoices } from './protocol.js';

/** Says how a velocity file was read, and lets the user choose otherwise. */
export class FilePanel {
  readonly element: HTMLDetailsElement;
  private readonly decisions = h('dl', { className: 'decisions' });
  private readonly fields: Record<keyof VelocityChoices, TextField>;

  constructor(onChoose: (choices: VelocityChoices) => void) {
    const field = (label: string, placeholder: string): TextField => {
      const made = new TextField(label, 'number', () => onChoose(this.choices()));
      made.input.placeholder = placeholder;
      return made;
    };
    this.fields = {
      x: field('Variable for x', 'auto'),
      y: field('Variable for y', 'auto'),
      units: field('Units', 'auto'),
      select: field('Level', 'depth=0'),
    };
    const { x, y, units, select } = this.fields;
    const rows = [div('row', x.element, y.element), div('row', units.element, select.element)];
    this.element = section('How the file was read', false, this.decisions, ...rows);
    this.element.hidden = true;
  }

  /** With no decisions the file could not be read, and the fields are the way out. */
  show(decisions: Opened['decisions'] | null): void {
    this.element.hidden = false;
    this.element.open ||= decisions === null;
    this.decisions.replaceChildren(
      ...(decisions ?? []).flatMap(({ topic, text, warning }, i, all) => [
        ...(topic === all[i - 1]?.topic ? [] : [h('dt', {}, topic)]),
        h('dd', { className: warning ? 'warning' : '' }, text),
      ]),
    );
  }

  close(): void {
    this.element.hidden = true;
    for (const field of Object.values(this.fields)) field.set('');
  }

  private choices(): VelocityChoices {
    const text = (name: keyof VelocityChoices): string | undefined => this.fields[name].input.value.trim() || undefined;
    const levels = text('select')
      ?.split(',')
      .map((pair) => pair.split('='))
      .map(([name, index]) => [name.trim(), Number(index)]);
    return { x: text('x'), y: text('y'), units: text('units'), select: levels && Object.fromEntries(levels) };
  }
}
