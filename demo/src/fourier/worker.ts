import { expose } from 'comlink';
import type { Analysis, FourierApi } from './curves.js';
import type { Settings } from './settings.js';

const api: FourierApi = {
  async analyze(settings: Settings): Promise<Analysis[]> {
    // The library's module awaits as it loads. Messages that came meanwhile would find no listener and be lost.
    const { analyze } = await import('./curves.js');
    return settings.kernels.map((scheme) => analyze(scheme, settings));
  },
};

expose(api);
