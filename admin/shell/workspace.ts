import { createContext, use } from 'react';
import type { Role, User } from '../../data/auth/users.ts';
import type { Output } from '../api/client.ts';
import { baseOf } from '../api/place.ts';

type Site = Output<'GET /sites'>[number];

/** Who is signed in, and the site that they are working on. */
export interface Workspace {
  user: User;
  site: Site;
  sites: Site[];
  signOut: () => void;
}

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export const useWorkspace = (): Workspace => use(WorkspaceContext) as Workspace;

const RANKS: Record<Role, number> = { editor: 0, developer: 1, administrator: 2 };

/** Decides only what the admin displays. The server enforces authorization. */
export function hasRole({ role }: User, needs: Role): boolean {
  return RANKS[role] >= RANKS[needs];
}

/** Whether the admin may show code, JSON and ids. */
export function useIsDeveloper(): boolean {
  return hasRole(useWorkspace().user, 'developer');
}

export function switchTo(site: { id: string; isDefault?: boolean }): void {
  location.assign(baseOf(site.isDefault ? undefined : site.id));
}
