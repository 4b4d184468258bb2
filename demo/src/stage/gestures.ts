import type { Point } from './plane.js';

/** What the pointer and the keyboard ask of a stage. Positions and distances are in CSS pixels. */
export interface GestureTarget {
  /** Whether a plain drag paints. Otherwise it moves the camera. */
  painting(): boolean;
  paint(at: Point, continued: boolean): void;
  /** `alternative` is set for a second button, Shift or two fingers. */
  drag(by: Point, alternative: boolean): void;
  zoom(factor: number, at?: Point): void;
  hover(at: Point | null): void;
  fit(): void;
}

const KEY_STEP = 40;
const ARROWS: Readonly<Record<string, Point>> = {
  ArrowLeft: [KEY_STEP, 0],
  ArrowRight: [-KEY_STEP, 0],
  ArrowUp: [0, KEY_STEP],
  ArrowDown: [0, -KEY_STEP],
};

export function listenForGestures(element: HTMLElement, target: GestureTarget): void {
  const place = (event: MouseEvent): Point => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  listenToPointers(element, target, place);
  element.addEventListener('contextmenu', (event) => event.preventDefault());
  element.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      // A pinch on a trackpad arrives as small wheel steps with Control held.
      target.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), place(event));
    },
    { passive: false },
  );
  element.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) target.drag(ARROWS[event.key], event.shiftKey);
    else if (event.key === '+' || event.key === '=') target.zoom(1.25);
    else if (event.key === '-') target.zoom(0.8);
    else if (event.key === '0') target.fit();
    else if (event.key === 'Enter') target.paint([element.clientWidth / 2, element.clientHeight / 2], false);
    else return;
    event.preventDefault();
  });
}

function listenToPointers(element: HTMLElement, target: GestureTarget, place: (event: MouseEvent) => Point): void {
  const pressed = new Map<number, Point>();
  // A touch may be the first half of a pinch, so it paints only once it moves or lifts.
  let brush: 'idle' | 'waiting' | 'down' = 'idle';
  const startStroke = (at: Point): void => {
    target.paint(at, false);
    brush = 'down';
  };

  element.addEventListener('pointerdown', (event) => {
    element.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, place(event));
    brush = pressed.size === 1 && event.button === 0 && !event.shiftKey && target.painting() ? 'waiting' : 'idle';
    if (brush === 'waiting' && event.pointerType !== 'touch') startStroke(place(event));
  });
  element.addEventListener('pointermove', (event) => {
    const at = place(event);
    const before = pressed.get(event.pointerId);
    target.hover(at);
    if (!before || (brush === 'waiting' && distance(at, before) < 8)) return;
    pressed.set(event.pointerId, at);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (brush === 'waiting') startStroke(before);
    if (brush === 'down') target.paint(at, true);
    else if (other) pinch(target, before, at, other);
    else target.drag([at[0] - before[0], at[1] - before[1]], event.shiftKey || event.buttons !== 1);
  });
  for (const type of ['pointerup', 'pointercancel'] as const) {
    element.addEventListener(type, (event) => {
      if (brush === 'waiting' && type === 'pointerup') startStroke(place(event));
      pressed.delete(event.pointerId);
      brush = 'idle';
    });
  }
  element.addEventListener('pointerleave', () => target.hover(null));
}

function pinch(target: GestureTarget, before: Point, after: Point, other: Point): void {
  target.drag([(after[0] - before[0]) / 2, (after[1] - before[1]) / 2], true);
  const factor = Math.max(1, distance(after, other)) / Math.max(1, distance(before, other));
  target.zoom(factor, [(after[0] + other[0]) / 2, (after[1] + other[1]) / 2]);
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
