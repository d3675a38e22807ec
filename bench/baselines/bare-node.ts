// The upper bound for a Node server: bare node:http, responding with the files of one folder from memory.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';

const folder = process.argv[2] ?? '';
const bodies = new Map<string, Buffer>();
for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
  const file = join(folder, name);
  if (statSync(file).isFile()) bodies.set(`/${name}`.replace(/index\.html$/, ''), readFileSync(file));
}

const server = createServer(({ url = '' }, response) => {
  const query = url.indexOf('?');
  const body = bodies.get(query < 0 ? url : url.slice(0, query));
  if (!body) return void response.writeHead(404).end();
  response
    .writeHead(200, { 'Content-Type': 'text/html; charset=utf-8', 'Content-Length': body.length })
    .end(body);
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
