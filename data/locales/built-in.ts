// The server's own texts that a visitor can see, under the keys by which a site's strings replace them.

interface BuiltInText {
  /** What an editor is told of where it appears. */
  label: string;
  english: string;
  /** For an error whose wording varies: matches each wording, with a named group for each placeholder. */
  matches?: RegExp;
}

const bound = (side: string, unit: string): RegExp =>
  new RegExp(`^Must have at ${side} (?<count>\\d+) ${unit}s?$`);

export const BUILT_IN_TEXTS = {
  'pagehook.field.required': { label: 'A field was left empty', english: 'Missing required field' },
  'pagehook.field.unique': { label: 'A value is already taken', english: 'Already exists' },
  'pagehook.field.email': { label: 'Not an email address', english: 'Must be an email address' },
  'pagehook.field.number': {
    label: 'Not a number',
    english: 'Must be a number',
    matches: /^Must be a number/,
  },
  'pagehook.field.date': { label: 'Not a date', english: 'Must be a date', matches: /^Must be an ISO date/ },
  'pagehook.field.time': { label: 'Not a time of day', english: 'Must be a time, such as 09:30' },
  'pagehook.field.image': { label: 'A file is not an image', english: 'Must be an image' },
  'pagehook.field.option': {
    label: 'Not one of the choices',
    english: 'Must be one of {options}',
    matches: /^Must be one of (?<options>.*)/s,
  },
  'pagehook.field.pattern': {
    label: 'Not in the expected format',
    english: 'Must be in the expected format',
    matches: /^Must match (the )?pattern /,
  },
  'pagehook.field.min': {
    label: 'A number is too small',
    english: 'Must be at least {min}',
    matches: /^Must be (at least|>=) (?<min>\S+)$/,
  },
  'pagehook.field.max': {
    label: 'A number is too large',
    english: 'Must be at most {max}',
    matches: /^Must be (at most|<=) (?<max>\S+)$/,
  },
  'pagehook.field.minLength': {
    label: 'A text is too short',
    english: 'Must have at least {count} characters',
    matches: bound('least', 'character'),
  },
  'pagehook.field.maxLength': {
    label: 'A text is too long',
    english: 'Must have at most {count} characters',
    matches: bound('most', 'character'),
  },
  'pagehook.field.minItems': {
    label: 'Too few were chosen',
    english: 'Must have at least {count} items',
    matches: bound('least', 'item'),
  },
  'pagehook.field.maxItems': {
    label: 'Too many were chosen',
    english: 'Must have at most {count} items',
    matches: bound('most', 'item'),
  },
  'pagehook.field.password': {
    label: 'A password is too short or too long',
    english: 'Must be text of {min} to {max} characters',
    matches: /^Must be text of (?<min>\d+) to (?<max>\d+) characters$/,
  },
  'pagehook.field.invalid': { label: 'Any other mistake in a field', english: 'Is not valid' },

  'pagehook.form.thanksTitle': { label: 'Heading after a form is sent', english: 'Thank you' },
  'pagehook.form.thanks': {
    label: 'Message after a form is sent',
    english: 'We have received what you sent.',
  },
  'pagehook.form.invalid': {
    label: 'Message above the mistakes in a form',
    english: 'Unable to save record (validation)',
  },
  'pagehook.form.needsScript': {
    label: 'A form needs JavaScript',
    english: 'This was not sent. Switch JavaScript on, and send it again.',
  },
  'pagehook.form.empty': {
    label: 'A form was sent empty',
    english: 'The post holds none of the fields of this form.',
  },

  'pagehook.error.title': { label: 'Heading of an error page', english: '{status} {reason}' },
  'pagehook.error.request': { label: 'Reference below an error', english: 'Request {id}' },
  'pagehook.error.notFoundTitle': { label: 'Heading when a page does not exist', english: '404 Not Found' },
  'pagehook.error.notFound': {
    label: 'Message when a page does not exist',
    english: 'There is nothing at this address.',
  },
  'pagehook.error.tooMany': {
    label: 'Too many attempts',
    english: 'Too many attempts. Try again in {seconds} s.',
    matches: /^Too many .* Try again in (?<seconds>\d+) s\.$/,
  },
  'pagehook.error.tooLarge': {
    label: 'A file or a form is too large',
    english: 'What you sent is too large.',
  },
  'pagehook.error.server': {
    label: 'The site has a fault',
    english: 'Something went wrong. Try again later.',
  },

  'pagehook.signIn.failed': {
    label: 'Wrong address or password',
    english: 'That email address and password do not match.',
  },
  'pagehook.signIn.needed': {
    label: 'A page is protected',
    english: 'This page needs a user name and a password.',
  },
  'pagehook.signIn.closed': {
    label: 'Signing up is not open',
    english: 'This site takes no sign-ups.',
    matches: /^This site takes no sign-ups\./,
  },

  'pagehook.reset.title': {
    label: 'Title of the page, and subject of the mail',
    english: 'A new password for {site}',
  },
  'pagehook.reset.heading': { label: 'Heading', english: 'A new password' },
  'pagehook.reset.email': { label: 'Label of the address', english: 'Your email address at {site}' },
  'pagehook.reset.send': { label: 'Button that asks for a link', english: 'Send me a link' },
  'pagehook.reset.sentTitle': { label: 'Heading once a link is sent', english: 'Check your mail' },
  'pagehook.reset.sent': {
    label: 'Message once a link is sent',
    english: 'If that address has an account, a link is on its way to it.',
  },
  'pagehook.reset.mailStart': {
    label: 'First sentence of the mail',
    english: 'Someone asked for a new password for your account at {site}.',
  },
  'pagehook.reset.mailLink': { label: 'Words before the link in the mail', english: 'Choose one here:' },
  'pagehook.reset.mailPath': {
    label: 'Words before the link, on a site with no domain',
    english: 'To choose one, open the site and add this to its address:',
  },
  'pagehook.reset.mailEnd': {
    label: 'Last sentences of the mail',
    english: 'This works once, within an hour. If it was not you who asked, there is nothing to do.',
  },
  'pagehook.reset.password': { label: 'Label of the new password', english: 'At least 8 characters' },
  'pagehook.reset.save': { label: 'Button that saves the password', english: 'Save and sign in' },
  'pagehook.reset.expired': {
    label: 'The link no longer works',
    english: 'This link has expired, or has been used. Ask for a new one.',
  },
} satisfies Record<string, BuiltInText>;

export type BuiltInKey = keyof typeof BUILT_IN_TEXTS;

/** Errors are worded in English where they are raised. This finds the key of such a sentence, and the values in it. */
export function recognize(sentence: string): { key: BuiltInKey; values: Record<string, string> } | undefined {
  for (const [key, { english, matches }] of Object.entries<BuiltInText>(BUILT_IN_TEXTS)) {
    const match = matches?.exec(sentence);
    if (match ?? sentence === english) return { key: key as BuiltInKey, values: { ...match?.groups } };
  }
  return undefined;
}
