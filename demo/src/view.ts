import type { Graphics } from './stage/graphics.js';
import type { Download } from './ui/files.js';
import type { Messages } from './ui/messages.js';

/** What a link says about one view. */
export interface Address {
  readonly query: Readonly<Record<string, string | undefined>>;
  /** Goes in the fragment; undefined if the query says it all. */
  readonly settings: unknown;
}

/** What the page gives each view. */
export interface Host {
  readonly graphics: Graphics;
  readonly messages: Messages;
  /** To be called when `address()` would give something new. */
  addressChanged(): void;
}

export interface View {
  readonly element: HTMLElement;
  readonly downloads: readonly Download[];
  /** Takes up what a link says. It throws if the settings are not this view's. */
  follow(address: Address): void;
  /** A `complete` address leans on no default or example, so that it means the same in later releases. */
  address(complete: boolean): Address;
  setVisible?(visible: boolean): void;
  openFiles?(files: File[]): void;
}
