// Labels of a line or two that keep off each other. Zooming in makes room for those that were left out.

import { colours, strokeLines, write } from "./dom.js";

const LINE_PX = 12;
const SPACE_PX = 5;
const LEADERS_PX = [0, 12, 26, 42, 60, 80];

export class Labels {
  /** They keep within the `width` and `height` of the canvas, and clear of those of a layer `below`. */
  constructor(pen, width, height, below = null) {
    Object.assign(this, { pen, width, height });
    this.taken = [...(below?.taken ?? [])];
  }

  reserve(left, top, width, height) {
    this.taken.push({ left, top, width, height });
  }

  /** At the first free corner of a point. A `needed` label has a backing, and may lie farther off on a leader line. */
  beside(x, y, gap, lines, tones, needed = false) {
    const { pen } = this;
    const { width, height } = this.#size(lines);
    const cornersAt = (off) => [[off, -off - height], [off, off], [-off - width, -off - height], [-off - width, off]];
    const offsets = (needed ? LEADERS_PX : [0]).flatMap((leader) => cornersAt(gap + leader));
    const spots = offsets.map(([dx, dy]) => [Math.round(x + dx), Math.round(y + dy)]);
    const chosen = spots.findIndex(([left, top]) => this.#isFree(left, top, width, height));
    if (chosen < 0) return;
    const [left, top] = spots[chosen];
    const nearSide = left < x ? left + width : left;
    if (chosen >= 4) strokeLines(pen, [[[x, y], [nearSide, top < y ? top + height : top]]], tones[0], { alpha: 0.6 });
    if (needed) {
      pen.fillStyle = `${colours.screen}d0`;
      pen.fillRect(left - 1, top, width + 2, height + 1);
    }
    this.reserve(left - SPACE_PX, top, width + 2 * SPACE_PX, height);
    lines.forEach((line, row) => write(pen, line, nearSide, top + (row + 1) * LINE_PX - 2, tones[row], left < x ? "right" : "left"));
  }

  /** Returns whether there was room. */
  centred(x, y, lines, tone) {
    const { width, height } = this.#size(lines);
    if (!this.#isFree(x - width / 2, y - height / 2, width, height)) return false;
    this.reserve(x - width / 2 - SPACE_PX, y - height / 2, width + 2 * SPACE_PX, height);
    lines.forEach((line, row) => write(this.pen, line, x, y - height / 2 + (row + 1) * LINE_PX - 2, tone, "center"));
    return true;
  }

  #size(lines) {
    const width = Math.ceil(Math.max(...lines.map((line) => this.pen.measureText(line).width)));
    return { width, height: lines.length * LINE_PX };
  }

  #isFree(left, top, width, height) {
    if (left < 0 || top < 0 || left + width > this.width || top + height > this.height) return false;
    return this.taken.every((box) => left >= box.left + box.width || box.left >= left + width || top >= box.top + box.height || box.top >= top + height);
  }
}
