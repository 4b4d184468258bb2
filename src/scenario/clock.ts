import type { VelocityFile } from '../io/velocity/index.js';
import { secondsIn } from '../io/velocity/units.js';
import { aboveZero, constantOf, type Definitions } from './formulas.js';
import { namesInText } from './names.js';
import type { Duration, Moment } from './scenario.js';
import { atKey, ScenarioError, show } from './scenario-error.js';

const AMOUNT_AND_UNIT = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]+)$/i;
const UNITS = 's, min, h, days or weeks';

type Calendar = Pick<VelocityFile, 'secondsAt' | 'dateAt'>;

/** Turns the moments and durations of a scenario into numbers. Each `place` is a key, for messages. */
export class Clock {
  /** Only a velocity file makes the second the unit of time. */
  constructor(
    private readonly definitions: Definitions,
    private readonly file?: Calendar,
  ) {}

  readonly dateAt = (time: number): string | null | undefined => this.file?.dateAt(time);

  moment(moment: Moment, place: string): number {
    if (typeof moment === 'number') return moment;
    const { file } = this;
    const seconds = this.secondsOf(moment, place);
    if (seconds !== undefined) return seconds;
    if (this.usesDefinition(moment)) return constantOf(moment, place, this.definitions);
    const isNumber = Number.isFinite(Number(moment));
    if (file && !isNumber) return atKey(place, () => file.secondsAt(moment));
    const remedy = isNumber ? 'without quotes' : 'since only a velocity file brings dates';
    throw new ScenarioError(place, `it cannot be ${show(moment)}. Give a number, ${remedy}.`);
  }

  duration(duration: Duration, place: string): number {
    const seconds = typeof duration === 'string' ? this.secondsOf(duration, place) : undefined;
    return aboveZero(seconds ?? constantOf(duration, place, this.definitions), place);
  }

  private usesDefinition(text: string): boolean {
    return namesInText(text).some((name) => Object.hasOwn(this.definitions, name));
  }

  /** Undefined if the text is not a number with a unit. */
  private secondsOf(text: string, place: string): number | undefined {
    const [, amount, word] = AMOUNT_AND_UNIT.exec(text.trim()) ?? [];
    if (!word) return undefined;
    if (!this.file) {
      const remedy = 'Give a number, since only a velocity file gives time a unit.';
      throw new ScenarioError(place, `it cannot be ${show(text)}. ${remedy}`);
    }
    const seconds = Number(amount) * (secondsIn(word) ?? Number.NaN);
    if (Number.isFinite(seconds)) return seconds;
    throw new ScenarioError(place, `${show(text)} is not a duration. Give a number of ${UNITS}, as in "6 h".`);
  }
}
