import { expose } from 'comlink';
import { createSimulation, readScenario } from 'scatterflow';
import type {
  Extras,
  Frame,
  Opened,
  ResultKind,
  RunInfo,
  RunRequest,
  TransportApi,
  VelocityChoices,
} from './protocol.js';
import { Run } from './run.js';
import type { Dab } from './settings.js';

class TransportWorker implements TransportApi {
  private current: Run | null = null;

  async start({ scenario, backend, files }: RunRequest): Promise<RunInfo> {
    // Both reach the page in each frame's report. Listening to phases turns on the GPU's timestamps.
    const ignore = (): void => undefined;
    const next = new Run(await createSimulation(scenario, { backend, files, onNotice: ignore, onPhase: ignore }));
    await this.current?.dispose();
    this.current = next;
    return next.info();
  }

  async advance(step: boolean, paint: readonly Dab[], extras: Extras): Promise<Frame> {
    await this.run().advance(step, paint);
    return this.run().frame(extras);
  }

  result(kind: ResultKind): Promise<Uint8Array | string> {
    return this.run().result(kind);
  }

  async open(files: readonly File[], choices: VelocityChoices): Promise<Opened> {
    const { blobSource, isVelocityFile, openVelocity, starterScenario } = await import('scatterflow/io');
    for (const file of files) {
      if (!/\.json$/i.test(file.name) || (await isVelocityFile(blobSource(file)))) continue;
      return { scenario: readScenario(new Uint8Array(await file.arrayBuffer()), file.name), decisions: [] };
    }
    const names = files.map((file) => file.name);
    const velocity = await openVelocity(
      files.map((file) => blobSource(file)),
      choices,
    );
    // Left to itself the starter may close in on its patch, and lose sight of the coast.
    const whole = { ...velocity, choices: { ...velocity.choices, domain: velocity.domain } };
    const { output: _, time, ...starter } = await starterScenario(whole, names);
    // The command's starter is brief. Here there should be time to watch, and to release more patches.
    const end = Math.min(4 * time.end, velocity.grid.times.at(-1) || Infinity);
    // The solver's own steps would be too few for smooth motion.
    const step = time.end / (end > 2 * time.end ? 48 : 144);
    return { scenario: { ...starter, time: { end, step } }, decisions: velocity.decisions };
  }

  private run(): Run {
    if (!this.current) throw new Error('Nothing is running. Choose an example, or press Reset.');
    return this.current;
  }
}

expose(new TransportWorker());
