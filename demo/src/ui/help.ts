import { note } from './controls.js';
import { h } from './dom.js';

const KEYS = {
  Space: 'Play or pause',
  S: 'Take one step',
  R: 'Reset, and wipe the paint',
  Arrows: 'Pan the map, or orbit the surface',
  '+ − 0': 'Zoom in, zoom out, fit',
  Enter: 'Release a patch at the centre',
};

/** What the page is, and how to work it. */
export function helpPopover(): HTMLElement {
  const rows = Object.entries(KEYS).map(([keys, action]) =>
    h('tr', {}, h('th', { scope: 'row' }, ...keys.split(' ').map((key) => h('kbd', {}, key))), h('td', {}, action)),
  );
  return h(
    'div',
    { className: 'popover help', popover: 'auto' },
    h('p', {}, 'There is no grid here. The field lives on scattered nodes, which gather where it is sharp.'),
    h(
      'p',
      {},
      'Paint on the map, edit a formula, or drop in currents (NetCDF, grib2json) or a table. Files stay in your browser.',
    ),
    h('table', {}, h('tbody', {}, ...rows)),
    note('The last three rows act once the field has the focus. The wheel or a pinch zooms; Shift and a drag pans.'),
    h('h2', {}, 'Formulas'),
    h(
      'code',
      {},
      'pi + - * / ^ < <= == && || ! a\u00a0?\u00a0b\u00a0:\u00a0c sin cos tan atan2 sinh cosh tanh exp log sqrt abs min max hypot floor',
    ),
  );
}
