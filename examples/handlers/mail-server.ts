import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { createTransport, type Transporter } from 'nodemailer';
import { SMTPServer } from 'smtp-server';

export interface MailServer {
  /** Sends to this server. */
  mailer: Transporter;
  /** The source of each message that it took. */
  received: string[];
  /** SMTP codes to refuse the next messages with. */
  refusals: number[];
  stop(): Promise<void>;
}

/** An SMTP server on loopback that delivers nothing. */
export async function startMailServer(): Promise<MailServer> {
  const received: string[] = [];
  const refusals: number[] = [];
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onData(stream, _session, done) {
      text(stream).then((message) => {
        const responseCode = refusals.shift();
        if (responseCode === undefined) received.push(message);
        done(responseCode === undefined ? null : Object.assign(new Error('Refused'), { responseCode }));
      }, done);
    },
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { address: host, port } = server.server.address() as AddressInfo;
  return {
    mailer: createTransport({ host, port }),
    received,
    refusals,
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}
