// A baseline that a developer might write without Pagehook: Express, better-sqlite3 and Handlebars, with one commit per
// write.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import Handlebars from 'handlebars';
import { Sqlite } from '../../data/store/sqlite/driver.ts';
import type { Post } from '../posts.ts';

const db = new Sqlite(join(process.argv[2] ?? '.', 'plain-express.db'));
db.pragma('journal_mode = WAL');
db.pragma('synchronous = FULL');
db.exec(`CREATE TABLE posts (_id TEXT PRIMARY KEY, title TEXT NOT NULL, slug TEXT, topic TEXT, rank INTEGER, summary TEXT);
  CREATE INDEX by_rank ON posts (rank);
  CREATE INDEX by_topic ON posts (topic, rank)`);

const latest = db.prepare('SELECT * FROM posts WHERE topic = ? AND rank < ? ORDER BY rank DESC LIMIT 20');
const insert = db.prepare('INSERT INTO posts VALUES (:_id, :title, :slug, :topic, :rank, :summary)');
const create = db.transaction((posts: Post[]) =>
  posts.map((post) => {
    const record = {
      _id: Date.now().toString(16).padStart(12, '0') + randomBytes(6).toString('hex'),
      ...post,
    };
    insert.run(record);
    return record;
  }),
);
const source = readFileSync(new URL('../site/pages/posts.hbs', import.meta.url), 'utf8');
const page = Handlebars.compile(source.slice(source.indexOf('<!doctype')));

const server = express()
  .disable('etag')
  .get('/posts', (request, response) => {
    response.send(page({ posts: latest.all('topic-3', Number(request.query.below ?? 1e15)) }));
  })
  .get('/rest/posts', (request, response) => {
    const { topic } = JSON.parse(request.query.q as string) as Post;
    response.json(latest.all(topic, 1e15));
  })
  .post('/rest/posts', express.json({ limit: '16mb' }), (request, response) => {
    const body = request.body as Post | Post[];
    response.status(201).json(Array.isArray(body) ? create(body) : create([body])[0]);
  })
  .get('/cloud/routes/ping', (_request, response) => {
    response.json({ pong: true });
  })
  .get('/cloud/routes/latest', (request, response) => {
    response.json(latest.all(request.query.topic, 1e15));
  })
  .listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
