import { createHash } from 'node:crypto';
import { defineHandler, NonRetryableError } from 'execution-units';
import type { Transporter } from 'nodemailer';
import { z } from 'zod';

export function sendEmail(mailer: Transporter) {
  return defineHandler({
    name: 'SendEmail',
    input: z.object({ to: z.email(), subject: z.string(), text: z.string() }),
    retry: { maxAttempts: 5, initialInterval: '1m' },
    async execute(ctx) {
      // SMTP has no idempotency key. A repeat has the same Message-ID, by which many mailboxes drop it.
      const messageId = `<${createHash('sha256').update(ctx.idempotencyKey).digest('hex')}@example.com>`;
      try {
        await mailer.sendMail({ ...ctx.input, from: 'crm@example.com', messageId });
      } catch (error) {
        // In SMTP, 5xx is final and 4xx means "later": the reverse of HTTP.
        const { responseCode = 0, message } = error as Error & { responseCode?: number };
        throw responseCode >= 500 ? new NonRetryableError(message, { cause: error }) : error;
      }
      return { messageId };
    },
  });
}
