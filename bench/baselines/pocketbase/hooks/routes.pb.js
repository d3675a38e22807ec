routerAdd('GET', '/posts', (event) => {
  const below = Number(event.request.url.query().get('below') || 1e15);
  const posts = $app.findRecordsByFilter('posts', 'topic = "topic-3" && rank < {:below}', '-rank', 20, 0, {
    below,
  });
  return event.html(200, $template.loadFiles(`${__hooks}/posts.html`).render({ posts }));
});

routerAdd('GET', '/cloud/routes/ping', (event) => event.json(200, { pong: true }));

routerAdd('GET', '/cloud/routes/latest', (event) => {
  const topic = event.request.url.query().get('topic');
  return event.json(200, $app.findRecordsByFilter('posts', 'topic = {:topic}', '-rank', 20, 0, { topic }));
});
