import type { Message } from '../../jobs/mail.ts';

/** A mail as it would be handed to the SMTP server. The content of its attachments is in base64. */
type OutgoingMail = Message & { from: string };

/** A webhook's signed request. */
interface OutgoingWebhook {
  url: string;
  headers: Record<string, string>;
  body: string;
}

/** Receives a temporary site's mail and webhooks in place of the network. Each then counts as delivered. */
export interface Capture {
  mail(mail: OutgoingMail): void;
  webhook(request: OutgoingWebhook): void;
}
