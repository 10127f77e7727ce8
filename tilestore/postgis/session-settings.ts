import format from 'pg-format';
import type { Access } from '../sql/database.js';

export const POSTGIS_SCHEMA = "(SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis')";

/**
 * A statement that sets all that our SQL depends on, whatever the host or the role has set. The settings last
 * for the session or for the transaction. Without `timeoutMs`, no limit of the host's ends a statement or a wait.
 */
export function settingsStatement(
  scope: 'session' | 'transaction',
  schema: string,
  access: Access,
  timeoutMs: number = 0,
): string {
  const literals = {
    default_transaction_read_only: String(access === 'read'),
    ...(scope === 'transaction' && access === 'read' && { transaction_read_only: 'true' }),
    statement_timeout: String(timeoutMs),
    lock_timeout: '0',
    // An importer draws overviews inside its transaction.
    idle_in_transaction_session_timeout: String(timeoutMs),
    // Some hosts round doubles to 15 digits.
    extra_float_digits: '3',
    jit: 'off',
  };
  const set = (name: string, value: string): string =>
    `pg_catalog.set_config('${name}', ${value}, ${scope === 'transaction'})`;
  const calls = [
    set(
      'search_path',
      `concat_ws(', ', ${format.literal(format.ident(schema))}, ${POSTGIS_SCHEMA}::regnamespace, 'pg_temp')`,
    ),
    ...Object.entries(literals).map(([name, value]) => set(name, format.literal(value))),
    // Only PostgreSQL 17 and later have it.
    `CASE WHEN current_setting('transaction_timeout', true) <> '0' THEN ${set('transaction_timeout', "'0'")} END`,
  ];
  return `SELECT ${calls.join(', ')}`;
}
