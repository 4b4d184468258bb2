export { MAX_TABLE_BYTES, readTable } from './read.js';
export { type SampleOptions, type Samples, selectSamples } from './samples.js';
export type { Column, DecimalMark, Separator, Table, TableOptions } from './types.js';
