import { render, type VNode } from 'preact';
import { signedOut } from './api';
import { SignIn } from './pages/sign-in';
import { Loaded } from './parts/states';
import { useResource } from './resource';
import { SessionContext } from './session';
import { Shell } from './shell';
import { useStore } from './store';
import './styles/index.css';
import type { Session } from './types';

function App(): VNode {
  const session = useResource<Session>('session');
  const refusal = useStore(signedOut);
  if (refusal) return <SignIn {...refusal} />;
  return (
    <Loaded from={session}>
      {(data) => (
        <SessionContext.Provider value={data}>
          <Shell />
        </SessionContext.Provider>
      )}
    </Loaded>
  );
}

render(<App />, document.body);
