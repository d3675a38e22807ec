/* global EventSource, MessageEvent, URL */

/**
 * Listens to the site that served this file. The browser connects again by itself when the line breaks.
 *
 *   import { listen } from '/realtime/client.js';
 *   const live = listen({ collections: ['orders'] }).on('post', ({ data }) => show(data));
 *
 * @param {{ key?: string, collections?: string[], channels?: string[] }} [options] `key` is a key or a member's
 *   token. On the site's own pages, a member's cookie is enough.
 */
export function listen({ key, collections, channels } = {}) {
  const url = new URL('/realtime', import.meta.url);
  if (key) url.searchParams.set('apikey', key);
  if (collections) url.searchParams.set('collections', collections.join(','));
  if (channels) url.searchParams.set('channels', channels.join(','));
  const source = new EventSource(url);

  // Whatever happened while the line was down is lost, which is what `reset` means.
  let hasOpened = false;
  source.addEventListener('open', () => {
    if (hasOpened) source.dispatchEvent(new MessageEvent('reset', { data: '{"event":"reset"}' }));
    hasOpened = true;
  });

  const live = {
    /** `ping` gives its date, `open` and `error` nothing, and every other event its message. */
    on(event, handler) {
      source.addEventListener(event, ({ data }) =>
        handler(event === 'ping' ? data : data && JSON.parse(data)),
      );
      return live;
    },
    /** Calls the handler with the data of each message that a hook publishes to the channel. */
    onChannel: (name, handler) =>
      live.on('publish', ({ channel, data }) => channel === name && handler(data)),
    close: () => source.close(),
  };
  return live;
}
