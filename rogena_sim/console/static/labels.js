// Labels of a line or two that keep off each other. Zooming in makes room for those that were left out.

import { write } from "./dom.js";

const LINE_PX = 12;

export class Labels {
  #taken = [];

  constructor(pen) {
    this.pen = pen;
  }

  reserve(left, top, width, height) {
    this.#taken.push({ left, top, width, height });
  }

  /** At the first free corner of a point. Where none is free, only a `needed` label is drawn. */
  beside(x, y, gap, lines, tones, needed) {
    const [width, height] = this.#size(lines);
    const corners = [[gap, -gap - height], [gap, gap], [-gap - width, -gap - height], [-gap - width, gap]];
    const spots = corners.map(([dx, dy]) => [Math.round(x + dx), Math.round(y + dy)]);
    const spot = spots.find((each) => this.#isFree(...each, width, height)) ?? (needed ? spots[0] : undefined);
    if (!spot) return;
    const [left, top] = spot;
    this.reserve(left, top, width, height);
    const [anchor, align] = left < x ? [left + width, "right"] : [left, "left"];
    lines.forEach((line, row) => write(this.pen, line, anchor, top + (row + 1) * LINE_PX - 2, tones[row], align));
  }

  centred(x, y, lines, tone) {
    const [width, height] = this.#size(lines);
    if (!this.#isFree(x - width / 2, y - height / 2, width, height)) return;
    this.reserve(x - width / 2, y - height / 2, width, height);
    lines.forEach((line, row) => write(this.pen, line, x, y - height / 2 + (row + 1) * LINE_PX - 2, tone, "center"));
  }

  #size(lines) {
    return [Math.ceil(Math.max(...lines.map((line) => this.pen.measureText(line).width))), lines.length * LINE_PX];
  }

  #isFree(left, top, width, height) {
    return this.#taken.every((box) => left >= box.left + box.width || box.left >= left + width || top >= box.top + box.height || box.top >= top + height);
  }
}
