// Sets text on a sheet. The font comes as one file for each script, so a line is set in runs.
import { fileURLToPath } from 'node:url';
import type { Font } from 'opentype.js';
import type { Point } from '../../geo/box.js';
import { loadFont } from '../../raster/font.js';
import type { Pdf } from '../../render/pdf/geospatial-page.js';

const SCRIPTS = ['latin', 'latin-ext', 'cyrillic', 'greek', 'vietnamese'];
const PLACEHOLDER = '?';

interface Run {
  readonly file: string;
  text: string;
}

export class Lettering {
  /** The characters that the font lacks. */
  readonly missing = new Set<string>();
  private readonly fonts = new Map<string, Font>();
  private readonly files = SCRIPTS.map((script) =>
    fileURLToPath(new URL(`../../fonts/inter-${script}-400-normal.woff`, import.meta.url)),
  );

  constructor(private readonly pdf: Pdf) {}

  widthOf(text: string, points: number): number {
    return this.runsOf(text).reduce(
      (sum, run) => sum + this.pdf.font(run.file, points).widthOfString(run.text),
      0,
    );
  }

  /** `align` is the share of its width that lies left of the point on its baseline. */
  write(text: string, [x, y]: Point, points: number, align: number = 0): void {
    let left = x - align * this.widthOf(text, points);
    for (const run of this.runsOf(text)) {
      this.pdf.font(run.file, points).text(run.text, left, y, { lineBreak: false, baseline: 'alphabetic' });
      left += this.pdf.widthOfString(run.text);
    }
  }

  /** Breaks at spaces, and inside a word only if that is longer than a line. */
  wrap(text: string, points: number, width: number): string[] {
    const fits = (line: string): boolean => this.widthOf(line.trimEnd(), points) <= width;
    const lines: string[] = [];
    for (const word of text.match(/\S+\s*/g) ?? []) {
      for (const piece of fits(word) ? [word] : word) {
        if (lines.length > 0 && fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
        else lines.push(piece);
      }
    }
    return lines.map((line) => line.trimEnd());
  }

  private fileWith(character: string): string | undefined {
    return this.files.find((file) => {
      const font = this.fonts.get(file) ?? loadFont(file);
      this.fonts.set(file, font);
      return font.charToGlyphIndex(character) > 0;
    });
  }

  private runsOf(text: string): Run[] {
    const runs: Run[] = [];
    for (const character of text.normalize('NFC').replace(/\p{Cc}/gu, ' ')) {
      const file = this.fileWith(character);
      if (!file) this.missing.add(character);
      const run = file ? { file, text: character } : { file: this.files[0], text: PLACEHOLDER };
      if (runs.at(-1)?.file === run.file) runs[runs.length - 1].text += run.text;
      else runs.push(run);
    }
    return runs;
  }
}
