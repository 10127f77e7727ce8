// Reads S3 through AWS's own library.
import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  ListObjectsV2Command,
  type S3Client,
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
import { s3Client, s3ClientAfterRefusal } from './s3-client.js';

const ACCESS_ADVICE =
  'Check the AWS credentials. For a bucket that charges its readers, set AWS_REQUEST_PAYER=requester. For a public one, set AWS_NO_SIGN_REQUEST=YES.';
/** These refusals say nothing of whether the file is there. */
const BAD_CREDENTIALS = [
  'ExpiredToken',
  'InvalidAccessKeyId',
  'InvalidToken',
  'RequestTimeTooSkewed',
  'SignatureDoesNotMatch',
  'TokenRefreshRequired',
];

function isRefusal(error: unknown): boolean {
  const { name, $response } = error as S3ServiceException;
  return BAD_CREDENTIALS.includes(name) || $response?.statusCode === 401 || $response?.statusCode === 403;
}

function explained(error: unknown): unknown {
  const { name, $response: response } = error as S3ServiceException;
  if (!response || !(error instanceof S3ServiceException || response.statusCode >= 400)) return error;
  if (name === 'NoSuchBucket')
    return new UnreadableFileError('there is no such bucket. Check its name, and AWS_ENDPOINT_URL.', {
      isMissing: true,
    });
  if (BAD_CREDENTIALS.includes(name))
    return new UnreadableFileError(
      `access was refused (status ${response.statusCode}, ${name}). Renew or correct the AWS credentials, and check the clock.`,
    );
  // The library makes up a name where the answer has no code.
  const code = /^(?!Unknown|Error$)[A-Za-z]{1,60}$/.test(name) ? name : undefined;
  const answer = { status: response.statusCode, header: (header: string) => response.headers[header] };
  return errorOfStatus(answer, ACCESS_ADVICE, code);
}

async function send<Result>(
  call: (s3: S3Client, payer: { RequestPayer?: 'requester' }) => Promise<Result>,
): Promise<Result> {
  const isPaying = /^requester$/i.test(process.env.AWS_REQUEST_PAYER ?? '');
  const callWith = (client: S3Client): Promise<Result> =>
    call(client, isPaying ? { RequestPayer: 'requester' } : {});
  const client = await s3Client();
  try {
    return await callWith(client);
  } catch (error) {
    const renewed = isRefusal(error) ? await s3ClientAfterRefusal() : client;
    if (renewed === client) throw explained(error);
    return callWith(renewed).catch((again: unknown) => {
      throw explained(again);
    });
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
