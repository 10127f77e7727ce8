import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';

/** Node gives each of a host's addresses 250 ms to connect, which is less than a round trip to the far side of the earth. */
const CONNECT_MS = 1500;

/** Neither fetch nor pg has a setting for this. It holds for the whole process, so call it only before a connection. */
export function allowSlowConnections(): void {
  setDefaultAutoSelectFamilyAttemptTimeout(Math.max(getDefaultAutoSelectFamilyAttemptTimeout(), CONNECT_MS));
}
