/** What a site's tests add to each of its hook processes. A real server has none. */
export interface Instrumentation {
  /** A module in dist/hooks that the process loads before anything else. */
  preload: string;
  /** An open file, which becomes the process's fifth file descriptor. */
  fd: number;
  /** `untilQuiet` resolves once no work that outlived its response is pending there, or the process has ended. */
  onStart(process: { ended: Promise<void>; untilQuiet: () => Promise<void> }): void;
}
