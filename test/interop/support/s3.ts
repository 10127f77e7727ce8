// An S3 server on loopback: s3rver, behind a proxy that checks signatures, which s3rver does not.
import { spawn } from 'node:child_process';
import { createHmac, hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { createRequire } from 'node:module';
import { freePort } from '../../../server/process/free-port.js';
import { scratchFolder, scratchPath } from '../../support/scratch.js';

export const [ACCESS_KEY, SECRET_KEY] = ['AKIDTERRAWMS', 'a-secret-of-this-test'];

/** By AWS's description of Signature Version 4. */
function isSigned({ method, url, headers }) {
  const fields = /Credential=(\w+)\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(headers.authorization);
  if (fields?.[1] !== ACCESS_KEY) return false;
  const [, , scope, names, signature] = fields;
  const [path, query = ''] = url.split('?');
  const lines = names.split(';').map((name) => `${name}:${headers[name]}\n`);
  const canonical = [method, path, query.split('&').sort().join('&'), lines.join(''), names];
  const digest = hash('sha256', [...canonical, headers['x-amz-content-sha256']].join('\n'));
  const text = ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, digest].join('\n');
  const sign = (key, data) => createHmac('sha256', key).update(data).digest();
  return [...scope.split('/'), text].reduce(sign, `AWS4${SECRET_KEY}`).toString('hex') === signature;
}

/** Anyone may read the bucket "open". "closed" needs a signature, and "paid" needs consent to pay as well. */
export async function startS3(t) {
  const port = await freePort();
  const buckets = ['open', 'closed', 'paid'].flatMap((name) => ['--configure-bucket', name]);
  const program = createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js');
  // Its continuation tokens use DES.
  const command = ['--openssl-legacy-provider', program, '-a', '127.0.0.1', '-p', String(port)];
  const child = spawn(process.execPath, [...command, '-d', scratchFolder(), '-s', ...buckets]);
  t.teardown(() => child.kill());
  await once(child.stdout, 'data');

  const proxy = createServer((request, response) => {
    if (s3.fault?.(request, response)) return;
    const { url, headers } = request;
    const { authorization, ...others } = headers;
    const isPaidFor = !url.startsWith('/paid') || headers['x-amz-request-payer'] === 'requester';
    if (!isPaidFor || (authorization ? !isSigned(request) : !url.startsWith('/open'))) {
      response.writeHead(403).end('<Error><Code>AccessDenied</Code></Error>');
      return;
    }
    const path = url.includes('list-type') ? `${url}&max-keys=2` : url;
    forward({ host: '127.0.0.1', port, path, headers: others }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    )
      .on('error', () => response.destroy())
      .end();
  });
  await once(proxy.listen(0, '127.0.0.1').unref(), 'listening');
  const ownVariables = Object.keys(process.env).filter((name) => name.startsWith('AWS_'));
  const s3 = {
    /** With no credentials, not even the developer's. */
    env: {
      ...Object.fromEntries(ownVariables.map((name) => [name, undefined])),
      AWS_ENDPOINT_URL: `http://127.0.0.1:${proxy.address().port}`,
      AWS_CONFIG_FILE: scratchPath('config'),
      AWS_SHARED_CREDENTIALS_FILE: scratchPath('credentials'),
    },
    async put(path, body) {
      const { ok } = await fetch(
        `http://127.0.0.1:${port}/${path.split('/').map(encodeURIComponent).join('/')}`,
        {
          method: 'PUT',
          body,
        },
      );
      if (!ok) throw new Error(`${path} was not stored.`);
    },
  };
  return s3;
}
