import { Abandoned, Thread } from '../thread.js';
import { Strokes } from './brush.js';
import type { Extras, Frame, RunInfo, RunRequest, TransportApi } from './protocol.js';
import type { Dab } from './settings.js';

/** On a fast machine a short run would be over before it was seen, so steps are spread out. */
const SHORTEST_RUN = 15_000;
const LONGEST_WAIT = 100;
/** The longest that paint waits for the worker between two steps. */
const PAINT_DELAY = 20;

export interface RunListener {
  started(info: RunInfo): void;
  showed(frame: Frame): void;
  failed(error: unknown): void;
}

interface Order {
  readonly request: RunRequest;
  readonly paint: readonly Dab[];
}

/** Drives the worker one call at a time, always doing what was asked for last. */
export class Runner {
  readonly strokes = new Strokes();
  private readonly thread = new Thread<TransportApi>(
    () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
  );
  private readonly questions: (() => Promise<void>)[] = [];
  private wantsToPlay = true;
  private visible = true;
  private extras: Extras = { cells: false, velocity: null };
  private pending: Order | null = null;
  private info: RunInfo | null = null;
  private latest: Frame | null = null;
  /** A step that ended after Pause was pressed. It is shown when anything else is asked for. */
  private held: Frame | null = null;
  private painted: Dab[] = [];
  private unpainted: Dab[] = [];
  private stepsOwed = 0;
  private frameOwed = false;
  private working = false;
  private asking = false;
  private lastStepAt = 0;

  constructor(private readonly listener: RunListener) {
    document.addEventListener('visibilitychange', () => this.setVisible(this.visible));
  }

  get playing(): boolean {
    return this.wantsToPlay;
  }

  /** False if there is no run to go on with, nor one on its way. */
  get alive(): boolean {
    return this.info !== null || this.pending !== null;
  }

  /** All the paint of this run, past and to come. */
  get paint(): readonly Dab[] {
    return this.pending?.paint ?? [...this.painted, ...this.unpainted];
  }

  start(request: RunRequest, paint: readonly Dab[]): void {
    this.pending = { request, paint };
    this.strokes.take(0);
    this.loseInterest();
    this.wake();
  }

  /** Leaves the run where it is, for good. */
  stop(): void {
    this.pending = this.info = this.held = null;
    this.strokes.take(0);
    this.loseInterest();
  }

  /** Gives up the start or the step under way if it drags on. A question is always answered. */
  loseInterest(): void {
    if (!this.asking) this.thread.loseInterest();
  }

  play(on: boolean): void {
    this.wantsToPlay = on;
    if (on) this.wake();
  }

  step(): void {
    this.wantsToPlay = false;
    if (!this.held) this.stepsOwed++;
    this.wake();
  }

  setVisible(visible: boolean): void {
    this.visible = visible;
    if (visible && this.wantsToPlay) this.wake();
  }

  want(extras: Extras): void {
    const moved = JSON.stringify(extras.velocity) !== JSON.stringify(this.extras.velocity);
    const more = (extras.cells && !this.extras.cells) || (extras.velocity !== null && moved);
    this.extras = extras;
    this.frameOwed ||= more;
    if (more) this.wake();
  }

  /** Asks the worker something between two steps, when the page shows what the worker holds. */
  ask<Answer>(question: (api: TransportApi) => Promise<Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.questions.push(async () => {
        this.asking = true;
        await this.thread.call(question).then(resolve, reject);
        this.asking = false;
      });
      this.wake();
    });
  }

  /** Call it after adding to `strokes`. */
  wake(): void {
    if (this.held) this.listener.showed(this.held);
    this.held = null;
    void this.work();
  }

  private async work(): Promise<void> {
    if (this.working) return;
    this.working = true;
    for (let job = this.nextJob(); job; job = this.nextJob()) {
      try {
        await job;
      } catch (error) {
        this.stepsOwed = 0;
        if (error instanceof Abandoned) this.info = null;
        // A fault in a run that has been replaced is no news.
        else if (!this.pending) this.listener.failed(error);
      }
    }
    this.working = false;
  }

  private nextJob(): Promise<void> | undefined {
    if (this.pending) return this.begin(this.pending);
    if (this.questions.length > 0) return this.questions.shift()?.();
    if (!this.info) return undefined;
    const canStep = this.latest !== null && !this.latest.done;
    if (canStep && this.stepsOwed > 0) return this.advance('step');
    const playing = canStep && this.wantsToPlay && this.visible;
    const wait = this.lastStepAt + Math.min(LONGEST_WAIT, SHORTEST_RUN / this.info.totalSteps) - performance.now();
    if (playing && wait <= 0 && !document.hidden) return this.advance('play');
    if (this.frameOwed || !this.strokes.isEmpty) return this.advance('stay');
    if (!playing || document.hidden) return undefined;
    return new Promise((resolve) => setTimeout(resolve, Math.min(wait, PAINT_DELAY)));
  }

  private async begin(order: Order): Promise<void> {
    this.stepsOwed = 0;
    const outcome = await this.thread
      .call((api) => api.start(order.request))
      .then(
        (info) => ({ info }),
        (error: unknown) => ({ error }),
      );
    if (this.pending !== order) {
      // The worker may hold a run that the page has never shown, so nothing is left to go back to.
      if ('info' in outcome || outcome.error instanceof Abandoned) this.info = null;
      return;
    }
    this.pending = null;
    if ('error' in outcome) throw outcome.error;
    this.info = outcome.info;
    this.latest = this.held = null;
    this.painted = [];
    this.unpainted = [...order.paint];
    this.frameOwed = true;
    this.listener.started(this.info);
  }

  private async advance(reason: 'play' | 'step' | 'stay'): Promise<void> {
    const stepping = reason !== 'stay';
    const step = (this.latest?.report.steps ?? 0) + Number(stepping);
    const paint = [...this.unpainted.filter((dab) => dab.step <= step), ...this.strokes.take(step)];
    this.frameOwed = false;
    if (reason === 'step') this.stepsOwed--;
    if (stepping) this.lastStepAt = performance.now();
    try {
      this.latest = await this.thread.call((api) => api.advance(stepping, paint, this.extras));
    } catch (error) {
      if (!this.pending && !(error instanceof Abandoned)) this.wantsToPlay = false;
      throw error;
    }
    this.painted.push(...paint);
    this.unpainted = this.unpainted.filter((dab) => dab.step > step);
    if (!this.pending && this.info) this.deliver(this.latest, reason === 'play' && !this.wantsToPlay);
  }

  private deliver(frame: Frame, overtaken: boolean): void {
    const awaited = this.stepsOwed > 0 || this.frameOwed || this.questions.length > 0 || !this.strokes.isEmpty;
    if (overtaken && this.stepsOwed > 0) this.stepsOwed--;
    if (overtaken && !awaited) this.held = frame;
    else this.listener.showed(frame);
  }
}
