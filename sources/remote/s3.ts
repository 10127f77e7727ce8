// Reads S3 through AWS's own library, which finds credentials, regions and endpoints in the standard places.
import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  ListObjectsV2Command,
  S3Client,
  type S3ClientConfig,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { splitS3Address } from './address.js';
import {
  errorOfStatus,
  type RemoteAnswer,
  type RemoteRequest,
  rangeHeader,
  UnreadableFileError,
} from './remote-file.js';

const ACCESS_ADVICE =
  'Check the AWS credentials. For a bucket that charges its readers, set AWS_REQUEST_PAYER=requester. For a public one, set AWS_NO_SIGN_REQUEST=YES.';
const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

let client: Promise<S3Client> | undefined;

async function newClient(): Promise<S3Client> {
  const { env } = process;
  // Left to itself, the library asks an EC2 instance's metadata address for credentials and a region.
  env.AWS_EC2_METADATA_DISABLED ||= 'true';
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ||= 'true';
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
  if (/^(yes|true|on|1)$/i.test(env.AWS_NO_SIGN_REQUEST ?? ''))
    return new S3Client({ ...config, ...UNSIGNED });
  const signing = new S3Client(config);
  try {
    await signing.config.credentials();
    return signing;
  } catch (cause) {
    if (/from any providers/.test((cause as Error).message) && !env.AWS_PROFILE)
      return new S3Client({ ...config, ...UNSIGNED });
    throw new UnreadableFileError(
      'the AWS credentials could not be loaded. Check AWS_PROFILE and the other AWS variables.',
      { cause },
    );
  }
}

async function send<Result>(
  call: (s3: S3Client, payer: { RequestPayer?: 'requester' }) => Promise<Result>,
): Promise<Result> {
  client ??= newClient().catch((error: unknown) => {
    client = undefined;
    throw error;
  });
  try {
    return await call(
      await client,
      /^requester$/i.test(process.env.AWS_REQUEST_PAYER ?? '') ? { RequestPayer: 'requester' } : {},
    );
  } catch (error) {
    const response = (error as S3ServiceException).$response;
    if (!response || !(error instanceof S3ServiceException || response.statusCode >= 400)) throw error;
    if ((error as Error).name === 'NoSuchBucket')
      throw new UnreadableFileError('there is no such bucket. Check its name, and AWS_ENDPOINT_URL.', {
        isMissing: true,
      });
    throw errorOfStatus(
      { status: response.statusCode, header: (name) => response.headers[name] },
      ACCESS_ADVICE,
    );
  }
}

export async function getS3(address: string, { range, signal }: RemoteRequest): Promise<RemoteAnswer> {
  const { bucket: Bucket, key: Key } = splitS3Address(address);
  const object = await send((s3, payer) =>
    s3.send(new GetObjectCommand({ ...payer, Bucket, Key, Range: range && rangeHeader(range) }), {
      abortSignal: signal,
    }),
  );
  const headers: Record<string, string | undefined> = {
    etag: object.ETag,
    'content-range': object.ContentRange,
    'content-length': object.ContentLength?.toString(),
  };
  return {
    status: object.$metadata.httpStatusCode ?? 0,
    header: (name) => headers[name],
    body: object.Body as Readable,
  };
}

/** One page of the keys that begin with the address's. */
export async function listS3(
  address: string,
  page: string | undefined,
  signal: AbortSignal,
): Promise<{ keys: string[]; nextPage: string | undefined }> {
  const { bucket: Bucket, key: Prefix } = splitS3Address(address);
  const { Contents = [], NextContinuationToken } = await send((s3, payer) =>
    s3.send(new ListObjectsV2Command({ ...payer, Bucket, Prefix, ContinuationToken: page }), {
      abortSignal: signal,
    }),
  );
  return { keys: Contents.flatMap(({ Key }) => Key ?? []), nextPage: NextContinuationToken };
}
