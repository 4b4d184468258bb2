import { iconButton } from './controls.js';
import { type Child, div, h } from './dom.js';

/** The library puts the names of options in backticks. */
function withCode(text: string): Child[] {
  return text.split('`').map((part, i) => (i % 2 ? h('code', {}, part) : part));
}

/** One message at a time, over the foot of a view. An error stays until it is closed or replaced. */
export class Messages {
  readonly element = h('div', { className: 'messages', role: 'alert' });
  private timer: ReturnType<typeof setTimeout> | undefined;

  error(text: string): void {
    this.show(text, 'error');
  }

  tell(text: string): void {
    this.show(text, 'notice');
    this.timer = setTimeout(() => this.clear(), 3000 + 50 * text.length);
  }

  /** It stays until the work ends and says something else. */
  busy(text: string): void {
    this.show(text, 'notice');
  }

  clear(): void {
    clearTimeout(this.timer);
    this.element.replaceChildren();
  }

  private show(text: string, kind: 'error' | 'notice'): void {
    this.clear();
    const close = iconButton('Dismiss', 'close', () => this.clear());
    this.element.append(div(`message ${kind}`, h('p', {}, ...withCode(text)), close));
  }
}

/** Longer notices start folded, or they would push the controls out of sight. */
const MOST_UNFOLDED = 300;

/** What the library had to say about the work in hand. It stays in sight, since it may qualify the result. */
export class NoticeList {
  private readonly heading = h('summary');
  private readonly list = h('ul', { ariaLabel: 'Notices' });
  readonly element = h('details', { className: 'section notices', hidden: true }, this.heading, this.list);
  private shown = '';

  show(notices: readonly string[]): void {
    if (this.shown === notices.join('\n')) return;
    if (this.shown === '') this.element.open = notices.join().length <= MOST_UNFOLDED;
    this.shown = notices.join('\n');
    this.element.hidden = notices.length === 0;
    this.heading.textContent = notices.length === 1 ? '1 notice' : `${notices.length} notices`;
    this.list.replaceChildren(...notices.map((notice) => h('li', {}, ...withCode(notice))));
  }
}
