import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { key, useSite } from '../../support/server.ts';
import { contentOf, migrate, picture, wxr } from './exports.ts';

async function serve(listener: RequestListener) {
  const asked: string[] = [];
  const server = createServer((request, response) => {
    asked.push(request.url!);
    listener(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { asked, host, url: `http://${host}` };
}

describe("downloading the old site's images", () => {
  const site = useSite('sqlite', { 'site.json': {} });
  const allow = (host: string) => site.change({ 'site.json': { settings: { allowHosts: [host] } } });

  test('follows the rules for outgoing requests, and a later run adds what was missed', async () => {
    const png = await picture();
    const forbidden = await serve((_request, response) => response.end(png));
    const old = await serve(({ url = '' }, response) => {
      if (url.endsWith('/away.png')) response.writeHead(302, { location: `${forbidden.url}/a.png` }).end();
      else if (url.endsWith('/moved.png')) response.writeHead(301, { location: 'a.png' }).end();
      else if (url.endsWith('/page.png'))
        response.writeHead(200, { 'content-type': 'text/html' }).end('Not found');
      else if (/\/(a|b-20x10)\.png$/.test(url)) response.end(png);
      else response.writeHead(404).end();
    });
    const body = ['a-20x10', 'b-20x10', 'moved', 'away', 'page']
      .map((name) => `<img src="/wp-content/uploads/${name}.png">`)
      .join('');
    const source = wxr([{ id: 1, body }], old.url);

    expect((await migrate(site, 'wordpress', source)).places('not a public address')).toHaveLength(5);
    await allow(old.host);
    await migrate(site, 'wordpress', source, { query: { dryRun: true } });
    expect(old.asked).toEqual([]);

    const { counts, places } = await migrate(site, 'wordpress', source);
    expect(counts).toMatchObject({ posts: { updated: 1 }, files: { created: 3, failed: 2 } });
    expect(old.asked).not.toContain('/wp-content/uploads/a-20x10.png');
    expect(forbidden.asked).toEqual([]);
    expect(places('not a public address')[0]).toContain('away.png');
    expect(places('text/html')[0]).toContain('page.png');
    expect((await contentOf(site)).live['post-1'].body.match(/\/media\//g)).toHaveLength(3);
  });

  test('a run that is broken off is finished by the next, with no doubles', async () => {
    const png = await picture();
    const leaving = new AbortController();
    let onStopped: () => void;
    const stopped = new Promise<void>((resolve) => (onStopped = resolve));
    const old = await serve((_request, response) => {
      if (leaving.signal.aborted) return void response.end(png);
      response.on('close', onStopped);
      leaving.abort();
    });
    await allow(old.host);
    const items = Array.from({ length: 120 }, (_, index) => ({
      id: 1000 + index,
      body: index === 110 ? '<img src="/a.png">' : '',
    }));
    const source = wxr(items, old.url);
    const body = new FormData();
    body.set('source', new Blob([source]), 'export');
    const options = { method: 'POST', headers: { 'x-apikey': key }, body, signal: leaving.signal };
    await expect(
      fetch(`${site.url}/rest/_migrate?from=wordpress`, options).then((response) => response.text()),
    ).rejects.toThrow();
    await stopped;

    const { counts } = await migrate(site, 'wordpress', source);
    expect(counts.posts).toEqual({ created: 20, updated: 0, unchanged: 100, failed: 0 });
    expect(Object.keys((await contentOf(site)).live).filter((slug) => /^post-\d{4}/.test(slug))).toHaveLength(
      120,
    );
  });
});
