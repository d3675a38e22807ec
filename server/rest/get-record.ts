import { sendQueryResult } from '../http/send-json.ts';
import type { Operation } from './call.ts';
import { viewOf } from './view.ts';

/** `GET /rest/c/<id>` */
export const getRecord: Operation = async (call) => {
  const { site, actor, collection, recordId, parameters, response } = call;
  await sendQueryResult(
    response,
    await site.collections.get(actor, collection, recordId, { ...viewOf(call), parameters }),
  );
};
