import { library } from '../libraries.ts';
import type { Runtime } from '../runtime.ts';

/** Returns the reason why an Authorization header is refused, or undefined if it is valid. */
export type TokenCheck = (
  authorization: string | undefined,
) => string | undefined | Promise<string | undefined>;

interface KeySet {
  url: string;
  issuer?: string;
  audience?: string;
}

/**
 * These error codes mean an invalid token. Any other means a problem with the key set, which the site's author must
 * fix.
 */
const BAD_TOKEN = /^ERR_(JWT_|JWS_|JWKS_NO_MATCHING_KEY|JWKS_MULTIPLE|JOSE_NOT_SUPPORTED)/;

/** With `settings.jwks`, a JWT signed by the site's identity provider is accepted in place of an API key. */
export function createTokenCheck({ site }: Runtime): TokenCheck {
  const keySet = site.settings.jwks as KeySet | undefined;
  if (!keySet) return () => 'This route needs a key.';
  const { url, ...claims } = keySet;
  const { createRemoteJWKSet, jwtVerify } = library('codehooks-js');
  const keys = createRemoteJWKSet(new URL(url));

  return async (authorization = '') => {
    const [, token] = /^Bearer (\S+)$/i.exec(authorization) ?? [];
    if (token === undefined) return 'This route needs a key or a token.';
    try {
      await jwtVerify(token, keys, claims);
      return undefined;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (BAD_TOKEN.test(code ?? '')) return `The token is refused: ${message}.`;
      console.error('The keys of settings.jwks cannot be read from %s: %s', url, message);
      return 'The token cannot be checked now.';
    }
  };
}
