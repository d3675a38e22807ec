// The same posts and indexes. Its rules are open, which spares it the check of a key.
migrate((app) => {
  app.save(
    new Collection({
      type: 'base',
      name: 'posts',
      listRule: '',
      createRule: '',
      fields: [
        { type: 'text', name: 'title', required: true },
        { type: 'text', name: 'slug' },
        { type: 'text', name: 'topic' },
        { type: 'number', name: 'rank' },
        { type: 'text', name: 'summary' },
      ],
      indexes: ['CREATE INDEX by_rank ON posts (rank)', 'CREATE INDEX by_topic ON posts (topic, rank)'],
    }),
  );
  app
    .db()
    .newQuery(
      `INSERT INTO posts (title, slug, topic, rank, summary)
       SELECT value ->> 'title', value ->> 'slug', value ->> 'topic', value ->> 'rank', value ->> 'summary'
       FROM json_each({:posts})`,
    )
    .bind({ posts: toString($os.readFile($os.getenv('POSTS_FILE'))) })
    .execute();
});
