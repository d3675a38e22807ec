import { principalOf } from '../../data/collections/actor.ts';
import { requireKey } from '../../data/collections/access.ts';
import { countLimitsOf } from '../http/body.ts';
import { sendJson } from '../http/send-json.ts';
import type { Operation } from '../rest/call.ts';
import { mediaOf } from './get-media.ts';
import { receiveMedia } from './receive-media.ts';

/** `POST /media` */
export const uploadMedia: Operation = async ({ site, config, actor, request, response }) => {
  requireKey(actor, 'Uploading a file');
  const files = await receiveMedia(
    request,
    site.media,
    config.limits,
    countLimitsOf(request, actor).fields,
    principalOf(actor),
  );
  sendJson(response, 201, { msg: 'OK', uploadid: files[0].uploadid, ids: files.map(({ _id }) => _id) });
};

/** `DELETE /media/<id or name>` */
export const deleteMedia: Operation = async (call) => {
  requireKey(call.actor, 'Deleting a file');
  const { _id } = await mediaOf(call);
  await call.site.media.remove(_id, principalOf(call.actor));
  sendJson(call.response, 200, { result: [_id] });
};
