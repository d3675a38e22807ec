/** The signal handlers stay installed, because npm forwards a Ctrl-C that the terminal has already sent us. */
export function untilSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve(signal));
  });
}
