import type { TableOption, TableOptions } from './types.js';

const MAX_QUOTED_LENGTH = 60;
const MAX_LISTED = 25;

/** The user's text in quotes: short, on one line, and with nothing that a terminal would act on. */
export function quoted(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `"${shown.replace(/\p{Cc}+/gu, ' ')}"`;
}

export function listed(items: readonly (string | number)[], limit = MAX_LISTED): string {
  const rest = items.length - limit;
  return items.slice(0, limit).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** "Fix the cell or pass --skip-invalid." The part after `action` is left out if the user has no such option. */
export function remedy(action: string, options: TableOptions, option: TableOption, argument = ''): string {
  const use = useOf(options, option, argument);
  return use ? `${action} or ${use}.` : `${action.replace(/,$/, '')}.`;
}

/** "pass --missing none", or nothing if the user has no such option. */
export function useOf(options: TableOptions, option: TableOption, argument = ''): string {
  const name = options.optionNames ? options.optionNames[option] : option;
  if (name === undefined) return '';
  if (name.startsWith('-')) return `pass ${name}${argument && ` ${argument}`}`;
  return `set ${name}${argument && ` to ${argument === 'none' ? '[]' : argument}`}`;
}
