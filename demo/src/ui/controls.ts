import { type Child, div, h, uniqueId } from './dom.js';
import { formatNumber } from './format.js';
import { type IconName, icon } from './icons.js';

/** A control whose value the page can set without firing its handler. */
export interface Control<Value> {
  readonly element: HTMLElement;
  set(value: Value): void;
}

export interface Choice<Value extends string> {
  readonly value: Value;
  readonly label: string;
  readonly icon?: IconName;
}

export function plainChoices<Value extends string>(values: readonly Value[]): Choice<Value>[] {
  return values.map((value) => ({ value, label: value }));
}

export function button(label: string, name: IconName | null, onclick: () => void): HTMLButtonElement {
  return h('button', { type: 'button', onclick }, ...(name ? [icon(name)] : []), h('span', {}, label));
}

export function iconButton(label: string, name: IconName, onclick: () => void, key?: string): HTMLButtonElement {
  const title = key ? `${label} (${key})` : label;
  return h('button', { type: 'button', className: 'square', ariaLabel: label, title, onclick }, icon(name));
}

export function labelled(label: Child, input: HTMLElement, ...after: Child[]): HTMLElement {
  input.id ||= uniqueId();
  return div('field', h('label', { htmlFor: input.id }, label), input, ...after);
}

export interface Menu<Value extends string> extends Control<Value> {
  readonly input: HTMLSelectElement;
  offer(choices: readonly Choice<Value>[]): void;
}

/** A value that is not among the choices, as a link or a file may hold, is added to them. */
export function menu<Value extends string>(
  label: string,
  choices: readonly Choice<Value>[],
  onChange: (value: Value) => void,
): Menu<Value> {
  const input = h('select', { onchange: () => onChange(input.value as Value) });
  const offer = (offered: readonly Choice<Value>[]): void =>
    input.replaceChildren(...offered.map((choice) => new Option(choice.label, choice.value)));
  const set = (value: Value): void => {
    if (![...input.options].some((option) => option.value === value)) input.add(new Option(value, value));
    input.value = value;
  };
  offer(choices);
  return { element: labelled(label, input), input, offer, set };
}

/** A few choices side by side. They are radio buttons, so the arrow keys move among them. */
export function segmented<Value extends string>(
  label: string,
  choices: readonly Choice<Value>[],
  onChange: (value: Value) => void,
): Control<Value> {
  const name = uniqueId();
  const inputs = choices.map(({ value }) =>
    h('input', { type: 'radio', name, value, onchange: () => onChange(value) }),
  );
  const labels = choices.map((choice, i) =>
    h(
      'label',
      { title: choice.label },
      inputs[i],
      ...(choice.icon ? [icon(choice.icon)] : []),
      h('span', {}, choice.label),
    ),
  );
  return {
    element: h('div', { className: 'segmented', role: 'radiogroup', ariaLabel: label }, ...labels),
    set(value: Value): void {
      for (const input of inputs) input.checked = input.value === value;
    },
  };
}

/** A checkbox, drawn plain or as a chip with a dot of the colour that it switches on. */
export function toggle(label: string, onChange: (on: boolean) => void, colour?: string): Control<boolean> {
  const input = h('input', { type: 'checkbox', onchange: () => onChange(input.checked) });
  const element = h('label', { className: colour ? 'chip' : 'check' }, input, label);
  if (colour) element.style.setProperty('--dot', colour);
  return {
    element,
    set(on: boolean): void {
      input.checked = on;
    },
  };
}

export interface SliderScale {
  readonly min: number;
  readonly max: number;
  readonly logarithmic?: boolean;
}

const SLIDER_STEPS = 200;

export function slider(label: string, scale: SliderScale, onChange: (value: number) => void): Control<number> {
  const [toAxis, fromAxis] = scale.logarithmic ? [Math.log, Math.exp] : [Number, Number];
  const low = toAxis(scale.min);
  const step = (toAxis(scale.max) - low) / SLIDER_STEPS;
  const reading = h('span', { className: 'reading', ariaHidden: 'true' });
  const input = h('input', { type: 'range', min: '0', max: String(SLIDER_STEPS) });
  const display = (value: number): void => {
    reading.textContent = input.ariaValueText = formatNumber(value);
  };
  input.oninput = (): void => {
    const value = Number(fromAxis(low + step * input.valueAsNumber).toPrecision(3));
    display(value);
    onChange(value);
  };
  const element = labelled(label, input, reading);
  element.classList.add('slider');
  return {
    element,
    set(value: number): void {
      input.valueAsNumber = (toAxis(value) - low) / step;
      display(value);
    },
  };
}

/** A titled group of controls that folds away. */
export function section(title: string, open: boolean, ...children: Child[]): HTMLDetailsElement {
  return h('details', { className: 'section', open }, h('summary', {}, title), div('stack', ...children));
}

export function note(...children: Child[]): HTMLElement {
  return h('p', { className: 'note' }, ...children);
}
