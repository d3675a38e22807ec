export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/**
 * Moves a URL's `user:password@` into the Authorization header, unless that is set. The vendors' HTTP clients accept
 * such URLs, but `fetch` does not.
 */
export function moveCredentials(url: URL, headers: Headers): void {
  if ((url.username || url.password) && !headers.has('authorization')) {
    const [user, password] = [decodeURIComponent(url.username), decodeURIComponent(url.password)];
    headers.set('authorization', basicAuthorization(user, password));
  }
  url.username = url.password = '';
}
