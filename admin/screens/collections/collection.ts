import { useLocation } from 'wouter';
import type { MEMBERS as MEMBERS_ON_THE_SERVER } from '../../../data/collections/auth.ts';
import type { Output } from '../../api/client.ts';
import { hasRole, useWorkspace } from '../../shell/workspace.ts';

export type Collection = Output<'GET /collections'>[number];

/** The type keeps it the same as the server's. */
export const MEMBERS: typeof MEMBERS_ON_THE_SERVER = 'customers';

/** `/collections/posts/schema` is the tab `schema` of `posts`. */
export function usePlace(): { name: string; tab: string; canDefine: boolean } {
  const [, , name = '', tab = ''] = useLocation()[0].split('/');
  return { name, tab, canDefine: hasRole(useWorkspace().user, 'developer') };
}
