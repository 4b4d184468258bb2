import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeFragment, encodeFragment } from '../../demo/src/link.js';
import { Plane } from '../../demo/src/stage/plane.js';
import { fieldOfDab, Strokes } from '../../demo/src/transport/brush.js';
import { edited } from '../../demo/src/transport/draft.js';
import { formatNumber, formatTick, ticks } from '../../demo/src/ui/format.js';
import links from './fixtures/links-v1.json';

describe('links', () => {
  it.each(Object.entries(links))('reads the stored %s link of format 1', async (_, { link, settings }) => {
    expect(await decodeFragment(link.slice(link.indexOf('#')))).toEqual(settings);
  });

  it('writes what zlib reads', async () => {
    const [version, payload] = (await encodeFragment(links.transport.settings)).split('.');
    expect(version).toBe('#v1');
    expect(payload).toMatch(/^[\w-]+$/);
    expect(JSON.parse(inflateRawSync(Buffer.from(payload, 'base64url')).toString())).toEqual(links.transport.settings);
  });

  it('refuses a link cut anywhere, a huge one and one from a later release', async () => {
    const whole = await encodeFragment(links.fourier.settings);
    for (let length = 4; length < whole.length - 2; length += 5) {
      await expect(decodeFragment(whole.slice(0, length))).rejects.toThrow(/cut short/);
    }
    const huge = deflateRawSync(JSON.stringify('0'.repeat(5e6))).toString('base64url');
    await expect(decodeFragment(`#v1.${huge}`)).rejects.toThrow(/damaged/);
    await expect(decodeFragment(whole.replace('v1', 'v2'))).rejects.toThrow(/format 2/);
    expect(await decodeFragment('#top')).toBeUndefined();
  });
});

describe('editing a scenario', () => {
  const base = { velocity: { x: '1', y: '0' }, exact: { formula: 'x', times: [0, 8] }, time: { end: 8, step: 1 } };

  it('forgets the exact answer when the equation changes, and only then', () => {
    for (const place of ['velocity.x', 'flux.y', 'initial', 'diffusion', 'source']) {
      expect(edited(base, place, '2')).not.toHaveProperty('exact');
    }
    expect(edited(base, 'nodes.max', 500)).toEqual({ ...base, nodes: { max: 500 } });
    expect(edited(base, 'time.end', 4).exact).toEqual({ formula: 'x', times: [0] });
  });

  it('takes a blank component as zero, and two as no term', () => {
    const withFlux = edited(base, 'flux.x', 'u^2');
    expect(withFlux.flux).toEqual({ x: 'u^2', y: '0' });
    expect(edited(withFlux, 'flux.x', undefined)).not.toHaveProperty('flux');
  });

  it('keeps either a tolerance or the relative thresholds', () => {
    const absolute = edited({ nodes: { refine: 0.1, coarsen: 0.01 } }, 'nodes.tolerance', 1e-3);
    expect(absolute.nodes).toEqual({ tolerance: 1e-3 });
    expect(edited(absolute, 'nodes.refine', 0.2).nodes).toEqual({ refine: 0.2 });
  });
});

describe('the brush', () => {
  const plane = new Plane({ x: [0, 4], y: [59, 61], geographic: true });

  it('is round on the ground, not in degrees', () => {
    const strokes = new Strokes();
    strokes.add(plane, [0, 0], false, 0.1, 1);
    expect(strokes.take(3)).toEqual([{ step: 3, path: [[2, 60]], radius: [0.2, 0.1], height: 1, continued: false }]);
  });

  it('paints an even ridge however often the solver takes its dabs', () => {
    const strokes = new Strokes();
    const dabs = [0, 0.05, 0.1, 0.15, 0.2, 0.25].flatMap((x, i) => {
      strokes.add(plane, [x, 0], i > 0, 0.1, 2);
      return i % 2 ? strokes.take(0) : [];
    });
    const total = (x: number, y: number) => dabs.reduce((sum, dab) => sum + fieldOfDab(dab)(x, y), 0);
    expect(dabs).toHaveLength(3);
    for (let x = 2; x <= 2.5; x += 0.02) {
      expect(total(x, 60)).toBeCloseTo(2, 10);
      expect(total(x, 60.05)).toBeCloseTo(1, 10);
      expect(total(x, 60.11)).toBe(0);
    }
  });
});

it('labels axes with the digits that tell ticks apart', () => {
  const labels = (low: number, high: number) => {
    const values = ticks([low, high], 3);
    return values.map((value) => formatTick(value, values[1] - values[0]));
  };
  expect(labels(-0.11, 0.21)).toEqual(['−0.1', '0', '0.1', '0.2']);
  expect(labels(5_400_000.1, 5_400_001.6)).toEqual(['5400000.5', '5400001', '5400001.5']);
  expect(labels(0, 3.1e-7)).toEqual(['0', '1e-7', '2e-7', '3e-7']);
  expect([0.1 + 0.2, 12_345.6, Number.NaN].map((value) => formatNumber(value))).toEqual(['0.3', '12346', '–']);
});
