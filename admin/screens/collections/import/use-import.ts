import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { ImportProgress, ImportReport } from '../../../../data/import/report.ts';
import { useToast } from '../../../ui/toast.tsx';
import { sendImport, type ImportSettings } from './send-import.ts';

interface State {
  /** The latest report. It stays visible while the next one loads. */
  report?: ImportReport | undefined;
  error?: Error;
  work?: { isDryRun: boolean; progress?: ImportProgress };
}

export interface Import extends State {
  start: () => void;
  stop: () => void;
}

/** Tries the file in a dry run whenever the settings change, and imports it when told to. */
export function useImport(collection: string, file: File, settings: ImportSettings): Import {
  const [state, setState] = useState<State>({});
  const [toast, client] = [useToast(), useQueryClient()];
  const inFlight = useRef<AbortController>(undefined);

  function run(isDryRun: boolean): AbortController {
    inFlight.current?.abort();
    const ending = (inFlight.current = new AbortController());
    const { signal } = ending;
    const show = (next: State): void => {
      if (!signal.aborted) setState(({ report }) => ({ report, ...next }));
    };
    const onProgress = (progress: ImportProgress): void => show({ work: { isDryRun, progress } });
    function finish(outcome: State): void {
      show(outcome);
      if (isDryRun || signal.aborted) return;
      // An import continues after its screen is closed, so a toast reports the result wherever the user is.
      const isDone = outcome.report?.problems.length === 0;
      toast(`${file.name} was ${isDone ? '' : 'not '}imported`, isDone ? 'good' : 'danger');
      void client.invalidateQueries();
    }

    show({ work: { isDryRun } });
    sendImport({ ...settings, collection, dryRun: isDryRun }, { file, signal, onProgress }).then(
      (report) => finish({ report }),
      (error: unknown) => finish({ error: error as Error }),
    );
    return ending;
  }

  const check = useEffectEvent(() => run(true));
  useEffect(() => {
    const checking = check();
    return () => checking.abort();
  }, [collection, file, settings]);

  return {
    ...state,
    start: () => void run(false),
    stop() {
      inFlight.current?.abort();
      setState({
        report: state.report,
        error: new Error('Stopped. The rows written so far are rolled back.'),
      });
    },
  };
}
