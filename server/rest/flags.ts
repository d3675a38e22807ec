import { AppError } from '../../data/errors.ts';
import { browserFlagsOf, isFlagOn } from '../../data/sites/flags.ts';
import { sendJson } from '../http/send-json.ts';
import type { Operation } from './call.ts';

/** `GET /rest/_flags`: whether each flag that the site shows to browsers is on for the caller. */
export const readFlags: Operation = ({ config, actor, response }) => {
  const names = browserFlagsOf(config.settings);
  if (!names) {
    throw new AppError(
      404,
      'This site shows no feature flags to browsers. List their names in settings.browserFlags, as in ["beta"].',
    );
  }
  const states = names.map((name) => [name, isFlagOn(config.flags, name, actor.member)] as const);
  sendJson(response, 200, Object.fromEntries(states));
  return Promise.resolve();
};
