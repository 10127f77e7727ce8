import pg from 'pg';
import { DamagedFileError, StoreUnavailableError } from '../errors.js';
import { NoChannelBindingError } from './tls.js';

export class NoPasswordError extends Error {
  constructor() {
    super('there is no password');
  }
}

/** By SQLSTATE or its class. These pass with time or with an operator's help, so a server keeps trying. */
const ADVICE_BY_STATE: readonly (readonly [prefix: string, advice: string])[] = [
  ['28', 'Check the user and the password: postgres://user@host/database, and PGPASSWORD.'],
  ['3D000', 'Create the database first, with createdb.'],
  ['42501', 'Grant the role what it lacks: docs/postgis.md lists the rights to read and to write.'],
  ['25006', 'Write to the primary, not to a replica.'],
  ['53', 'The database server is short of disk, memory or connections.'],
  ...['08', '25P', '40', '55P03', '57', '58'].map((prefix) => [prefix, 'Try again.'] as const),
];

function adviceFor(error: NodeJS.ErrnoException): string | undefined {
  const { code = '' } = error;
  if (error instanceof pg.DatabaseError)
    return ADVICE_BY_STATE.find(([prefix]) => code.startsWith(prefix))?.[1];
  if (error instanceof NoChannelBindingError)
    return 'channel_binding=require needs TLS and a SCRAM password. Set those up, or leave it out.';
  if (/CERT|SIGNATURE/.test(code))
    return "Use the host name that is in the server's certificate, and name its authority's certificate with sslrootcert.";
  return 'Check that PostgreSQL is running, and the host, port and sslmode in the URL.';
}

/** An error that the operator can do something about, with advice. Any other comes back as it is. */
export function explainError(cause: unknown, databaseName: string): unknown {
  const { code, message } = cause as NodeJS.ErrnoException;
  if (cause instanceof NoPasswordError)
    return new StoreUnavailableError(`The database ${databaseName} wants a password. Set PGPASSWORD.`, {
      cause,
    });
  if (code === 'XX001' || code === 'XX002') return new DamagedFileError(databaseName, message);
  const advice = adviceFor(cause as NodeJS.ErrnoException);
  if (!advice) return cause;
  return new StoreUnavailableError(`Cannot use the database ${databaseName}: ${message || code}. ${advice}`, {
    cause,
  });
}
