import { type Command, Option } from 'commander';

export function storeOption(): Option {
  return new Option('--store <path-or-url>', 'a SQLite file, or postgres://user@host/database')
    .env('TERRAWMS_STORE')
    .default('terrawms.db');
}

export function storeLocation(command: Command): string {
  return command.optsWithGlobals<{ store: string }>().store;
}
