import { useApi } from '../../api/hooks.ts';

/** What an unnamed page is called while it is checked and previewed. */
export const UNNAMED = 'untitled';

export function addressOf(name: string): string {
  return `/${name.replace(/^\//, '').replace(/[%?#]/g, encodeURIComponent)}`;
}

/** Where a page is best previewed: at its own address, or for a layout or a part, at a page that shows it. */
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
