// Tells addresses from paths, and shows them without their secrets.
import { unescape as percentDecode } from 'node:querystring';

/** Names of parameters such as X-Amz-Signature, sig and token. */
const SECRET_PARAMETER = /sig|token|key|credential|secret|auth|pass|policy|code|jwt/i;

export function isRemote(path: string): boolean {
  return /^(https?|s3):\/\//i.test(path);
}

export function isS3(address: string): boolean {
  return /^s3:/i.test(address);
}

/** A key is taken as it is written, as the AWS command line does. */
export function splitS3Address(address: string): { bucket: string; key: string } {
  const [bucket, ...key] = address.slice('s3://'.length).split('/');
  return { bucket, key: key.join('/') };
}

/** Without a user, a password and a query, any of which may be a secret. A path stays as it is. */
export function shownAddress(path: string): string {
  if (!isRemote(path)) return path;
  const withoutUser = path.replace(/^(\w+:\/\/)[^/]*@/, '$1');
  return isS3(path) ? withoutUser : withoutUser.replace(/[?#].*/s, '');
}

/** What names and dates are read from: an address's folders and file, decoded. */
export function plainPathOf(path: string): string {
  if (!isRemote(path)) return path;
  const shown = shownAddress(path);
  return isS3(path) ? shown.slice('s3:/'.length) : percentDecode(shown.replace(/^\w+:\/\/[^/]*/, '')) || '/';
}

export function holdsCredentials(address: string): boolean {
  if (/^\w+:\/\/[^/]*@/.test(address)) return true;
  return (
    !isS3(address) &&
    URL.canParse(address) &&
    [...new URL(address).searchParams.keys()].some((name) => SECRET_PARAMETER.test(name))
  );
}
