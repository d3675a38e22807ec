import * as z from 'zod';
import { notificationEmailSchema } from '../text/email.ts';

const webhook = z.strictObject({
  url: z.url({ protocol: /^https?$/ }),
  /** Event types, in which `*` stands for any text. */
  events: z.array(z.string().min(1)).min(1),
  /** The name of the environment variable that holds the signing secret, since settings themselves are not secret. */
  secretEnv: z.string().min(1).optional(),
});

/** The keys of `settings` that configure hooks and background work. */
export const backgroundSettings = {
  allowHosts: z.array(z.string().min(1)).optional(),
  webhooks: z.array(webhook).optional(),
  mailFrom: z.string().min(1).optional(),
  /** The addresses that are mailed when a run fails for good. */
  notifyFailures: z.array(notificationEmailSchema).optional(),
};

export type Webhook = z.infer<typeof webhook>;
export type BackgroundSettings = z.infer<z.ZodObject<typeof backgroundSettings>>;
