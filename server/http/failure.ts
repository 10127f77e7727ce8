// Turns any error into a status and a message for the client.
import type { FastifyReply } from 'fastify';
import type { ExceptionCode, ExceptionReport } from '../../capabilities/exceptions.js';
import { plainLine } from '../../capabilities/plain-line.js';
import { LinkedFileError } from '../../render/linked-tiles.js';
import { CorruptTileError, StaleCatalogError, StoreUnavailableError } from '../../tilestore/errors.js';

/** A refusal whose message is meant for the client. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The message names the parameter and says what would work. */
export class ParameterError extends HttpError {
  constructor(
    readonly locator: string,
    message: string,
    readonly code: ExceptionCode = 'InvalidParameterValue',
  ) {
    super(400, message);
  }
}

export interface Failure extends ExceptionReport {
  readonly status: number;
}

const RETRY_AFTER_SECONDS = 1;
const LONGEST_QUOTE = 80;

/** A client's own text, for a message. */
export function quoted(text: string): string {
  return `"${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text}"`;
}

function describe(error: unknown): Failure {
  if (error instanceof ParameterError) return { ...error, message: error.message };
  if (error instanceof HttpError) return { status: error.status, message: error.message };
  if (error instanceof CorruptTileError) return { status: 500, message: error.message };
  if (error instanceof LinkedFileError) return { status: error.mayPass ? 503 : 502, message: error.message };
  if (error instanceof StaleCatalogError) return { status: 503, message: error.message };
  // The store's own message has its host or its path.
  if (error instanceof StoreUnavailableError)
    return { status: 503, message: 'The store is not answering. Try again shortly.' };
  const { statusCode = 500, message } = error as { statusCode?: number; message: string };
  if (statusCode < 500) return { status: statusCode, message };
  return { status: 500, message: 'The server failed. Its log has the cause.' };
}

/** Says what to tell the client, logs what is not the client's doing, and makes the reply uncacheable. */
export function beginFailure(reply: FastifyReply, error: unknown): Failure {
  const described = describe(error);
  // A client's text comes back in the message, and curl hands that to a terminal.
  const failure = { ...described, message: plainLine(described.message) };
  if (failure.status >= 500 && !(error instanceof HttpError)) {
    reply.log.error({ err: error, url: reply.request.url }, 'request failed');
  }
  reply
    .removeHeader('etag')
    .removeHeader('content-encoding')
    .header('cache-control', 'no-store')
    .code(failure.status);
  if (failure.status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
  return failure;
}

export function sendTextFailure(reply: FastifyReply, error: unknown): void {
  const { message } = beginFailure(reply, error);
  reply.type('text/plain; charset=utf-8').send(`${message}\n`);
}
