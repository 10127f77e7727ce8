import { type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyHttpOptions, FastifyInstance } from 'fastify';
import type { ServerConfig } from '../config.js';
import { HttpError } from './failure.js';

/** For the headers, besides the URL. */
const HEADER_BYTES = 16_384;

function urlTooLong({ maxUrlBytes }: ServerConfig): string {
  return `The URL is over this server's limit of ${maxUrlBytes} bytes (--max-url-bytes). Shorten it, or POST the query.`;
}

/** Node refuses these before there is a request, and Fastify would answer in JSON. */
function refuseConnection(config: ServerConfig, { code }: NodeJS.ErrnoException, socket: Socket): void {
  const refusals: Record<string, [number, string]> = {
    HPE_HEADER_OVERFLOW: [431, `${urlTooLong(config)} Or else the headers are over ${HEADER_BYTES} bytes.`],
    ERR_HTTP_REQUEST_TIMEOUT: [
      408,
      `The request took over this server's limit of ${config.clientTimeout} s (--client-timeout).`,
    ],
  };
  const [status, message] = refusals[code ?? ''] ?? [
    400,
    'The request is not valid HTTP. Percent-encode any spaces in the URL.',
  ];
  if (socket.writable) {
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nCache-Control: no-store\r\n` +
        `Content-Type: text/plain\r\nContent-Length: ${message.length + 1}\r\n\r\n${message}\n`,
    );
  }
  socket.destroy();
}

export function connectionOptions(config: ServerConfig): FastifyHttpOptions<Server> {
  const clientTimeoutMs = Math.ceil(config.clientTimeout * 1000);
  return {
    bodyLimit: config.maxBodyBytes,
    requestTimeout: clientTimeoutMs,
    // A socket is also silent while its map is drawn.
    connectionTimeout: clientTimeoutMs + Math.ceil(config.renderTimeout * 1000),
    http: {
      maxHeaderSize: config.maxUrlBytes + HEADER_BYTES,
      headersTimeout: clientTimeoutMs,
      requestTimeout: clientTimeoutMs,
      connectionsCheckingInterval: 1000,
    },
    clientErrorHandler: (error, socket) => refuseConnection(config, error, socket),
  };
}

/** Node never closes a response that was waiting behind another on a connection that dropped. */
export function closeWithSocket({ socket }: IncomingMessage, response: ServerResponse): void {
  if (response.socket) return;
  const close = (): void => void response.destroy().emit('close');
  if (socket.destroyed) close();
  socket.setMaxListeners(0).once('close', close);
  response.once('socket', () => socket.off('close', close));
}

export function limitRequests(app: FastifyInstance, config: ServerConfig): void {
  app.addHook('onRequest', (request, _reply, done) => {
    done(request.url.length > config.maxUrlBytes ? new HttpError(414, urlTooLong(config)) : undefined);
  });
  app.addHook('onError', (_request, _reply, error, done) => {
    if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
      error.message = `The body is over this server's limit of ${config.maxBodyBytes} bytes (--max-body-bytes).`;
    }
    done();
  });
  app.server.prependListener('request', closeWithSocket);
}
