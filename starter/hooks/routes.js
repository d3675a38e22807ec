// Routes are served below /cloud/routes. This one redirects the visitor to a random post.
Cloud.get('/surprise', async (req, res) => {
  const count = await new Cloud.Query('posts').count();
  const post = await new Cloud.Query('posts').skip(Math.floor(Math.random() * count)).first();
  res.redirect(post ? `/blog/${post.get('slug')}` : '/blog');
});
