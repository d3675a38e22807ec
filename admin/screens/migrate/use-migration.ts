import { useQueryClient } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import type { MigrationProgress, MigrationReport } from '../../../server/migrate/report.ts';
import { send, type Input } from '../../api/client.ts';
import { followProgress } from '../../api/progress.ts';
import { useToast } from '../../ui/toast.tsx';

export interface Choices {
  from: Input<'POST /migrate'>['from'];
  oldUrl: string;
  source?: File | undefined;
  media?: File | undefined;
}

interface State {
  report?: MigrationReport;
  error?: Error;
  work?: { progress?: MigrationProgress };
}

interface Migration extends State {
  start: (choices: Choices, dryRun: boolean) => void;
  stop: () => void;
  reset: () => void;
}

const RUN_AGAIN = 'What has arrived stays. Run it again to bring the rest.';

export function useMigration(): Migration {
  const [state, setState] = useState<State>({});
  const [toast, client] = [useToast(), useQueryClient()];
  const inFlight = useRef<AbortController>(undefined);

  async function run(
    { from, oldUrl, source, media }: Choices,
    dryRun: boolean,
    signal: AbortSignal,
  ): Promise<State> {
    const file = new FormData();
    for (const [name, part] of Object.entries({ source, media })) if (part) file.set(name, part);
    const input = { from, dryRun, oldUrl: (from !== 'wordpress' && oldUrl.trim()) || undefined };
    try {
      const report = await followProgress<MigrationReport>(
        await send('POST /migrate', input, { file, signal }),
        (progress: MigrationProgress) => setState({ work: { progress } }),
      );
      return report ? { report } : { error: new Error(`The connection was lost. ${RUN_AGAIN}`) };
    } catch (error) {
      return {
        error: signal.aborted ? new Error(dryRun ? 'Stopped.' : `Stopped. ${RUN_AGAIN}`) : (error as Error),
      };
    }
  }

  return {
    ...state,
    start(choices, dryRun) {
      inFlight.current = new AbortController();
      setState({ work: {} });
      void run(choices, dryRun, inFlight.current.signal).then((outcome) => {
        setState(outcome);
        if (dryRun) return;
        // A migration continues after its screen is closed, so a toast reports the result wherever the user is.
        toast(
          `The migration ${outcome.report ? 'is done' : 'did not finish'}`,
          outcome.report ? 'good' : 'danger',
        );
        void client.invalidateQueries();
      });
    },
    stop: () => inFlight.current?.abort(),
    reset: () => setState({}),
  };
}
