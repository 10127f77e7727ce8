// Capabilities can be tens of megabytes, and their links differ with each key and host name. So each layer's part
// is written once, with slots for its links, and the slots are filled as a document is sent.
import { createHash, hash, randomUUID } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Pause } from '../raster/bitmap.js';
import { SieveCache } from '../runtime/sieve-cache.js';
import type { Layer } from '../tilestore/catalog.js';
import type { LinkTo } from './service.js';
import { element, type XmlContent, type XmlElement, xmlLines } from './xml.js';

/** Random, so that no title can pass for a slot. */
const MARK = `slot-${randomUUID()}`;
/** XML cannot hold this character, and unlike the mark it is the same in every worker. */
const SLOT_EDGE = '\0';
/** About 15,000 layers. */
const PARTS_BYTES = 16 * 2 ** 20;
const SPACES_PER_DEPTH = 2;

/** Stands in the frame where the layers go. */
export const LAYERS_SLOT: XmlElement = element(MARK);

export const linkSlot: LinkTo = (path) => `${MARK}${encodeURIComponent(path)}${MARK}`;

export interface ListedLayer {
  readonly layer: Layer;
  /** All else that its element depends on, besides the server's settings. */
  readonly variant: string;
  write(): XmlContent;
}

/** A document whose links are slots. */
export interface Outline {
  /** All but the layers. */
  readonly frame: string;
  readonly layers: readonly ListedLayer[];
}

interface Part {
  readonly deflated: Buffer;
  readonly length: number;
  readonly digest: string;
}

function partOf(markedText: string): Part {
  const text = markedText.replaceAll(MARK, SLOT_EDGE);
  // A copy, since zlib's result is a slice of a far larger buffer.
  const deflated = Buffer.from(deflateRawSync(text));
  return { deflated, length: text.length, digest: hash('sha1', text, 'base64') };
}

function attributeText(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}

/**
 * With the revisions, so that a change makes a new key and nothing is invalidated. An access key may hide some of a
 * group's members, or a layer that has the name of another's year. So each is named in full.
 */
function keyOf({ layer, variant }: ListedLayer): string {
  const versions = [layer, ...layer.members.map((member) => member.layer)];
  return `${variant} ${versions.map(({ id, name, revision }) => `${id}/${name}@${revision}`).join(' ')}`;
}

export class Template {
  /** In characters, give or take the links. */
  readonly length: number = 0;
  /** Of all but the links. */
  readonly digest: string;

  constructor(private readonly parts: readonly Part[]) {
    const digest = createHash('sha1');
    for (const part of parts) {
      digest.update(part.digest);
      this.length += part.length;
    }
    this.digest = digest.digest('base64');
  }

  /** The document, a part at a time. */
  *fill(linkTo: LinkTo): Generator<string> {
    for (const { deflated } of this.parts) {
      const pieces = inflateRawSync(deflated).toString().split(SLOT_EDGE);
      for (let slot = 1; slot < pieces.length; slot += 2)
        pieces[slot] = attributeText(linkTo(decodeURIComponent(pieces[slot])));
      yield pieces.join('');
    }
  }
}

/** For one server. After an import it writes only the layer that has changed. */
export class TemplateWriter {
  private readonly parts = new SieveCache<Part>(PARTS_BYTES);

  async write({ frame, layers }: Outline, pause: Pause): Promise<Template> {
    const [head, indent, tail] = frame.split(new RegExp(`^( *)<${MARK}/>\\n`, 'm'));
    const parts = [partOf(head)];
    for (const listed of layers) {
      parts.push(this.partOfLayer(listed, indent.length / SPACES_PER_DEPTH));
      await pause();
    }
    parts.push(partOf(tail));
    return new Template(parts);
  }

  private partOfLayer(listed: ListedLayer, depth: number): Part {
    const key = keyOf(listed);
    const known = this.parts.get(key);
    if (known) return known;
    const part = partOf(xmlLines(listed.write(), depth));
    this.parts.keep(key, part, part.deflated.length);
    return part;
  }
}
