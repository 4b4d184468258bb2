import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Schedule } from '../../src/scenario/schedule.js';

function timesOf(schedule: Schedule): number[] {
  return Array.from({ length: schedule.totalSteps + 1 }, (_, k) => schedule.timeAfter(k));
}

test('decimal steps give decimal times, however many there are', () => {
  const schedule = new Schedule({ start: 0, end: 62.9, step: 0.1, every: 6.3 });
  expect(timesOf(schedule)).toEqual(Array.from({ length: 630 }, (_, k) => k / 10));
  expect(schedule.outputTimes).toEqual([0, 6.3, 12.6, 18.9, 25.2, 31.5, 37.8, 44.1, 50.4, 56.7, 62.9]);
});

test('a step that does not divide the span is shortened evenly', () => {
  expect(timesOf(new Schedule({ start: 0, end: 1, step: 0.33 }))).toEqual([0, 0.25, 0.5, 0.75, 1]);
});

test('times typed with few digits cost no extra step or frame', () => {
  const schedule = new Schedule({ start: 0, end: 2 * Math.PI, step: 0.0628318, every: 1.570796 });
  expect(schedule.outputSteps).toEqual([0, 25, 50, 75, 100]);
});

test('the run goes on to the end after the last output time', () => {
  const schedule = new Schedule({ start: -1, end: 1, step: 0.5, times: [0] });
  expect([schedule.outputSteps, timesOf(schedule)]).toEqual([[2], [-1, -0.5, 0, 0.5, 1]]);
});

test('steps land on every output time, and none is too long or a sliver', () => {
  const gaps = fc.array(fc.double({ min: 1, max: 20, noNaN: true }), { minLength: 1, maxLength: 5 });
  const starts = fc.double({ min: -1e6, max: 1e6, noNaN: true });
  fc.assert(
    fc.property(starts, fc.double({ min: 1e-3, max: 1e3, noNaN: true }), gaps, (start, step, lengths) => {
      const times = lengths.map((_, k) => start + step * lengths.slice(0, k + 1).reduce((a, b) => a + b));
      const schedule = new Schedule({ start, end: times[times.length - 1], step, times });
      const all = timesOf(schedule);
      expect(schedule.outputSteps.map((k) => all[k])).toEqual(times);
      const ratios = all.slice(1).map((time, k) => (time - all[k]) / step);
      expect(Math.min(...ratios)).toBeGreaterThan(0.5);
      expect(Math.max(...ratios)).toBeLessThan(1.0011);
    }),
    { seed: 4, numRuns: 300 },
  );
});
