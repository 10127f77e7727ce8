// Gives sslmode, the certificate files and channel_binding the meanings that they have in psql.
import { existsSync, readFileSync } from 'node:fs';
import { type ConnectionOptions, rootCertificates, type SecureVersion } from 'node:tls';
import pg from 'pg';
import { type LibpqParameters, refusalOf, userFile } from './libpq-parameters.js';

/** Whether to use TLS, in the order to try. */
const ATTEMPTS_BY_MODE = new Map([
  ['disable', [false]],
  ['allow', [false, true]],
  ['prefer', [true, false]],
  ['require', [true]],
  ['verify-ca', [true]],
  ['verify-full', [true]],
  // The spelling of the driver, which earlier releases took.
  ['no-verify', [true]],
]);

/** Debian and Alpine; Red Hat; macOS. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

function modeOf({ sslmode, ssl, requiressl, sslrootcert, sslnegotiation }: LibpqParameters): string {
  if (sslmode) return sslmode;
  if (sslrootcert === 'system') return 'verify-full';
  if (ssl) return /^(0|false)$/.test(ssl) ? 'disable' : 'require';
  return requiressl === '1' || sslnegotiation === 'direct' ? 'require' : 'prefer';
}

/** A file that the user named must be there. The default one need not. */
function readPem(parameters: LibpqParameters, keyword: string, defaultName: string): Buffer | undefined {
  const named = parameters[keyword];
  try {
    return readFileSync(named ?? userFile(defaultName));
  } catch (error) {
    if (!named) return undefined;
    const { code } = error as NodeJS.ErrnoException;
    throw refusalOf(
      keyword,
      named,
      `The file cannot be read (${code}). Name a PEM file that this user may read.`,
    );
  }
}

function systemCertificates(): (string | Buffer)[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const paths = [SSL_CERT_FILE, NODE_EXTRA_CA_CERTS, ...SYSTEM_BUNDLES];
  return [
    ...rootCertificates,
    ...paths.flatMap((path) => (path && existsSync(path) ? [readFileSync(path)] : [])),
  ];
}

/** As in libpq, the server's certificate is checked in any mode once there is a root certificate. */
function tlsOptionsOf(parameters: LibpqParameters, mode: string): ConnectionOptions {
  const isSystem = parameters.sslrootcert === 'system';
  if (isSystem && mode !== 'verify-full')
    throw refusalOf('sslmode', mode, 'With sslrootcert=system, give sslmode=verify-full.');
  const root = isSystem ? undefined : readPem(parameters, 'sslrootcert', 'root.crt');
  if (!root && mode === 'verify-ca')
    throw refusalOf(
      'sslmode',
      mode,
      "Name the authority's certificate with sslrootcert, or give verify-full.",
    );
  const cert =
    parameters.sslcertmode === 'disable' ? undefined : readPem(parameters, 'sslcert', 'postgresql.crt');
  return {
    ...(mode === 'verify-full'
      ? { ca: root ?? systemCertificates(), rejectUnauthorized: true }
      : {
          ca: root,
          rejectUnauthorized: !!root && mode !== 'no-verify',
          checkServerIdentity: () => undefined,
        }),
    cert,
    key: cert && readPem(parameters, 'sslkey', 'postgresql.key'),
    passphrase: parameters.sslpassword,
    crl: readPem(parameters, 'sslcrl', 'root.crl'),
    servername: parameters.hostaddr && parameters.host,
    minVersion: parameters.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: parameters.ssl_max_protocol_version as SecureVersion | undefined,
  };
}

export class NoChannelBindingError extends Error {
  constructor() {
    super('the server offers no channel binding');
  }
}

/** The driver binds a login to the TLS channel where it can. This client also hangs up where it cannot, before it sends a password. */
class ChannelBoundClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    const { connection } = this;
    const hangUp = (): void => void connection.stream.destroy(new NoChannelBindingError());
    let isBound = false;
    connection.on('authenticationCleartextPassword', hangUp).on('authenticationMD5Password', hangUp);
    connection.on(
      'authenticationSASL',
      ({ mechanisms }) => mechanisms.includes('SCRAM-SHA-256-PLUS') || hangUp(),
    );
    connection.on('authenticationSASLFinal', () => (isBound = true));
    connection.on('authenticationOk', () => isBound || hangUp());
  }
}

/** The ways to secure a TCP connection, in the order to try them. */
export function tlsAttemptsOf(parameters: LibpqParameters): pg.PoolConfig[] {
  const { channel_binding: binding, sslnegotiation = 'postgres' } = parameters;
  const mode = modeOf(parameters);
  const attempts = ATTEMPTS_BY_MODE.get(mode);
  if (!attempts)
    throw refusalOf('sslmode', mode, 'Give disable, allow, prefer, require, verify-ca or verify-full.');
  if (binding && !['disable', 'prefer', 'require'].includes(binding))
    throw refusalOf('channel_binding', binding, 'Give disable, prefer or require.');
  if (sslnegotiation !== 'postgres' && (sslnegotiation !== 'direct' || attempts.includes(false)))
    throw refusalOf('sslnegotiation', sslnegotiation, 'Give postgres, or give direct with sslmode=require.');
  if (binding === 'require' && !attempts.includes(true))
    throw refusalOf('channel_binding', binding, 'It needs TLS, so give sslmode=require.');
  return attempts.flatMap((usesTls): pg.PoolConfig[] => {
    if (!usesTls) return binding === 'require' ? [] : [{ ssl: false }];
    return [
      {
        ssl: tlsOptionsOf(parameters, mode),
        sslnegotiation,
        enableChannelBinding: binding === 'prefer' || binding === 'require',
        Client: binding === 'require' ? ChannelBoundClient : pg.Client,
      },
    ];
  });
}
