import { useLocation } from 'wouter';
import type { MEMBERS as MEMBERS_ON_THE_SERVER } from '../../../data/collections/auth.ts';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useIsDeveloper } from '../../shell/workspace.ts';

export type Collection = Output<'GET /collections'>[number];

/** The type keeps it the same as the server's. */
export const MEMBERS: typeof MEMBERS_ON_THE_SERVER = 'customers';

/** The collections that this user may see. There are none until they have loaded. */
export function useCollections(): Collection[] {
  return useApi('GET /collections').data ?? [];
}

export function useCollection(name: string | undefined): Collection | undefined {
  return useCollections().find((collection) => collection.name === name);
}

/** `/collections/posts/schema` is the tab `schema` of `posts`. */
export function usePlace(): { name: string; tab: string; canDefine: boolean } {
  const [, , name = '', tab = ''] = useLocation()[0].split('/');
  return { name, tab, canDefine: useIsDeveloper() };
}
