// The package ships types, but its export map hides them.
declare module 'cephes' {
  export const compiled: Promise<void>;
  export function lgam(x: number): number;
  export function zeta(exponent: number, start: number): number;
}
