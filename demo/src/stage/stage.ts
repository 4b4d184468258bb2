import { h } from '../ui/dom.js';
import { formatTick } from '../ui/format.js';
import { annotate, frameOf, groundGrid } from './annotations.js';
import { Camera, fromScreen, type Projection, type ViewMode } from './camera.js';
import { CanvasRenderer, context2d } from './canvas-renderer.js';
import { listenForGestures } from './gestures.js';
import { GpuRenderer } from './gpu-renderer.js';
import type { Graphics } from './graphics.js';
import { mix, type Point, type Sight } from './plane.js';
import type { Renderer } from './renderer.js';
import { isLand, levelAt, type Scene } from './scene.js';

/** The 2-D renderer pays for every pixel on the page's own thread. */
const MAX_PIXELS = { webgpu: 8e6, '2d': 1.2e6 };
const WHOLE_PLANE: Sight = { x: [-1, 1], y: [-1, 1] };

/** Told of each point of a stroke, on the plane, with the view's magnification. */
export type Brush = (at: Point, continued: boolean, zoom: number) => void;

/** A field on a canvas, with its axes, colour bar and camera. */
export class Stage {
  readonly element: HTMLElement;
  /** The part of the plane that the last picture showed, and who to tell when it changes. */
  sight: Sight = WHOLE_PLANE;
  onMoved?: () => void;
  private brush: Brush | null = null;
  private canvas: HTMLCanvasElement;
  private readonly annotations = h('canvas', { ariaHidden: 'true' });
  private readonly probe = h('div', { className: 'probe' });
  private readonly camera = new Camera();
  private renderer: Renderer | null = null;
  private scene: Scene | null = null;
  /** The scene as the 3-D view draws it. It is kept, so that orbiting uploads nothing. */
  private grounded: Scene | null = null;
  private pointer: Point | null = null;
  private annotated = '';
  private stale = false;
  private drawing = false;

  constructor(graphics: Graphics, label: string) {
    this.canvas = h('canvas');
    this.element = h(
      'div',
      {
        className: 'stage',
        tabIndex: 0,
        role: 'application',
        ariaLabel: `${label}. Arrow keys move the view, plus and minus zoom, and 0 fits it.`,
      },
      this.canvas,
      this.annotations,
      this.probe,
    );
    void graphics.device.then((device) => this.drawWith(device));
    graphics.onReplaced((device) => this.drawWith(device));
    new ResizeObserver(() => this.invalidate()).observe(this.element);
    void document.fonts.ready.then(() => this.invalidate());
    listenForGestures(this.element, {
      painting: () => this.brush !== null && this.camera.mode === 'map',
      paint: (at, continued) => this.withView((view) => this.paint(view, at, continued)),
      drag: (by, alternative) =>
        this.withView((view) =>
          view.mode === 'map' || alternative ? this.camera.pan(by, view) : this.camera.orbit(by),
        ),
      zoom: (factor, at) => this.zoom(factor, at),
      fit: () => this.fit(),
      hover: (at) => {
        this.pointer = at;
        this.updateProbe();
      },
    });
  }

  show(scene: Scene): void {
    if (JSON.stringify(scene.plane.extent) !== JSON.stringify(this.scene?.plane.extent)) this.camera.reset();
    this.scene = scene;
    this.grounded = null;
    this.invalidate();
  }

  setMode(mode: ViewMode): void {
    if (mode !== this.camera.mode) this.camera.reset();
    this.camera.mode = mode;
    this.setBrush(this.brush);
    this.invalidate();
  }

  setBrush(brush: Brush | null): void {
    this.brush = brush;
    this.element.classList.toggle('painting', brush !== null && this.camera.mode === 'map');
    this.updateProbe();
  }

  zoom(factor: number, at?: Point): void {
    this.withView((view) => this.camera.zoomBy(factor, at && fromScreen(view, at)));
  }

  fit(): void {
    this.withView(() => this.camera.reset());
  }

  /** The stage as a PNG, with its axes and colour bar. */
  picture(): Promise<Blob> {
    // A WebGPU canvas can be relied on to hold its picture only in the task that drew it.
    void this.draw();
    const { width, height } = this.annotations;
    const canvas = h('canvas', { width, height });
    for (const layer of [this.canvas, this.annotations]) context2d(canvas).drawImage(layer, 0, 0, width, height);
    return new Promise((resolve, reject) =>
      canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('The browser could not make a PNG.')))),
    );
  }

  private drawWith(device: GPUDevice | null): void {
    // A canvas keeps its first kind of context for life, so a change of renderer needs a new one.
    if (this.renderer) {
      const fresh = h('canvas');
      this.canvas.replaceWith(fresh);
      this.canvas = fresh;
    }
    this.renderer = device ? new GpuRenderer(this.canvas, device) : new CanvasRenderer(this.canvas);
    this.canvas.dataset.renderer = this.renderer.name;
    this.invalidate();
  }

  private paint(view: Projection, at: Point, continued: boolean): void {
    if (view.mode === 'map') this.brush?.(fromScreen(view, at), continued, this.camera.zoom);
  }

  private view(): Projection | null {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.scene || width === 0 || height === 0) return null;
    return this.camera.project(this.scene.plane, width, height, frameOf(width, height));
  }

  private withView(change: (view: Projection) => void): void {
    const view = this.view();
    if (view) change(view);
    this.invalidate();
  }

  /** One frame is in flight at most, so that a slow GPU drops frames and does not fall behind. */
  private invalidate(): void {
    this.stale = true;
    if (this.drawing) return;
    this.drawing = true;
    this.element.ariaBusy = 'true';
    requestAnimationFrame(async () => {
      this.stale = false;
      try {
        await this.draw();
      } finally {
        this.drawing = false;
        if (this.stale) this.invalidate();
        else this.element.ariaBusy = 'false';
      }
    });
  }

  private async draw(): Promise<void> {
    const view = this.view();
    if (!view || !this.scene || !this.renderer) return;
    const affordable = Math.sqrt(MAX_PIXELS[this.renderer.name] / (view.width * view.height));
    resize(this.canvas, view, Math.min(devicePixelRatio, affordable));
    this.annotate(this.scene, view);
    this.updateProbe();
    this.grounded ??= withGround(this.scene);
    await this.renderer.draw(view.mode === 'map' ? this.scene : this.grounded, view);
  }

  /** Most steps leave the axes and the colour bar as they were. */
  private annotate(scene: Scene, view: Projection): void {
    const { plane, range, label, palette } = scene;
    const key = JSON.stringify([view, plane, range, label, palette.join(), devicePixelRatio, document.fonts.status]);
    if (key === this.annotated) return;
    this.annotated = key;
    resize(this.annotations, view, devicePixelRatio);
    annotate(context2d(this.annotations), scene, view);
    this.sight = sightOf(view);
    this.onMoved?.();
  }

  private updateProbe(): void {
    const view = this.view();
    const at = view?.mode === 'map' && this.pointer && fromScreen(view, this.pointer);
    const reading = at && this.scene?.plane.contains(at) ? readingAt(this.scene, at, 1 / view.pixelsPerUnit) : '';
    const hint = view?.mode === 'surface' ? 'Drag to orbit' : this.brush ? 'Click or drag to add tracer' : '';
    this.probe.textContent = reading || hint;
    this.probe.classList.toggle('hint', !reading);
  }
}

/** The value and the place, to no more digits than a pixel and the colour bar can vouch for. */
function readingAt(scene: Scene, at: Point, pixel: number): string {
  const { plane, range, label } = scene;
  const [x, y] = plane.toUser(at);
  const [nextX, nextY] = plane.toUser([at[0] + pixel, at[1] + pixel]);
  const value = mix(range, levelAt(scene, ...at));
  if (Number.isNaN(value)) return '';
  const found = isLand(scene, ...at) ? 'land' : `${label} = ${formatTick(value, (range[1] - range[0]) / 1000)}`;
  return `${found} at x = ${formatTick(x, nextX - x)}, y = ${formatTick(y, nextY - y)}`;
}

function sightOf(view: Projection): Sight {
  if (view.mode !== 'map') return WHOLE_PLANE;
  const [left, bottom] = fromScreen(view, [view.frame.left, view.frame.bottom]);
  const [right, top] = fromScreen(view, [view.frame.right, view.frame.top]);
  return { x: [left, right], y: [bottom, top] };
}

function withGround(scene: Scene): Scene {
  return { ...scene, layers: [groundGrid(scene), ...scene.layers] };
}

function resize(canvas: HTMLCanvasElement, view: Projection, ratio: number): void {
  const width = Math.max(1, Math.round(view.width * ratio));
  const height = Math.max(1, Math.round(view.height * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}
