import * as z from 'zod';
import { auditFilterSchema } from '../../data/audit/log.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import { sendJson } from '../http/send-json.ts';
import type { Operation } from './call.ts';

const querySchema = auditFilterSchema.extend({
  skip: z.coerce.number().int().min(0).default(0),
  max: z.coerce.number().int().min(1).max(1000).default(100),
});

/** `GET /rest/_audit`. An unknown parameter is refused, since a misspelt filter would list everything. */
export const listAuditEntries: Operation = async ({ site, parameters, response }) => {
  const { apikey, site: name, ...query } = Object.fromEntries(parameters);
  sendJson(response, 200, await site.audit.list(checkShape(querySchema, query)));
};
