/** Input that cannot be used. The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** Work that began on valid input and could not go on. */
export class RunError extends Error {
  override readonly name = 'RunError';
}
