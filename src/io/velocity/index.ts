export { openVelocity } from './open.js';
export { isVelocityFile } from './open-dataset.js';
export { type StarterScenario, starterScenario } from './starter.js';
export type { Decision, VelocityFile, VelocityOptions } from './types.js';
