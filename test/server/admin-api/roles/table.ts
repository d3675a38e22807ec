import type { Role } from '../../../../data/auth/roles.ts';
import type { RouteName } from '../../../support/admin.ts';

/**
 * Who may call a route: the least role on its site, an administrator of the whole `server`, any user with a
 * `session`, or `nobody` in particular.
 */
export type Rule = Role | 'server' | 'session' | 'nobody';

/** It is written apart from the routes, so that a slip in one shows. */
export type RoleTable = Partial<Record<RouteName, Rule>>;
