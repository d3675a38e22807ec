import { Router, type Response } from 'express';
import { allowCaching } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { sendJson } from '../http/send-json.ts';
import { packagePath } from '../package-folder.ts';
import { issueChallenge } from './challenge.ts';
import { findForm, perMinuteOf } from './form.ts';
import { checkOrigin } from './origins.ts';

/** A visitor may open a form several times for each time that they send it. */
const CHALLENGES_PER_POST = 6;

/**
 * The routes below `/rest/_forms`. A page only names the script, which fetches the challenge, so the page can be cached.
 * Any form gives challenges, so that its pages can have the script before `proofOfWork` is switched on.
 */
export function createChallengeRoutes(): Router {
  return Router({ caseSensitive: true })
    .get('/widget.js', (_request, response) => sendScript(response, 'dist/challenge', 'widget.js'))
    .get('/worker.js', (_request, response) => sendScript(response, 'dist/challenge', 'worker.js'))
    .get('/:name/challenge.js', async (request, response) => {
      await findForm(request, request.params.name);
      sendScript(response, 'public', 'challenge.js');
    })
    .get('/:name/challenge', async (request, response) => {
      const form = await findForm(request, request.params.name);
      checkOrigin(request, response, form);
      const { site, address } = contextOf(request);
      const max = perMinuteOf(form) * CHALLENGES_PER_POST;
      const rule = {
        name: `challenge:${form.name}`,
        counts: 'challenges for this form',
        max,
        windowMs: 60_000,
      };
      await site.rateLimiter.count(rule, address);
      sendJson(response, 200, await issueChallenge(site, form.name));
    });
}

function sendScript(response: Response, folder: string, name: string): void {
  allowCaching(response, 'builtIn');
  response.sendFile(name, { root: packagePath(folder) });
}
