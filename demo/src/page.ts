import { decodeFragment, encodeFragment } from './link.js';
import { Graphics } from './stage/graphics.js';
import { button, iconButton } from './ui/controls.js';
import { debounced, div, h } from './ui/dom.js';
import { acceptDrops, type Download, save } from './ui/files.js';
import { messageOf } from './ui/format.js';
import { helpPopover } from './ui/help.js';
import { Messages } from './ui/messages.js';
import type { Host, View } from './view.js';

const TITLES = { transport: 'Transport', interpolation: 'Interpolation', fourier: 'Fourier' };
type ViewName = keyof typeof TITLES;

const LOADERS: Record<ViewName, (host: Host) => Promise<View>> = {
  transport: async (host: Host): Promise<View> => new (await import('./transport/view.js')).TransportView(host),
  interpolation: async (host: Host): Promise<View> =>
    new (await import('./interpolation/view.js')).InterpolationView(host),
  fourier: async (host: Host): Promise<View> => new (await import('./fourier/view.js')).FourierView(host),
};
const VIEW_NAMES = Object.keys(TITLES) as ViewName[];
const TABLE_EXTENSION = /\.(csv|tsv|txt|dat|xyz)$/i;

/** The masthead, the three views, and the address bar that mirrors the one in sight. */
export class Page implements Host {
  readonly graphics = new Graphics();
  readonly messages = new Messages();
  readonly addressChanged = debounced(() => void this.updateAddress(false), 250);
  private readonly views = new Map<ViewName, Promise<View>>();
  private readonly tabs = VIEW_NAMES.map((name) => button(TITLES[name], null, () => void this.switchTo(name)));
  private readonly downloads = h('div', { className: 'popover downloads', popover: 'auto' });
  private current: ViewName = 'transport';

  async start(): Promise<void> {
    const saveButton = button('Download', 'download', () => undefined);
    saveButton.popoverTargetElement = this.downloads;
    const share = button('Copy link', 'link', () => void this.copyLink());
    const help = helpPopover();
    const helpButton = iconButton('Help', 'help', () => undefined);
    helpButton.popoverTargetElement = help;
    for (const tab of this.tabs) tab.className = 'tab';
    share.className = saveButton.className = 'action';
    document.querySelector('nav')?.append(...this.tabs);
    document.querySelector('.actions')?.append(share, saveButton, this.downloads, helpButton, help);
    document.body.append(
      this.messages.element,
      div('drop-veil', 'Drop currents, a table or a scenario. It stays in your browser.'),
    );
    acceptDrops((files) => void this.openFiles(files));
    addEventListener('hashchange', () => void this.followLink());
    await this.followLink();
  }

  private async followLink(): Promise<void> {
    const query = Object.fromEntries(new URLSearchParams(location.search));
    const view = await this.show(VIEW_NAMES.find((name) => name === query.view) ?? 'transport');
    try {
      view.follow({ query, settings: await decodeFragment(location.hash) });
    } catch (error) {
      view.follow({ query: {}, settings: undefined });
      this.messages.error(messageOf(error));
    }
  }

  private async switchTo(name: ViewName): Promise<View> {
    const isNew = !this.views.has(name);
    this.messages.clear();
    const view = await this.show(name);
    if (isNew) view.follow({ query: {}, settings: undefined });
    this.addressChanged();
    return view;
  }

  private async show(name: ViewName): Promise<View> {
    this.current = name;
    const view = await this.load(name);
    for (const [other, loading] of this.views) {
      const loaded = await loading;
      loaded.element.hidden = other !== this.current;
      loaded.setVisible?.(other === this.current);
      if (other === this.current)
        this.downloads.replaceChildren(...loaded.downloads.map((item) => this.downloadButton(item)));
    }
    for (const [i, tab] of this.tabs.entries()) tab.ariaCurrent = VIEW_NAMES[i] === this.current ? 'page' : null;
    return view;
  }

  private load(name: ViewName): Promise<View> {
    const loading =
      this.views.get(name) ??
      LOADERS[name](this).then((view) => {
        // Whichever view opens first, the transport field is the page's first canvas.
        document.querySelector('main')?.[name === 'transport' ? 'prepend' : 'append'](view.element);
        return view;
      });
    this.views.set(name, loading);
    return loading;
  }

  private downloadButton(download: Download): HTMLElement {
    const item = button(download.label, null, () => {
      this.downloads.hidePopover();
      save(download).catch((error: unknown) => this.messages.error(messageOf(error)));
    });
    item.append(h('small', {}, download.fileName));
    return item;
  }

  private async openFiles(files: File[]): Promise<void> {
    const isCurrents = files.some((file) => /\.(nc4?|cdf|json)$/i.test(file.name));
    const isTable = TABLE_EXTENSION.test(files[0].name) || (this.current === 'interpolation' && !isCurrents);
    (await this.switchTo(isTable ? 'interpolation' : 'transport')).openFiles?.(files);
  }

  private async updateAddress(complete: boolean): Promise<string> {
    const { query, settings } = (await this.load(this.current)).address(complete);
    const url = new URL(location.pathname, location.href);
    if (this.current !== 'transport') url.searchParams.set('view', this.current);
    for (const [key, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(key, value);
    if (settings !== undefined) url.hash = await encodeFragment(settings);
    history.replaceState(null, '', url);
    return url.href;
  }

  private async copyLink(): Promise<void> {
    const link = await this.updateAddress(true);
    try {
      await navigator.clipboard.writeText(link);
      this.messages.tell('Link copied. It holds your settings, but none of your files.');
    } catch {
      this.messages.tell('The link is in the address bar. Copy it from there.');
    }
  }
}
