import { type Control, labelled } from './controls.js';
import { debounced, h, uniqueId } from './dom.js';

/** Long enough not to complain about a formula that is half typed. */
const TYPING_PAUSE = 600;

/** Text that applies itself after a pause in typing, with its error shown under it. */
export class TextField implements Control<string> {
  readonly element: HTMLElement;
  readonly input: HTMLInputElement | HTMLTextAreaElement;
  private readonly error = h('p', { className: 'field-error', id: uniqueId(), role: 'alert', hidden: true });
  private applied = '';

  /** A `formula` wraps over as many lines as it needs, and `json` takes line breaks too. */
  constructor(label: string, kind: 'number' | 'formula' | 'json', onChange: (text: string) => void) {
    const plain = { className: kind, spellcheck: false, autocomplete: 'off', autocapitalize: 'off' } as const;
    this.input = kind === 'number' ? h('input', plain) : h('textarea', { ...plain, rows: kind === 'json' ? 14 : 1 });
    this.input.setAttribute('aria-describedby', this.error.id);
    this.element = labelled(label, this.input, this.error);

    const apply = (): void => {
      if (this.input.value === this.applied) return;
      this.applied = this.input.value;
      onChange(this.applied.trim());
    };
    this.input.oninput = debounced(apply, TYPING_PAUSE);
    this.input.onblur = apply;
    this.input.onkeydown = (event: KeyboardEvent): void => {
      if (event.key !== 'Enter' || kind === 'json') return;
      event.preventDefault();
      apply();
    };
  }

  set(text: string): void {
    this.input.value = this.applied = text;
  }

  /** Shows a message under the field, and the text with its faulty character marked if the column (from 1) is known. */
  complain(message: string | null, column?: number): void {
    this.error.hidden = message === null;
    this.input.ariaInvalid = String(message !== null);
    this.error.replaceChildren(message ?? '');
    if (message === null) return;
    const group = this.element.closest('details');
    if (group) group.open = true;
    if (column === undefined) return;
    const text = `${this.applied.trim()} `;
    const before = text.slice(Math.max(0, column - 21), column - 1);
    this.error.prepend(h('code', {}, before, h('mark', {}, text.charAt(column - 1)), text.slice(column, column + 12)));
  }
}
