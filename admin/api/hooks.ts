import {
  keepPreviousData,
  useMutation,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query';
import { useToast } from '../ui/toast.tsx';
import { call, type Arguments, type Output, type RouteName } from './client.ts';

interface ReadOptions<Data> {
  enabled?: boolean;
  refetchInterval?: number | ((data: Data | undefined) => number);
  /** How long an unused response stays cached. 0 drops it as soon as the component unmounts. */
  gcTime?: number;
  /** Keeps showing the previous response while the response for a new input loads. */
  keepsPreviousData?: boolean;
}

export function useApi<R extends RouteName>(
  route: R,
  ...[input, { keepsPreviousData, refetchInterval, ...options } = {}]: Arguments<R, ReadOptions<Output<R>>>
): UseQueryResult<Output<R>> {
  return useQuery<Output<R>>({
    queryKey: [route, input],
    queryFn: ({ signal }) => call(route, ...([input, { signal }] as Arguments<R, { signal: AbortSignal }>)),
    ...(keepsPreviousData && { placeholderData: keepPreviousData }),
    refetchInterval: ({ state }) =>
      typeof refetchInterval === 'function' ? refetchInterval(state.data) : refetchInterval,
    ...options,
  });
}

export interface Action<Argument = void> {
  run: (argument: Argument) => void;
  isBusy: boolean;
  error: Error | null;
  clearError: () => void;
}

/** What a change returns to have its toast offer Undo. */
export class Undoable {
  readonly message: string;
  /** It may run after the screen that made the change has closed. Text that it returns is shown as a toast. */
  readonly undo: () => Promise<unknown>;

  constructor(message: string, undo: () => Promise<unknown>) {
    this.message = message;
    this.undo = undo;
  }
}

/**
 * A mutation, after which every query on the screen is refetched. If `change` returns text or an `Undoable`, it is
 * shown as a toast. So is an error, unless the caller sets `showsError` and displays the error itself.
 */
export function useAction<Argument = void>(
  change: (argument: Argument) => Promise<unknown>,
  { showsError = false } = {},
): Action<Argument> {
  const client = useQueryClient();
  const toast = useToast();

  function report(result: unknown): void {
    if (typeof result === 'string') toast(result);
    if (!(result instanceof Undoable)) return;
    toast(result.message, 'good', () => {
      void result
        .undo()
        .then(report, (error: unknown) => toast((error as Error).message, 'danger'))
        .finally(() => void client.invalidateQueries());
    });
  }

  const { mutate, isPending, error, reset } = useMutation({
    mutationFn: change,
    onSuccess: report,
    onError: ({ message }) => showsError || toast(message, 'danger'),
    onSettled: () => void client.invalidateQueries(),
  });
  return {
    run(argument) {
      if (!isPending) mutate(argument);
    },
    isBusy: isPending,
    error,
    clearError: reset,
  };
}
