export type Interval = readonly [number, number];

export interface Domain {
  readonly x: Interval;
  readonly y: Interval;
}

export type BoundaryKind = 'open' | 'periodic' | 'wall';
