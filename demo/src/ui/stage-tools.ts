import type { ViewMode } from '../stage/camera.js';
import { PALETTE_NAMES, type PaletteName } from '../stage/palettes.js';
import type { Stage } from '../stage/stage.js';
import { type Control, iconButton, menu, plainChoices, segmented } from './controls.js';
import { div } from './dom.js';

export function modeSwitch(onChange: (mode: ViewMode) => void): Control<ViewMode> {
  const choices = [
    { value: 'map', label: 'Map' },
    { value: 'surface', label: '3-D' },
  ] as const;
  return segmented('View', choices, onChange);
}

export function paletteMenu(onChange: (name: PaletteName) => void): Control<PaletteName> {
  return menu('Colours', plainChoices(PALETTE_NAMES), onChange);
}

export function zoomButtons(stage: Stage): HTMLElement {
  return div(
    'group zoom',
    iconButton('Zoom out', 'minus', () => stage.zoom(1 / 1.5), '-'),
    iconButton('Zoom in', 'plus', () => stage.zoom(1.5), '+'),
    iconButton('Fit the view', 'fit', () => stage.fit(), '0'),
  );
}
