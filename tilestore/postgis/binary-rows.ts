// Lets `pg` take rows in binary. It can ask for them, but its parser reads every field as UTF-8, which destroys a tile.
// As hexadecimal text a tile is twice as long. A binary COPY would do, but it is planned anew each time.
import { EventEmitter } from 'node:events';
import type pg from 'pg';

/** A message is a byte for its kind, and a length that counts itself (PostgreSQL's manual, "Message Formats"). */
const HEADER = { lengthAt: 1, bytes: 5 };
const DATA_ROW = 'D'.charCodeAt(0);
const NULL_LENGTH = -1;

/** The part of pg's Connection that its types leave out. It is given the socket, once any TLS has begun. */
interface ListeningConnection extends pg.Connection {
  attachListeners(stream: EventEmitter): void;
}

/** Of the message that begins the bytes. Until its header is whole, the length of that. */
function messageLengthOf(bytes: Buffer): number {
  return bytes.length < HEADER.bytes ? HEADER.bytes : HEADER.lengthAt + bytes.readUInt32BE(HEADER.lengthAt);
}

/** Takes a stream's chunks, and gives whole messages. It copies only those that span chunks. */
export function messageSplitter(onMessage: (message: Buffer) => void): (chunk: Buffer) => void {
  let parts: Buffer[] = [];
  let missingBytes = 0;
  const take = (bytes: Buffer): void => {
    let rest = bytes;
    while (rest.length > 0) {
      const length = messageLengthOf(rest);
      if (length > rest.length) {
        parts = [rest];
        missingBytes = length - rest.length;
        return;
      }
      onMessage(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
  };
  return (chunk) => {
    let rest = chunk;
    while (missingBytes > 0 && rest.length > 0) {
      const part = rest.subarray(0, missingBytes);
      rest = rest.subarray(part.length);
      parts.push(part);
      missingBytes -= part.length;
      if (missingBytes === 0) take(Buffer.concat(parts.splice(0)));
    }
    take(rest);
  };
}

function fieldsOf(row: Buffer): (Buffer | null)[] {
  const fields: (Buffer | null)[] = [];
  // Two bytes count the fields. Each is its length and then its bytes.
  let at = HEADER.bytes + 2;
  while (at < row.length) {
    const length = row.readInt32BE(at);
    at += 4;
    fields.push(length === NULL_LENGTH ? null : row.subarray(at, at + length));
    at += Math.max(length, 0);
  }
  return fields;
}

/** Call it before the client connects. Every message but a binary row still goes through pg's parser. */
export function allowBinaryRows(client: pg.Client): void {
  const connection = client.connection as ListeningConnection;
  const attachParser = connection.attachListeners.bind(connection);
  let isBinary = false;
  connection.on('rowDescription', ({ fields }: { fields: pg.FieldDef[] }) => {
    isBinary = fields[0]?.format === 'binary';
  });
  connection.attachListeners = (stream) => {
    const forParser = new EventEmitter();
    attachParser(forParser);
    const onMessage = (message: Buffer): void => {
      if (isBinary && message[0] === DATA_ROW) connection.emit('dataRow', { fields: fieldsOf(message) });
      else forParser.emit('data', message);
    };
    stream.on('data', messageSplitter(onMessage));
  };
}
