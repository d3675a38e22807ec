import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { ApiError } from './client.ts';

export function createQueryClient(): QueryClient {
  // Refetching the session opens the sign-in dialog, or the set-up of a second factor, over the current screen.
  const onError = (error: Error): void => {
    if (error instanceof ApiError && (error.status === 401 || error.name === 'TwoFactorRequired'))
      void client.invalidateQueries({ queryKey: ['GET /session'] });
  };
  const client: QueryClient = new QueryClient({
    queryCache: new QueryCache({ onError }),
    mutationCache: new MutationCache({ onError }),
    // A server on localhost is reachable even when the browser is offline.
    defaultOptions: {
      queries: { retry: false, networkMode: 'always' },
      mutations: { networkMode: 'always' },
    },
  });
  return client;
}
