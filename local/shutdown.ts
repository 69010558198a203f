/** Registers a step of a shutdown. The last one registered runs first. */
export type OnStop = (step: () => unknown) => void;

export interface Shutdown {
  onStop: OnStop;
  /** Runs every step once, even after one has failed. */
  stop(): Promise<void>;
}

export function createShutdown(): Shutdown {
  const steps: (() => unknown)[] = [];
  let stopping: Promise<void> | undefined;
  return {
    onStop: (step) => void steps.push(step),
    stop(): Promise<void> {
      stopping ??= steps.reduceRight<Promise<void>>((done, step) => done.finally(step), Promise.resolve());
      return stopping;
    },
  };
}
