import type { Credentials, PageRequest } from '../../helpers/kit/rendering.ts';

/** A GET request that no visitor sent, for a preview or a mail. `purpose` is used as its id and its IP address. */
export function syntheticRequest(
  purpose: string,
  given: Pick<PageRequest, 'path' | 'locale'> &
    Partial<Pick<PageRequest, 'params' | 'pathparams' | 'credentials'>>,
): PageRequest {
  const { path, locale, params = {}, pathparams = {}, credentials } = given;
  return {
    id: purpose,
    method: 'GET',
    path,
    root: '',
    locale,
    params,
    pathparams,
    address: purpose,
    credentials,
    member: undefined,
    details: () => Promise.resolve({ headers: headersFor(credentials), body: {} }),
  };
}

function headersFor(login: Credentials | undefined): Record<string, string> {
  if (!login) return {};
  return { authorization: `Basic ${Buffer.from(`${login.name}:${login.pass}`).toString('base64')}` };
}
