export const SERIES_COLOURS = [
  '#ffb454',
  '#5ccfe6',
  '#c3a6ff',
  '#8ce99a',
  '#ff7d9b',
  '#f5e663',
  '#7aa2ff',
  '#ff8a5c',
  '#b6bfd1',
  '#ffffff',
];
export const GUIDE_COLOUR = '#6b7589';
