// Makes the S3 client, from the credentials, regions and endpoints that AWS's library finds in the standard places.
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { UnreadableFileError } from './remote-file.js';

const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};
/** The library reads the files in ~/.aws only once, unless its credential providers get this. */
const UNCACHED = { ignoreCache: true };
/** Refusals may come by the thousand, and loading credentials can mean running a program. */
const RELOAD_INTERVAL_MS = 1000;

interface Loaded {
  readonly client: S3Client;
  /** Equal for equal credentials. */
  readonly credentialsText: string;
}

let loaded: Promise<Loaded> | undefined;
let reloading: Promise<void> | undefined;
let reloadedAt = -Infinity;

/**
 * The library takes these only from the environment. Left to itself, it asks an EC2 instance's metadata address for
 * credentials and a region. They are set only while it looks, since a program that uses us may have AWS clients of its own.
 */
const QUIET_DEFAULTS = ['AWS_EC2_METADATA_DISABLED', 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED'];
const lentVariables = new Set<string>();
let borrowers = 0;

async function withQuietDefaults<Result>(work: () => Promise<Result>): Promise<Result> {
  for (const name of QUIET_DEFAULTS) {
    if (process.env[name]) continue;
    process.env[name] = 'true';
    lentVariables.add(name);
  }
  borrowers++;
  try {
    return await work();
  } finally {
    borrowers--;
    if (borrowers === 0) {
      for (const name of lentVariables) delete process.env[name];
      lentVariables.clear();
    }
  }
}

async function makeClient(): Promise<Loaded> {
  const { env } = process;
  const { config: found } = new S3Client();
  const config: S3ClientConfig = {
    region: await found.region().catch(() => env.AWS_DEFAULT_REGION || 'us-east-1'),
    followRegionRedirects: true,
    // Other makers' servers seldom have a host name for each bucket.
    forcePathStyle: Boolean(env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL),
    // Retries are the same for HTTP and S3, and a range has no checksum.
    maxAttempts: 1,
    responseChecksumValidation: 'WHEN_REQUIRED',
  };
  const unsigned = (): Loaded => ({ client: new S3Client({ ...config, ...UNSIGNED }), credentialsText: '' });
  if (/^(yes|true|on|1)$/i.test(env.AWS_NO_SIGN_REQUEST ?? '')) return unsigned();
  const finder = new S3Client({ ...config, ...UNCACHED }).config.credentials;
  // The client asks again when they expire.
  const credentials = (): ReturnType<typeof finder> => withQuietDefaults(() => finder());
  try {
    const { accessKeyId, secretAccessKey, sessionToken } = await credentials();
    const client = new S3Client({ ...config, credentials });
    return { client, credentialsText: [accessKeyId, secretAccessKey, sessionToken].join() };
  } catch (cause) {
    // The library tells that there are none at all only by its text.
    if (/from any providers/.test((cause as Error).message) && !env.AWS_PROFILE) return unsigned();
    throw new UnreadableFileError(
      'the AWS credentials could not be loaded. Check AWS_PROFILE and the other AWS variables.',
      { cause },
    );
  }
}

function load(): Promise<Loaded> {
  return withQuietDefaults(makeClient);
}

/** It keeps the earlier client, with its connections, unless the credentials have changed. */
async function reload(): Promise<void> {
  const earlier = await loaded;
  const fresh = await load().catch(() => undefined);
  // A file that is being rewritten may hold no credentials for a moment.
  if (fresh?.credentialsText && fresh.credentialsText !== earlier?.credentialsText)
    loaded = Promise.resolve(fresh);
}

export async function s3Client(): Promise<S3Client> {
  loaded ??= load().catch((error: unknown) => {
    loaded = undefined;
    throw error;
  });
  return (await loaded).client;
}

/** After a refusal. It is the same client as before, unless the credentials have been rotated. */
export async function s3ClientAfterRefusal(): Promise<S3Client> {
  if (!reloading && performance.now() - reloadedAt > RELOAD_INTERVAL_MS) {
    reloading = reload().finally(() => {
      reloading = undefined;
      reloadedAt = performance.now();
    });
  }
  // Only refused requests wait for it. The others go on with the client that there is.
  await reloading;
  return s3Client();
}
