import { textAttribute, type Variable } from '../netcdf/dataset.js';
import { neighboursOf, type Placed } from './plane.js';

/** A table of the nodes of each cell. */
export interface Connectivity {
  readonly variable: Variable;
  readonly cellDimension: string;
  readonly cornerDimension: string;
}

/** As FVCOM, ADCIRC, SELFE, SCHISM and Delft3D call it. */
const CONNECTIVITY_NAME = /^(nv|ele|elem|elements?|tri|triangles?|faces|netelemnode)$|face_nodes?(_connectivity)?$/i;
const MOST_CORNERS = 12;

export function findConnectivity(placed: Placed): Connectivity | undefined {
  const variables = neighboursOf(placed);
  const declared = variables.map((each) => textAttribute(each, 'face_node_connectivity'));
  const variable = variables.find(
    (each) =>
      each.shape.length === 2 &&
      each.shape.some((length) => length >= 3 && length <= MOST_CORNERS) &&
      (declared.includes(each.name) ||
        textAttribute(each, 'cf_role') === 'face_node_connectivity' ||
        CONNECTIVITY_NAME.test(each.name)),
  );
  if (!variable) return undefined;
  const { dimensions, shape } = variable;
  const shared = dimensions.findIndex((name) => placed.variable.dimensions.includes(name));
  const cellAxis = shared >= 0 ? shared : shape[1] > shape[0] || shape[1] < 3 ? 1 : 0;
  if (shape[1 - cellAxis] > MOST_CORNERS) return undefined;
  return { variable, cellDimension: dimensions[cellAxis], cornerDimension: dimensions[1 - cellAxis] };
}
