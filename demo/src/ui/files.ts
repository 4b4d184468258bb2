import { button } from './controls.js';
import { h } from './dom.js';

/** Something that a view offers to save. */
export interface Download {
  readonly label: string;
  readonly fileName: string;
  contents(): Promise<Blob | Uint8Array | string>;
}

export async function save(download: Download): Promise<void> {
  const href = URL.createObjectURL(new Blob([(await download.contents()) as BlobPart]));
  h('a', { href, download: download.fileName }).click();
  // The browser reads the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The way to open files for those who cannot drag them: on a phone, or from the keyboard. */
export function filePicker(label: string, multiple: boolean, onFiles: (files: File[]) => void): HTMLElement {
  const input = h('input', { type: 'file', multiple, hidden: true });
  input.onchange = (): void => {
    const files = [...(input.files ?? [])];
    // Otherwise choosing the same file again would not count as a change.
    input.value = '';
    if (files.length > 0) onFiles(files);
  };
  return h(
    'div',
    { className: 'picker' },
    button(label, 'open', () => input.click()),
    input,
  );
}

export function acceptDrops(onFiles: (files: File[]) => void): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle('dropping', on);
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener('dragleave', (event) =>
    highlight(event.relatedTarget !== null && document.body.matches('.dropping')),
  );
  addEventListener('drop', (event) => {
    highlight(false);
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    onFiles(files);
  });
}
