// The codehook of numbers.hbs. It runs before that page renders, and `context` becomes its variables.
const WORDS_A_MINUTE = 220;

async function onGET(req, res) {
  const posts = await db.get('/rest/posts', {}, { $fields: { body: 1 } });
  const wordCount = posts.flatMap((post) => post.body?.replace(/<[^<>]*>/g, ' ').match(/\S+/g) ?? []).length;
  res.end({
    context: { postCount: posts.length, wordCount, minutes: Math.ceil(wordCount / WORDS_A_MINUTE) },
  });
}
