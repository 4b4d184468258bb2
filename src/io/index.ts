export { InputError } from '../errors.js';
export type { VelocityGrid } from '../geometry/velocity-grid.js';
export { type ByteSource, blobSource, bytesSource } from './byte-source.js';
export { type CsvColumn, encodeCsv } from './csv.js';
export { cellCentres, FieldFile, type FieldFileOptions, type Frame } from './grid-file.js';
export {
  encodeNetcdf,
  type NetcdfAttributes,
  type NetcdfContents,
  type NetcdfData,
  type NetcdfVariable,
  type Patch,
} from './netcdf-writer.js';
export { encodeMap, type MapOptions, mapResolution } from './picture/index.js';
export * from './table/index.js';
export { type DecodeOptions, decodeText } from './text.js';
export * from './velocity/index.js';
export { encodePvd, encodeVtu, type VtkNodes, type VtkStep } from './vtk.js';
