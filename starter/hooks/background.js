// Background work continues after a restart or a crash. Watch it in the admin, or with `pagehook runs --follow`.
const DAY_MS = 24 * 60 * 60 * 1000;

// Each night, remove the messages that were answered, once they are 90 days old.
Cloud.cron('nightly-clean-up', '0 3 * * *', () => {
  const cutOff = new Date(Date.now() - 90 * DAY_MS).toISOString();
  return Cloud.db.removeMany('contact', { answered: true, _created: { $lt: cutOff } });
});

// Two days after a message arrives, remind the team of it, unless someone has set `answered` on it by then.
const followUp = Cloud.workflow({ name: 'follow-up' }, async ({ input, step }) => {
  await step.sleep('give the team time', process.env.FOLLOW_UP_AFTER ?? '2 days');
  const message = await step.do('read it again', () => Cloud.db.findOneOrNull('contact', input.id));
  if (!message || message.answered) return 'answered';

  await step.do('remind the team', () =>
    Cloud.mail.send({
      to: process.env.TEAM_EMAIL ?? 'team@example.com',
      replyTo: message.email,
      subject: `${message.name || message.email} is waiting for an answer`,
      text: message.message,
    }),
  );
  return 'reminded';
});

// The idempotency key ensures that a message has one follow-up, even if this listener runs again.
Cloud.on('records.contact.created', ({ data }) =>
  followUp.run({ id: data._id }, { idempotencyKey: data._id }),
);
