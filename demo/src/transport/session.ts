import type { Point } from '../stage/plane.js';
import type { Host } from '../view.js';
import { Bench } from './bench.js';
import type { Frame, RunInfo, RunRequest } from './protocol.js';
import { Readings } from './readings.js';
import { Runner } from './runner.js';
import { Scenery } from './scenery.js';
import { type Dab, DEFAULT_DISPLAY, type Display } from './settings.js';

export interface SessionListener {
  started(info: RunInfo): void;
  /** `starting` is false if the run had begun. */
  failed(error: unknown, starting: boolean): void;
  noticed(notices: readonly string[]): void;
}

/** Joins a run to its picture, its player and its plots. */
export class Session {
  readonly bench: Bench;
  readonly readings = new Readings();
  readonly runner: Runner;
  display: Display = DEFAULT_DISPLAY;
  private request: RunRequest | null = null;
  private run: { info: RunInfo; scenery: Scenery; frame?: Frame } | null = null;
  private starting = false;
  private paintCount = 0;

  constructor(
    private readonly host: Host,
    private readonly listener: SessionListener,
  ) {
    this.runner = new Runner({
      started: (info) => this.onStart(info),
      showed: (frame) => this.onFrame(frame),
      failed: (error) => this.onFailure(error),
    });
    this.bench = new Bench(host.graphics, {
      display: (change) => this.setDisplay(change),
      playOrPause: () => (this.isOver() ? this.replay() : this.play(!this.runner.playing)),
      step: () => {
        this.runner.step();
        this.showPlayer();
      },
      reset: () => this.request && this.start(this.request, []),
      paint: (at, continued, zoom) => this.paint(at, continued, zoom),
    });
    this.bench.stage.onMoved = (): void => this.askForOverlays();
    this.bench.showDisplay(this.display);
    this.showPlayer();
  }

  start(request: RunRequest, paint: readonly Dab[]): void {
    this.request = request;
    this.starting = true;
    this.bench.say('starting…');
    this.runner.start(request, paint);
    this.showPlayer();
    this.host.addressChanged();
  }

  /** Ends the run, because the scenario in the form cannot start yet. */
  wait(reason: string): void {
    this.request = null;
    this.starting = false;
    this.runner.stop();
    this.bench.say(reason);
    this.showPlayer();
    this.host.addressChanged();
  }

  play(on: boolean): void {
    this.runner.play(on);
    this.showPlayer();
  }

  setDisplay(change: Partial<Display>): void {
    this.display = { ...this.display, ...change };
    this.bench.showDisplay(this.display);
    this.askForOverlays();
    this.draw();
    this.host.addressChanged();
  }

  private askForOverlays(): void {
    const { cells, velocity } = this.display;
    this.runner.want({ cells, velocity: velocity ? this.bench.stage.sight : null });
  }

  private replay(): void {
    if (this.request) this.start(this.request, this.runner.paint);
    this.play(true);
  }

  private isOver(): boolean {
    return !this.starting && (!this.runner.alive || this.run?.frame?.done === true);
  }

  private paint(at: Point, continued: boolean, zoom: number): void {
    if (!this.run?.frame || !this.runner.alive) return;
    const { plane, brushHeight, leastBrushRadius } = this.run.scenery;
    // Paint added at the end would never move, so it goes in at the start of another run.
    if (this.isOver() && this.runner.playing && !continued && plane.contains(at)) this.replay();
    const radius = Math.max(this.bench.brushRadius / 50 / zoom, leastBrushRadius);
    this.runner.strokes.add(plane, at, continued, radius, brushHeight);
    this.runner.wake();
  }

  private onStart(info: RunInfo): void {
    this.starting = false;
    this.run = { info, scenery: new Scenery(info) };
    this.readings.restart(info);
    this.listener.started(info);
  }

  private onFrame(frame: Frame): void {
    if (!this.run || this.starting) return;
    const { paint } = this.runner;
    this.run.frame = frame;
    this.draw();
    this.bench.showStatus(frame, this.run.info);
    this.showPlayer();
    this.readings.add(
      frame,
      paint.some((dab) => dab.step <= frame.report.steps),
    );
    this.listener.noticed(frame.report.notices);
    if (paint.length !== this.paintCount) this.host.addressChanged();
    this.paintCount = paint.length;
  }

  private onFailure(error: unknown): void {
    const { starting } = this;
    this.starting = false;
    if (this.run?.frame) this.bench.showStatus(this.run.frame, this.run.info);
    else this.bench.say('not running');
    this.showPlayer();
    this.listener.failed(error, starting);
  }

  private draw(): void {
    if (this.run?.frame) this.bench.stage.show(this.run.scenery.sceneOf(this.run.frame, this.display));
  }

  private showPlayer(): void {
    this.bench.showPlayer(
      this.isOver() && this.run ? 'Replay' : this.runner.playing && !this.isOver() ? 'Pause' : 'Play',
    );
  }
}
