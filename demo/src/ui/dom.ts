export type Child = Node | string;

/** An element with properties and children. Strings become text nodes, so users' text never becomes markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function div(className: string, ...children: Child[]): HTMLDivElement {
  return h('div', { className }, ...children);
}

let lastId = 0;

export function uniqueId(): string {
  return `id-${++lastId}`;
}

/** Runs `action` once calls have stopped for `delay` milliseconds. */
export function debounced(action: () => void, delay: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return (): void => {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  };
}

/** Runs `action` soon, but at most once in `interval` milliseconds. The last call is never dropped. */
export function throttled(action: () => void, interval: number): () => void {
  let pending = false;
  let last = -Infinity;
  return (): void => {
    if (pending) return;
    pending = true;
    setTimeout(
      () => {
        pending = false;
        last = performance.now();
        action();
      },
      Math.max(0, last + interval - performance.now()),
    );
  };
}
