import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { colourRange, nextColourRange } from '../../src/io/picture/colour-range.js';
import { encodeSeries } from '../../src/io/picture/series.js';

const bump = (height: number) => new Float64Array(201).map((_, i) => height * Math.exp(-(((i - 100) / 20) ** 2)));

test('a colour bar grows from nothing, stays while it suits the field, and narrows when that has faded', () => {
  const ranges = [[0, 0]];
  for (const height of [0, 1, 1.01, 0.6, 1e-3]) ranges.push(nextColourRange(ranges.at(-1), bump(height)));
  expect(ranges.map(([, top]) => top)).toEqual([0, 0, 1, 1, 1, 1e-3]);
});

test('a colour bar leaves out a spike, and land', () => {
  const values = bump(1);
  values.set([Number.NaN, 3], 10);
  expect(colourRange(values)[1]).toBeCloseTo(1, 0);
});

test('a line of a series plot has the shape of its values', () => {
  const times = Float64Array.of(0, 1, 4);
  const panels = [{ label: 'u', lines: [Float64Array.of(0, 5e-9, 0)] }];
  const { data, width } = decode(
    encodeSeries({ title: '', times, span: [0, 4], timeLabel: 't', names: ['a'], panels }),
  );
  const inked = [];
  // The legend lies above this row.
  for (let at = 3 * 80 * width; at < data.length; at += 3)
    if (data[at + 2] - data[at] > 60) inked.push([(at / 3) % width, Math.floor(at / 3 / width)]);
  const columns = inked.map(([x]) => x);
  const [left, right] = [Math.min(...columns), Math.max(...columns)];
  expect((inked[0][0] - left) / (right - left)).toBeCloseTo(0.25, 2);
});
