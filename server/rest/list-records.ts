import { collectResult } from '../../data/collections/reads.ts';
import { envelopeOf } from '../../data/query/query-input.ts';
import { sendQueryResult, sendJsonList } from '../http/send-json.ts';
import type { Operation } from './call.ts';
import { viewOf } from './view.ts';

/** `GET /rest/c`. Plain records are streamed, so a list may be of any length. */
export const listRecords: Operation = async (call) => {
  const { site, actor, collection, parameters, response } = call;
  const selected = await site.collections.select(actor, collection, { parameters }, viewOf(call));
  const envelope = envelopeOf(parameters);
  if (!selected.isPlain || envelope === 'count') {
    return sendQueryResult(response, await collectResult(selected, { parameters }));
  }
  if (envelope === 'data') return sendJsonList(response, selected.stream());

  const total = await selected.count();
  const { skip, max } = selected.query;
  await sendJsonList(response, selected.stream(), {
    before: '{"data":',
    after: (count) => `,"totals":${JSON.stringify({ total, count, skip, max })}}`,
  });
};
