import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { RequestHandler } from 'express';
import { AppError } from '../../data/errors.ts';
import { allowCaching } from '../http/cache-control.ts';
import { packagePath } from '../package-folder.ts';

/** A built file of the admin. Its name holds its hash, so it may be kept for good; the build has compressed it. */
export const sendAsset: RequestHandler<{ name: string }> = (request, response) => {
  const { name } = request.params;
  const root = packagePath('dist', 'admin', 'assets');
  if (!/^\w[\w.-]*$/.test(name) || !existsSync(join(root, name)))
    throw new AppError(404, 'There is no such file.');

  const isCompressed = request.acceptsEncodings('gzip') !== false && existsSync(join(root, `${name}.gz`));
  if (isCompressed) response.set('Content-Encoding', 'gzip');
  response.type(extname(name)).vary('Accept-Encoding');
  allowCaching(response, 'immutable');
  response.sendFile(isCompressed ? `${name}.gz` : name, { root, acceptRanges: false });
};
