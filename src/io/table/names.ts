export interface ColumnName {
  readonly label: string;
  readonly name: string;
  readonly units: string | undefined;
}

export type Role = 'longitude' | 'latitude' | 'x' | 'y' | 'z' | 'identifier';

const LENGTH_OR_ANGLE = '(?: (?:m|km|cm|mm|ft|deg|degrees?|dd|wgs ?84|utm|coord|coordinate))*';
const ROLE_NAMES: readonly (readonly [Role, RegExp])[] = [
  ['longitude', new RegExp(`^(?:decimal |dec )?(?:lon|long|lng|longitude|longitud)${LENGTH_OR_ANGLE}(?: e| east)?$`)],
  ['latitude', new RegExp(`^(?:decimal |dec )?(?:lat|latitude|latitud)${LENGTH_OR_ANGLE}(?: n| north)?$`)],
  ['x', new RegExp(`^(?:utm |point |pos )?(?:x|xcoord|easting)${LENGTH_OR_ANGLE}$`)],
  ['y', new RegExp(`^(?:utm |point |pos )?(?:y|ycoord|northing)${LENGTH_OR_ANGLE}$`)],
  ['z', new RegExp(`^(?:point |pos )?(?:z|zcoord)${LENGTH_OR_ANGLE}$`)],
  ['identifier', /^(?:(?:.* )?id|fid|objectid|index|idx|no|nr|row|station|site|well|sample|point|unnamed 0)$/],
];

/** Splits `depth (m)`, `depth [m]` and `depth[unit="m"]`. A row of units under the header gives `unitsBelow`. */
export function parseLabel(written: string, unitsBelow = ''): ColumnName {
  const label = written
    .replace(/\p{Cf}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  const [suffix = '', inner = unitsBelow] = /(?<=.)[([]([^()[\]]*)[)\]]$/.exec(label) ?? [];
  const units = inner.replace(/^units?\s*[=:]\s*/i, '').replace(/^["([]|[")\]]$/g, '');
  return { label, name: label.slice(0, label.length - suffix.length).trim(), units: units || undefined };
}

/** The same for `airTemp`, `Air Temp` and `AIR_TEMP`. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.:-]+/g, '');
}

export function roleOf({ name, units }: ColumnName): Role | undefined {
  if (/^degrees?[_ ]?e(?:ast)?$/i.test(units ?? '')) return 'longitude';
  if (/^degrees?[_ ]?n(?:orth)?$/i.test(units ?? '')) return 'latitude';
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[\s_.:/°-]+/g, ' ')
    .trim();
  return ROLE_NAMES.find(([, pattern]): boolean => pattern.test(words))?.[0];
}
