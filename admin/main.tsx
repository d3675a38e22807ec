import { QueryClientProvider } from '@tanstack/react-query';
import { lazy, StrictMode, Suspense } from 'react';
import { createRoot } from 'react-dom/client';
import { createQueryClient } from './api/query-client.ts';
import { App } from './shell/app.tsx';
import { applyTheme, chosenTheme } from './shell/theme.ts';
import { AskProvider } from './ui/ask.tsx';
import { ToastProvider } from './ui/toast.tsx';

/** These pages are the same whether or not someone is signed in. */
const linkPage = /^\/admin\/(invitation|reset|forgot)$/.exec(location.pathname)?.[1];
const LinkPage = lazy(async () => ({ default: (await import('./screens/users/link-pages.tsx')).LinkPage }));

applyTheme(chosenTheme());
createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={createQueryClient()}>
      <ToastProvider>
        <AskProvider>
          {linkPage ? (
            <Suspense>
              <LinkPage name={linkPage} />
            </Suspense>
          ) : (
            <App />
          )}
        </AskProvider>
      </ToastProvider>
    </QueryClientProvider>
  </StrictMode>,
);
