import { pipeline } from 'node:stream/promises';
import type { Logger } from 'pino';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError } from '../../data/errors.ts';
import { contextOf } from '../http/request-context.ts';
import { sendJson } from '../http/send-json.ts';
import { manifestSchema, type Manifest } from '../site-folder/manifest.ts';
import { withReceivedFolder } from '../site-folder/receive.ts';
import type { Direction } from '../site-folder/report.ts';
import type { SiteFolders, SyncRequest } from '../site-folder/site-folders.ts';
import type { Call, Operation } from './call.ts';
import { readJson } from './read-json.ts';

/** `POST /rest/_site/plan`: which of a folder's files a push, or with `direction=pull` a pull, has to send. */
export const planPush =
  (folders: SiteFolders, log: Logger): Operation =>
  async (call) => {
    const manifest = checkShape(manifestSchema, await readJson(call));
    chooseLog(call, manifest, log);
    const needed = await folders.neededFor(directionOf(call), manifest, syncRequestOf(call));
    sendJson(call.response, 200, { needed });
  };

/**
 * `POST /rest/_site`: receives the manifest and those files, as multipart. For a pull, it returns the files to write.
 */
export const receivePush =
  (folders: SiteFolders, log: Logger): Operation =>
  async (call) => {
    const report = await withReceivedFolder<object>(call.request, call.config.limits, (folder) => {
      chooseLog(call, folder, log);
      return folders[directionOf(call)](folder, syncRequestOf(call));
    });
    sendJson(call.response, 200, report);
  };

/** `GET /rest/_site`: the site's name and the paths of its files. */
export const listSiteFiles: Operation = async ({ site, config, response }) => {
  sendJson(response, 200, { name: config.name, files: [...(await site.folderFiles.current()).keys()] });
};

/** `GET /rest/_site/file?path=` */
export const getSiteFile: Operation = async ({ site, parameters, response }) => {
  const path = parameters.get('path') ?? '';
  const file = (await site.folderFiles.current([path])).get(path);
  if (!file) throw new AppError(404, `The site has no file "${path}".`);
  await pipeline(site.folderFiles.read(file), response.type('application/octet-stream'));
};

/** A push that its folder's name may take to another site, or to a new one, goes in the server's log. */
function chooseLog(call: Call, { name }: Manifest, log: Logger): void {
  if (!syncRequestOf(call).byName && name !== call.config.name) contextOf(call.request).logs = { log };
}

function directionOf({ parameters }: Call): Direction {
  return parameters.get('direction') === 'pull' ? 'pull' : 'push';
}

function syncRequestOf({ config, parameters, actor }: Call): SyncRequest {
  const force = parameters.get('force');
  return {
    actor,
    addressed: config,
    // With a site's own API key, the folder goes to that site, whatever name the folder gives.
    byName: parameters.has('site') || !actor.isOperator,
    force: force === 'true' ? 'all' : force === 'conflicts' ? force : undefined,
    dryRun: parameters.get('dryRun') === 'true',
  };
}
