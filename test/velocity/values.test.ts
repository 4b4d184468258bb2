import { describe, expect, test } from 'vitest';
import {
  axis,
  clean,
  component,
  EASTWARD,
  expectClean,
  field,
  LAT,
  LON,
  NORTHWARD,
  open,
  pair,
  pointsOf,
  refusal,
  SPEED,
  said,
  steps,
  warned,
} from './files.js';

const isLand = ({ lon, lat }) => lon + lat > 7;

async function expectCoast(velocity, tolerance) {
  await expectClean(velocity, tolerance);
  for (const { x, y, u, v, land } of await pointsOf(velocity, 1)) {
    expect(land).toBe(isLand({ lon: LON.indexOf(x), lat: LAT.indexOf(y) }));
    if (land) expect([u, v]).toEqual([0, 0]);
  }
}

const filled = (fill, attributes = {}, type = Float32Array, pack = (value) => value) =>
  clean(pair({ store: (value, place) => (isLand(place) ? fill : pack(value)), attributes, type }));

describe('packed and missing values', () => {
  const thousandths = (value) => Math.round(value * 1000);
  const short = (value) => Int16Array.of(value);

  test.each([
    ['_FillValue', filled(-5, { _FillValue: -5 })],
    ['missing_value', filled(7.7, { missing_value: 7.7 })],
    ['missing_value as a double on floats', filled(7.7, { missing_value: Float64Array.of(7.7) })],
    ['missing_value as text', filled(7.7, { missing_value: '7.7f' })],
    ['a list of missing values', filled(6, { missing_value: [5, 6] })],
    ['undeclared NaN', filled(Number.NaN)],
    ['undeclared infinity', filled(Infinity)],
    ["HYCOM's undeclared 2^100", filled(2 ** 100)],
    ["the library's default fill", filled(9.96921e36)],
    ['valid_range', filled(4, { valid_range: Float32Array.of(-3, 3) })],
    ['valid_min', filled(-4, { valid_min: Float32Array.of(-3) })],
  ])('%s', async (_, file) => {
    await expectCoast(await open(file));
  });

  test.each([
    ['a scale', -30_000, { scale_factor: Float32Array.of(0.001), _FillValue: -30_000 }, thousandths],
    [
      'a negative scale and an offset',
      1,
      { scale_factor: -0.001, add_offset: 5, _FillValue: 1 },
      (value) => thousandths(5 - value),
    ],
    ['the default fill', -32_767, { scale_factor: 0.001 }, thousandths],
    ['a valid range in packed units', 4000, { scale_factor: 0.001, valid_max: short(3000) }, thousandths],
    ['a valid range in m/s', 4000, { scale_factor: 0.001, valid_range: Float32Array.of(-3, 3) }, thousandths],
    [
      '_Unsigned',
      -1,
      { scale_factor: 0.001, add_offset: -40, _Unsigned: 'true', _FillValue: -1 },
      (value) => thousandths(value + 40),
    ],
  ])('shorts with %s', async (_, fill, attributes, pack) => {
    await expectCoast(await open(filled(fill, attributes, Int16Array, pack)), 1e-3);
  });

  test.each([
    ['-9999', filled(-9999)],
    ['-99.9', filled(-99.9)],
    ['-8888', filled(-8888)],
    ['1e6', filled(1e6)],
    ['-9.999', filled(-9.999)],
    ['-99 in a flow that may be wind', filled(-99, { standard_name: undefined })],
    ['-999 in cm/s', filled(-999, { units: 'cm/s' }, Float32Array, (value) => 100 * value)],
    ['-32768 before unpacking', filled(-32_768, { scale_factor: 0.001 }, Int16Array, thousandths)],
  ])('an undeclared %s is land, with a warning', async (_, file) => {
    const velocity = await open(file);
    await expectCoast(velocity, 1e-3);
    expect(warned(velocity)).toMatch(/taken as missing although the file does not declare it/);
  });

  test('999 mm/s is a speed, and so is the largest integer of a packed wind', async () => {
    const wind = { standard_name: undefined, long_name: 'wind', scale_factor: 0.002 };
    for (const [file, speed] of [
      [filled(999, { units: 'mm/s' }), 0.999],
      [filled(32_767, wind, Int16Array), 65.534],
    ]) {
      const { grid } = await open(file);
      expect(grid.land).toBeNull();
      expect((await grid.record(0)).at(-1)).toBeCloseTo(speed, 4);
    }
  });

  test('a uniform jet in uniform surroundings is a flow', async () => {
    expect((await open(filled(12, {}, Float32Array, () => 0.5))).grid.land).toBeNull();
  });

  test('a stale valid range on an axis is ignored', async () => {
    const time = axis([0, 6, 12], { units: 'hours since 2024-01-01', valid_min: 0, valid_max: 6 });
    await expectClean(await open(clean({ time })));
  });

  test('a scale of zero is refused', async () => {
    expect(await refusal(clean(pair({ attributes: { scale_factor: 0 } })))).toMatch(/scale_factor/);
  });

  test('gaps that come and go, as in HF radar, are reported and are not land', async () => {
    const velocity = await open(
      clean(pair({ store: (value, { time, lon }) => (time === 0 && lon === 1 ? Number.NaN : value) })),
    );
    expect(velocity.grid.land).toBeNull();
    expect(warned(velocity)).toMatch(/5 points have values in some records only/);
    expect((await velocity.grid.record(0)).every(Number.isFinite)).toBe(true);
  });

  test('an empty record is left out, and an empty domain refused', async () => {
    const velocity = await open(clean(pair({ store: (value, { time }) => (time === 1 ? Number.NaN : value) })));
    expect([...velocity.grid.times]).toEqual([0, 43_200]);
    expect(warned(velocity)).toMatch(/left out: 2024-02-28T18:00:00Z/);
    expect(await refusal(clean(pair({ store: () => Number.NaN })))).toMatch(/all land or missing/);
    expect(await refusal(filled(Number.NaN), { domain: { x: [12.5, 13], y: [50.75, 51] } })).toMatch(/all land/);
  });
});

describe('masks', () => {
  const mask = (land, water, attributes, dimensions = 'lat lon') =>
    field(dimensions, (place) => (isLand(place) ? land : water), attributes);

  test.each([
    ['lm', mask(1, 0, { standard_name: 'land_binary_mask' })],
    ['mask', mask(0, 1, { standard_name: 'sea_binary_mask' })],
    ['mask', mask(1, 0, { long_name: 'Land-sea mask: 0 = sea ; 1 = land' })],
    ['mask', mask(2, 1, { flag_values: [1, 2], flag_meanings: 'water land' })],
    ['sftlf', mask(80, 20, { standard_name: 'land_area_fraction', units: '%' })],
    ['MASK', mask(0, 1, { option_0: 'land', option_1: 'water' }, 'lon lat')],
  ])('%s, described by its attributes (%#)', async (name, variable) => {
    const velocity = await open(clean({ [name]: variable }));
    await expectCoast(velocity);
    expect(warned(velocity)).toBe('');
  });

  test.each([
    [0, 1],
    [1, 0],
    [2, 1],
    [-1, 0],
    [1, Number.NaN],
    [Number.NaN, 0],
    [Number.NaN, 1],
  ])('a bare mask has land at %d and water at %d if the flow is zero at the first', async (land, water) => {
    await expectCoast(await open({ ...filled(0), land_mask: mask(land, water) }));
  });

  test('a mask that could be read either way is reported', async () => {
    const velocity = await open(clean({ mask: mask(0, 1) }));
    await expectCoast(velocity);
    expect(warned(velocity)).toMatch(/marks land with 0, going by its name/);
  });

  test("a mask in another file, with NEMO's other name for the levels", async () => {
    const dimensions = 'time depthu lat lon';
    const currents = clean({ depthu: axis([1, 30], { units: 'm' }), ...pair({ dimensions }) });
    const tmask = field('t nav_lev lat lon', (place) => Number(place.nav_lev === 0 || !isLand(place)));
    const files = [currents, { t: 1, nav_lev: 2, lat: LAT.length, lon: LON.length, tmask }];
    expect((await open(files)).grid.land).toBeNull();
    await expectCoast(await open(files, { select: { depth: 1 } }));
  });

  test.each([1, 4, 6])('a mask in the last file, after %d files of each component', async (count) => {
    const series = (without) =>
      steps(0, 18, count).map((hour) =>
        clean({ time: axis(steps(hour, 6, 3), { units: 'hours since 2024-02-28' }), [without]: undefined }),
      );
    const tmask = mask(0, 1, { standard_name: 'sea_binary_mask' });
    const velocity = await open([...series('v'), ...series('u'), { lat: LAT.length, lon: LON.length, tmask }]);
    for (const { x, y, land } of await pointsOf(velocity)) {
      expect(land).toBe(isLand({ lon: LON.indexOf(x), lat: LAT.indexOf(y) }));
    }
  });

  test.each([
    [0, 1],
    [1, 0],
    [2, 1],
  ])('a bare mask with land at %d and water at %d is read alike on both sides of the seam', async (dry, wet) => {
    const east = ({ lon }) => lon < 18;
    const speed = (attributes) => field('time lat lon', (place) => (east(place) ? 0 : 0.3), attributes);
    const file = clean({
      lon: axis(steps(0, 10, 36), { units: 'degrees_east' }),
      u: speed(EASTWARD),
      v: speed(NORTHWARD),
      mask: field('lat lon', (place) => (east(place) ? dry : wet)),
    });
    const points = await pointsOf(await open(file, { domain: { x: [-40, 40], y: [50, 51] } }));
    expect(points.map(({ land }) => land)).toEqual(points.map(({ x }) => x >= 0));
  });

  test('wind blows over land', async () => {
    const wind = pair({ attributes: { standard_name: undefined, long_name: 'Ocean surface wind' } });
    expect((await open(clean({ ...wind, lsm: mask(1, 0) }))).grid.land).toBeNull();
  });

  test('zeros with no mask are questioned', async () => {
    expect(warned(await open(filled(0)))).toMatch(/always zero at 17% of the points/);
    expect(warned(await open(clean(pair({ store: () => 0 }))))).toMatch(/nothing moves/);
  });
});

describe('units', () => {
  const spellings = [
    [1, 'm/s|m s-1|m s**-1|m.s-1|ms-1|m s^-1|M/S|meter second-1|meters/sec|metres per second|m s⁻¹|m*s-1'],
    [0.01, 'cm/s|cm s-1|cms-1|centimeter/s|cm/sec|centimeters per second'],
    [1000 / 3600, 'km/h|km h-1|km/hr|kph|kilometers per hour'],
    [1852 / 3600, 'knots|knot|kt|kts|kn|Knots'],
  ].flatMap(([factor, names]) => names.split('|').map((units) => [units, factor]));

  test.each(spellings)('%s', async (units, factor) => {
    await expectClean(await open(clean(pair({ store: (value) => value / factor, attributes: { units } }))));
  });

  test('each component has its own', async () => {
    const v = field('time lat lon', (place) => 100 * component(1)(place), { ...NORTHWARD, units: 'cm/s' });
    await expectClean(await open(clean({ v })));
  });

  test('missing units are reported, and can be given', async () => {
    const inCentimetres = (attributes) => clean(pair({ store: (value) => 100 * value, attributes }));
    const guessed = warned(await open(inCentimetres({ units: undefined })));
    expect(guessed).toMatch(/"u" has no units and is taken as m\/s/);
    expect(guessed).toMatch(/reaches 87 m\/s, which is too fast for water/);
    await expectClean(await open(inCentimetres({ units: undefined }), { units: 'cm/s' }));
    await expectClean(await open(inCentimetres({ units: undefined, long_name: 'current (cm/s)' })));
    expect(warned(await open(inCentimetres({}), { units: 'cm/s' }))).toMatch(/the file says "m s-1"/);
  });

  test.each(['m2/s', 'm s-2', 'm', 'ms', 'kg m-2 s-1', 'Pa/s'])('%s is refused', async (units) => {
    expect(await refusal(clean(pair({ attributes: { units } })))).toMatch(/not a known speed/);
  });
});

describe('variables', () => {
  /** Each pair is "x name|y name|description of x", with a # in the description for a standard name. */
  function holding(...pairs) {
    const items = clean({ u: undefined, v: undefined });
    for (const [x, y, text = ''] of pairs.map((each) => each.split('|'))) {
      const key = text.startsWith('#') ? 'standard_name' : 'long_name';
      const words = text.replace('#', '');
      items[x] = field('time lat lon', component(0), { ...SPEED, [key]: words });
      const northern = words.replace(/east/i, 'north').replace('_x_', '_y_');
      if (y) items[y] = field('time lat lon', component(1), { ...SPEED, [key]: northern });
    }
    return items;
  }

  test.each([
    'U|V',
    'uo|vo',
    'water_u|water_v',
    'UVEL|VVEL',
    'u10|v10',
    '10u|10v',
    'Uwind|Vwind',
    'ugos|vgos',
    'EWCT|NSCT',
    'vozocrtx|vomecrty',
    'UGRD_10maboveground|VGRD_10maboveground',
    'u-component_of_wind_isobaric|v-component_of_wind_isobaric',
    '10m_u_component_of_wind|10m_v_component_of_wind',
    'u-vel|v-vel',
    'east_vel|north_vel',
    'vx|vy',
    'ux|uy',
    'mesh2d_ucx|mesh2d_ucy',
    'a|b|#eastward_wind',
    'b|a|#sea_water_x_velocity',
    'a|b|Eastward Current',
  ])('%s', async (names) => {
    const velocity = await open(holding(names));
    await expectClean(velocity);
    expect([velocity.choices.x, velocity.choices.y]).toEqual(names.split('|').slice(0, 2));
  });

  test.each([
    [
      'ROMS',
      'ubar|vbar|vertically integrated u-momentum component',
      'Uwind|Vwind|surface u-wind component',
      'u|v|time-averaged u-momentum component',
    ],
    ['ROMS in 2-D', 'Uwind|Vwind|surface u-wind component', 'ubar|vbar|vertically integrated u-momentum component'],
    ['FVCOM', 'ua|va|Vertically Averaged x-velocity', 'u|v|Eastward Water Velocity'],
    [
      'Copernicus',
      'usi|vsi|#eastward_sea_ice_velocity',
      'vsdx|vsdy|#sea_surface_wave_stokes_drift_x_velocity',
      'uo|vo|#eastward_sea_water_velocity',
    ],
    [
      'HYCOM',
      'water_u_bottom|water_v_bottom|#eastward_sea_water_velocity_at_bottom',
      'water_u|water_v|#eastward_sea_water_velocity',
    ],
    [
      'ERA5',
      'u100|v100|100 metre U wind component',
      'u10n|v10n|10 metre u-component of neutral wind',
      'u10|v10|10 metre U wind component',
    ],
    ['WRF', 'UST||U* IN SIMILARITY THEORY', 'U|V|x-wind component', 'U10|V10|U at 10 M'],
    [
      'GFS',
      'USTM_6000M0m|VSTM_6000M0m|U-Component Storm Motion',
      'UGRD_maxwind|VGRD_maxwind|U-Component of Wind',
      'UGRD_10maboveground|VGRD_10maboveground|U-Component of Wind',
    ],
  ])('among those of %s, the choice is made and reported', async (_, ...pairs) => {
    const velocity = await open(holding(...pairs));
    expect(velocity.choices.x).toBe(pairs.at(-1).split('|')[0]);
    expect(warned(velocity)).toMatch(/To read .* set velocity\.x and velocity\.y/);
  });

  test('errors and stresses are not velocities', async () => {
    const velocity = await open(holding('u_err|v_err', 'utau|vtau', 'e|n|#eastward_wind standard_error', 'u|v'));
    expect([velocity.choices.x, warned(velocity)]).toEqual(['u', '']);
  });

  test('names that are asked for, in any letter case', async () => {
    const file = holding('u|v', 'first|second', 'uice|vice');
    expect(said(await open(file, { x: 'FIRST', y: 'Second' }))).toMatch(/"first" and "second", as asked/);
    expect((await open(file, { x: 'uice' })).choices.y).toBe('vice');
    expect(await refusal(file, { x: 'uu', y: 'v' })).toMatch(/no field "uu" in a\.nc\. Choose among: u, v, first/);
    expect(await refusal(file, { x: 'u', y: 'u' })).toMatch(/both name "u"/);
  });

  test('names that are asked for the wrong way round are questioned', async () => {
    expect(warned(await open(clean(), { x: 'v', y: 'u' }))).toMatch(/the other way round/);
  });

  test('a missing component is never zero, nor replaced by the wind', async () => {
    expect(await refusal(clean({ v: undefined }))).toMatch(/"u" is one component/);
    expect(await refusal(clean({ u: undefined }))).toMatch(/"v" is one component/);
    expect(await refusal({ ...holding('u10|v10'), uo: field('time lat lon', () => 1, EASTWARD) })).toMatch(
      /"uo" is one/,
    );
    expect(await refusal(holding('speed|direction'))).toMatch(
      /no velocity was found among the fields \(speed, direction\)/,
    );
  });
});

describe('levels', () => {
  const layered = (name, coordinate, index, medium) => {
    const attributes = { standard_name: undefined, long_name: medium };
    const store = (value, place) => (place[name] === index ? value : 2);
    return clean({ [name]: coordinate, ...pair({ dimensions: `time ${name} lat lon`, store, attributes }) });
  };

  test.each([
    ['depth', axis([0.5, 10, 50], { units: 'm', positive: 'down' }), 0, 'current'],
    ['z', axis([-50, -10, -1], { units: 'm' }), 2, 'current'],
    ['level', axis([250, 500, 1000], { units: 'millibars' }), 2, 'wind'],
    ['plev', axis([1e5, 5e4, 2e4]), 0, 'wind'],
    ['pressure', axis([5, 100, 900], { units: 'dbar' }), 0, 'current'],
    ['hybrid', axis([1, 60, 137], { positive: 'down' }), 2, 'wind'],
    ['s_rho', axis([-0.8, -0.5, -0.1]), 2, 'current'],
    ['s_rho', 3, 2, 'current'],
    ['bottom_top', 3, 0, 'wind'],
  ])('along %s the surface is chosen and reported (%#)', async (name, coordinate, index, medium) => {
    const velocity = await open(layered(name, coordinate, index, medium));
    await expectClean(velocity);
    expect(warned(velocity)).toMatch(/the nearest the surface of 3/);
    expect(velocity.choices.select).toEqual({ [name]: index });
  });

  test('bare level numbers are not taken for heights', async () => {
    const velocity = await open(layered('level', axis([1, 60, 137], { long_name: 'model_level_number' }), 0, 'wind'));
    expect(warned(velocity)).toMatch(/the first of 3\. The file does not say which is nearest the surface/);
  });

  test('select takes an index, by the name of the dimension or as "depth"', async () => {
    const file = layered('deptht', axis([0, 10, 50], { units: 'm' }), 1, 'current');
    for (const select of [{ deptht: 1 }, { DEPTHT: 1 }, { depth: 1 }]) await expectClean(await open(file, { select }));
    expect(await refusal(file, { select: { depth: 50 } })).toMatch(/indices 0 to 2\. Give an index, not a value/);
    expect(await refusal(file, { select: { member: 0 } })).toMatch(/no dimension "member"/);
  });

  test('a member of an ensemble', async () => {
    const file = layered('number', 4, 3, 'wind');
    await expectClean(await open(file, { select: { number: 3 } }));
    expect(warned(await open(file))).toMatch(/Index 0 of "number", the first of 4/);
  });
});
