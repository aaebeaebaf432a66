import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Session } from './types';

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('Pages are shown only within a session.');
  return session;
}

/** It only decides what is offered. The server checks the role of every request. */
export function useIsAdmin(): boolean {
  return useSession().user.role === 'admin';
}
