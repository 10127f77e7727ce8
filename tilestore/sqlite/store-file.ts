// Tells a store from other files, without the driver.

/** "TWMS". */
export const APPLICATION_ID = 0x54574d53;
export const SQLITE_HEADER_BYTES = 100;
/** SQLite's file format, section 1.3. */
const APPLICATION_ID_OFFSET = 68;

export function isStoreHeader(header: Buffer): boolean {
  const isSqlite = header.toString('latin1', 0, 16) === 'SQLite format 3\0';
  return isSqlite && header.readUInt32BE(APPLICATION_ID_OFFSET) === APPLICATION_ID;
}
