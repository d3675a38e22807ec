import { useApi } from '../../api/hooks.ts';

/** The name that an unnamed page gets while it is checked and previewed. */
export const UNNAMED = 'untitled';

export function addressOf(name: string): string {
  return `/${name.replace(/^\//, '').replace(/[%?#]/g, encodeURIComponent)}`;
}

/** The default preview URL: the page's own, or for a layout or a partial, the URL of a page that uses it. */
export function useDefaultPreviewUrl(at: string | null, name: string): string | undefined {
  const pages = useApi('GET /pages').data?.pages;
  const page = pages?.find((each) => each.name === at);
  const isPart = page !== undefined && (!page.public || page.isScript);
  const users = useApi('GET /page/dependents', { name: at ?? '' }, { enabled: isPart }).data;
  if (!pages || (isPart && !users)) return undefined;

  const hosts = pages.filter(
    (each) => each.public && !each.name.includes(':') && users?.some((user) => user.name === each.name),
  );
  const host = hosts.find(({ isHome }) => isHome) ?? hosts[0];
  if (isPart ? host?.isHome : page?.isHome && name === at) return '/';
  return addressOf(isPart && host ? host.name : name || UNNAMED);
}
