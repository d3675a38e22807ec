import type { Role } from '../../../../data/auth/users.ts';
import type { RouteName } from '../../../support/admin.ts';

/** The least role that may call each route. It is written apart from the routes, so that a slip in one shows. */
export type RoleTable = Partial<Record<RouteName, Role | 'nobody'>>;
