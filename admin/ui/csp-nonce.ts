/** A library that injects a style sheet must give it this nonce, or the Content-Security-Policy blocks it. */
export function cspNonce(): string {
  return document.querySelector<HTMLMetaElement>('meta[property=csp-nonce]')?.nonce ?? '';
}
