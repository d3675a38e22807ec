import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { spawnServer } from '../../support/process.ts';
import { freshLocation } from '../../support/stores.ts';

test('--keep-alive-timeout is announced, and closes an idle connection', async () => {
  const { url } = await spawnServer(freshLocation('sqlite'), ['--keep-alive-timeout', '1']);
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write('GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n');
  expect(await text(socket)).toContain('Keep-Alive: timeout=1\r\n');
});
