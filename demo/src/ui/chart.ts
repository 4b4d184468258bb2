import { type PlotOptions, plot } from '@observablehq/plot';
import { type Child, div, h, throttled } from './dom.js';

/** A titled plot that fills its box, and is drawn again when the box or the data changes. */
export class Chart {
  readonly element: HTMLElement;
  private readonly reading = h('span', { className: 'reading' });
  private readonly area = div('chart-area');
  private readonly redraw: () => void;
  private options: (() => PlotOptions) | string = 'Working it out…';

  /** `interval` is the least time between two drawings, in milliseconds. */
  constructor(
    readonly title: string,
    interval: number,
    ...after: Child[]
  ) {
    const caption = h('figcaption', {}, h('h2', {}, title), this.reading);
    this.element = h('figure', { className: 'chart' }, caption, this.area, ...after);
    this.redraw = throttled(() => this.draw(), interval);
    new ResizeObserver(this.redraw).observe(this.area);
  }

  /** A string stands in for the plot and says why there is none. */
  show(reading: string, options: (() => PlotOptions) | string): void {
    this.reading.textContent = reading;
    this.options = options;
    this.redraw();
  }

  /** The plot as a file that stands alone. */
  svg(): string {
    const copy = this.area.querySelector('svg')?.cloneNode(true);
    if (!(copy instanceof SVGElement)) throw new Error(`"${this.title}" has no plot to save.`);
    const { color, backgroundColor } = getComputedStyle(document.body);
    Object.assign(copy.style, { color, backgroundColor, fontFamily: 'sans-serif' });
    return new XMLSerializer().serializeToString(copy);
  }

  private draw(): void {
    const { clientWidth: width, clientHeight: height } = this.area;
    if (typeof this.options === 'string') {
      this.area.replaceChildren(h('p', { className: 'note' }, this.options));
    } else if (width > 0) {
      const style = { fontFamily: 'inherit', fontSize: '11px', overflow: 'visible' };
      this.area.replaceChildren(plot({ width, height, style, ariaLabel: this.title, ...this.options() }));
    }
  }
}
