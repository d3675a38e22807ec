import { createContext, use } from 'react';
import { isAtLeast, type Role } from '../../data/auth/roles.ts';
import type { Output } from '../api/client.ts';
import { baseOf } from '../api/place.ts';

type Site = Output<'GET /sites'>[number];

/** A role on the current site, or `server` for an administrator of the whole server. */
export type Needs = Role | 'server';

interface CurrentUser {
  email: string;
  /** Their role on the current site. */
  role: Role;
  isServerAdministrator: boolean;
}

/** Who is signed in, and the site that they are working on. */
export interface Workspace {
  user: CurrentUser;
  site: Site;
  sites: Site[];
  signOut: () => void;
}

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export const useWorkspace = (): Workspace => use(WorkspaceContext) as Workspace;

/** Decides only what the admin displays. The server enforces authorization. */
export function hasRole(user: CurrentUser, needs: Needs): boolean {
  return needs === 'server' ? user.isServerAdministrator : isAtLeast(user.role, needs);
}

/** Whether the user may change what visitors see, which an author may not. */
export function useIsEditor(): boolean {
  return hasRole(useWorkspace().user, 'editor');
}

/** Whether the admin may show code, JSON and ids. */
export function useIsDeveloper(): boolean {
  return hasRole(useWorkspace().user, 'developer');
}

export function switchTo(site: { id: string; isDefault?: boolean }): void {
  location.assign(baseOf(site.isDefault ? undefined : site.id));
}
