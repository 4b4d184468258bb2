import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeFragment, encodeFragment } from '../../demo/src/link.js';
import { Plane } from '../../demo/src/stage/plane.js';
import { fieldOfDab, Strokes } from '../../demo/src/transport/brush.js';
import { edited } from '../../demo/src/transport/draft.js';
import { sphereCells } from '../../demo/src/transport/sphere-cells.js';
import { unrolled } from '../../demo/src/transport/sphere-mesh.js';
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

describe('a sphere on the flat map', () => {
  // An antiprism with a triangle over each pole. Its values are the latitudes.
  const ring = (latitude: number, first: number) => [0, 120, 240].flatMap((turn) => [first + turn, latitude]);
  const points = Float64Array.from([...ring(40, -170), ...ring(-40, -110)]);
  const triangles = Uint32Array.of(0, 1, 2, 5, 4, 3, 0, 3, 1, 1, 3, 4, 1, 4, 2, 2, 4, 5, 2, 5, 0, 0, 5, 3);
  const mesh = { points, triangles, values: points.filter((_, i) => i % 2 === 1) };

  it('covers the rectangle once, with anticlockwise triangles and the same field', () => {
    const flat = unrolled(mesh);
    const areas = Array.from({ length: flat.triangles.length / 3 }, (_, t) => {
      const [a, b, c] = [...flat.triangles.subarray(3 * t, 3 * t + 3)].map((i) => flat.points.subarray(2 * i));
      return ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
    });
    expect(Math.min(...areas)).toBeGreaterThanOrEqual(0);
    expect(areas.reduce((sum, area) => sum + area)).toBeCloseTo(360 * 180, 8);
    expect(Math.max(...flat.points.map(Math.abs))).toBe(180);
    expect(flat.points.subarray(0, points.length)).toEqual(points);
    for (const [i, value] of flat.values.entries()) {
      expect(value).toBeCloseTo(Math.max(-40, Math.min(40, flat.points[2 * i + 1])), 10);
    }
  });

  it('joins the centres of neighbouring triangles, but not across the date line', () => {
    const plane = new Plane({ x: [-180, 180], y: [-90, 90], geographic: true });
    // Two triangles of a rhombus. The circle through three corners has its centre on the equator.
    const rhombus = (x: number) => ({
      points: Float64Array.of(x - 20, 0, x, -10, x, 10, ((x + 200) % 360) - 180, 0),
      triangles: Uint32Array.of(0, 1, 2, 3, 2, 1),
      values: new Float64Array(4),
    });
    const [cos10, cos20, sin20] = [10, 20, 70].map((degrees) => Math.cos((degrees * Math.PI) / 180));
    const offset = Math.atan((cos10 - cos20) / sin20) / Math.PI;
    expect([...sphereCells(rhombus(0), plane)]).toEqual(
      [-offset, 0, 0, offset, 0, 0].map((x) => expect.closeTo(x, 12)),
    );
    expect(sphereCells(rhombus(178), plane)).toHaveLength(0);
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
