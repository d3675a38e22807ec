import type { SMTPSentMessageInfo, Transporter } from 'nodemailer';

const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** Loads the mail library on first use. The caller closes the transport. */
export async function openTransport(
  url: string,
  timeoutMs: number,
): Promise<Transporter<SMTPSentMessageInfo>> {
  const { createTransport } = await import('nodemailer');
  // A local relay rarely has a certificate for its name, and a loopback connection cannot be intercepted.
  const tls = { rejectUnauthorized: !LOOPBACK_HOSTS.includes(new URL(url).hostname) };
  return createTransport({ url, tls, connectionTimeout: timeoutMs, socketTimeout: timeoutMs });
}
