import type { VNode } from 'preact';
import { ICON_URL, request, token } from '../api';
import type { FormValues } from '../form-values';
import { Form, Input } from '../parts/form';
import { Notice } from '../parts/states';
import { useState } from 'preact/hooks';

export function SignIn({ reason, wantsToken }: { reason: string; wantsToken: boolean }): VNode {
  // Why the token that the tab had is no longer good. The form itself tells what is wrong with a new one.
  const [whyAgain] = useState(token.get() !== null && reason);

  async function signIn(form: FormValues): Promise<void> {
    const given =
      form
        .text('token')
        ?.trim()
        .replace(/^Bearer +/i, '') ?? '';
    if (!/^[\w.-]+$/.test(given))
      throw new Error('That is not a token. A JWT is three parts with dots between them.');
    token.set(given);
    await request('GET', 'session').catch((error: unknown) => {
      token.forget();
      throw error;
    });
    location.reload();
  }

  return (
    <main class="sign-in">
      <div class="card">
        <img src={ICON_URL} alt="" width={40} height={40} />
        <h1>Sign in to Execution Units</h1>
        {wantsToken ? (
          <Form submit="Sign in" onSubmit={signIn}>
            {whyAgain && <Notice tone="warn">{whyAgain}</Notice>}
            <Input
              label="Access token"
              name="token"
              type="password"
              required
              autofocus
              hint="The JWT that you use for Temporal. It stays in this tab."
            />
          </Form>
        ) : (
          <Form submit="Reload" onSubmit={() => location.reload()}>
            <p class="muted">{reason}</p>
          </Form>
        )}
      </div>
    </main>
  );
}
