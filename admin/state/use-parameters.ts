import { useLocation } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';

type Changes = Record<string, string | null>;

interface Parameters {
  get: (name: string) => string | null;
  /** This screen's URL with these changes. Null removes a parameter. */
  hrefWith: (changes: Changes) => string;
  /** Navigates to that URL, as a link would. */
  go: (changes: Changes) => void;
  /** Replaces the URL without adding a history entry, and without asking about unsaved work. */
  set: (changes: Changes) => void;
}

/** The URL's query parameters, in which a screen keeps its view state. */
export function useParameters(): Parameters {
  const [path, navigate] = useLocation();
  // The router's `useSearch` would decode the query string twice.
  const current = new URLSearchParams(useSearch());
  const hrefWith = (changes: Changes): string => href(path, { ...Object.fromEntries(current), ...changes });
  return {
    get: (name) => current.get(name),
    hrefWith,
    go: (changes) => navigate(hrefWith(changes)),
    set: (changes) => navigate(hrefWith(changes), { replace: true }),
  };
}

export function href(path: string, parameters: Changes): string {
  const given = Object.entries(parameters).filter((pair): pair is [string, string] => pair[1] !== null);
  return given.length === 0
    ? path
    : `${path}?${new URLSearchParams(given).toString().replaceAll('%2F', '/')}`;
}
