import type { Scenario } from 'scatterflow';

/** A scenario as it is being typed: plain JSON that may be wrong in any way. */
export type Draft = Readonly<Record<string, unknown>>;

/** The exact answer belongs to one equation, and would give a false error for any other. */
const EQUATION_KEYS = ['velocity', 'flux', 'diffusion', 'source', 'initial', 'boundary', 'domain'];
const SHAPELESS_KERNELS = ['linear', 'thin_plate_spline', 'cubic', 'quintic'];

function isRecord(value: unknown): value is Draft {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `place` is a key such as `nodes.max`. */
export function valueAt(draft: Draft | Scenario, place: string): unknown {
  return place.split('.').reduce<unknown>((parent, key) => (isRecord(parent) ? parent[key] : undefined), draft);
}

/** A copy with one key changed. Undefined removes the key, and its section if that leaves it empty. */
function withValue(draft: Draft, place: string, value: unknown): Draft {
  const [key, ...rest] = place.split('.');
  const old = draft[key];
  const next = rest.length > 0 ? withValue(isRecord(old) ? old : {}, rest.join('.'), value) : value;
  const isEmpty = next === undefined || (isRecord(next) && Object.keys(next).length === 0);
  return Object.fromEntries(Object.entries({ ...draft, [key]: next }).filter(([name]) => name !== key || !isEmpty));
}

/** Changes one key, and with it those that would contradict the change. `nodes` are the run's own settings. */
export function edited(draft: Draft, place: string, value: unknown, nodes?: Scenario['nodes']): Draft {
  const [section, key] = place.split('.');
  let next = withValue(draft, place, value);
  const drop = (...places: string[]): void => {
    for (const other of places) next = withValue(next, other, undefined);
  };
  if (EQUATION_KEYS.includes(section)) drop('exact');
  if ((section === 'velocity' || section === 'flux') && isRecord(next[section])) {
    // A blank component is zero, and two blank ones mean that the term is absent.
    const pair = { x: '0', y: '0', ...next[section] };
    next = withValue(next, section, value === undefined && pair.x === '0' && pair.y === '0' ? undefined : pair);
  }
  if (place === 'time.end') drop('output.times', 'exact.times');
  if (place === 'time.end' && isRecord(next.exact)) next = withExactTimes(next, draft);
  if (value !== undefined && place === 'nodes.tolerance') drop('nodes.refine', 'nodes.coarsen');
  if (value !== undefined && section === 'nodes' && (key === 'refine' || key === 'coarsen')) drop('nodes.tolerance');
  return place === 'interpolation.kernel' ? withEpsilon(next, value, nodes) : next;
}

/** The solver refuses to guess a shape parameter. A visitor who picks a kernel gets one to start from. */
function withEpsilon(draft: Draft, kernel: unknown, { minSpacing, maxSpacing }: Scenario['nodes'] = {}): Draft {
  if (kernel === undefined || SHAPELESS_KERNELS.includes(String(kernel))) {
    return withValue(draft, 'interpolation.epsilon', undefined);
  }
  if (valueAt(draft, 'interpolation.epsilon') !== undefined || !minSpacing || !maxSpacing) return draft;
  return withValue(draft, 'interpolation.epsilon', Number((0.3 / Math.sqrt(minSpacing * maxSpacing)).toPrecision(2)));
}

/** Keeps those times of an exact answer that the run still reaches. */
function withExactTimes(next: Draft, before: Draft): Draft {
  const times = [valueAt(before, 'exact.times')]
    .flat()
    .filter((time) => Number(time) <= Number(valueAt(next, 'time.end')));
  return times.length > 0 ? withValue(next, 'exact.times', times) : withValue(next, 'exact', undefined);
}

/** The files that a scenario reads, by the last part of their paths. */
export function filesNamedIn(scenario: Scenario): string[] {
  return ['velocity.file', 'initial.file']
    .flatMap((place) => valueAt(scenario, place) ?? [])
    .map((path) => String(path).replace(/^.*[\\/]/, ''));
}
