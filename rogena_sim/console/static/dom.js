// Small helpers for the page. Text goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** The children of a description list, from [name, value, class] rows. */
export function terms(rows) {
  return rows.flatMap(([name, value, className = ""]) => [element("dt", {}, name), element("dd", { className }, value)]);
}

let noticeTimer;
export function notify(text) {
  const notice = byId("notice");
  notice.textContent = text;
  notice.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), 4000);
}

const style = getComputedStyle(document.documentElement);
const names = "screen line text dim direct rerouted conflict proposal moved alert margin area grid grid-major land coast border sector sector-line sector-faint region airport wind".split(" ");
export const colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));

/** The context of a canvas, cleared, sharp on any display, and measured in CSS pixels. */
export function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio;
  if (canvas.width !== Math.round(width * ratio)) canvas.width = Math.round(width * ratio);
  if (canvas.height !== Math.round(height * ratio)) canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

/** Stroke each list of [x, y] points as a line. */
export function strokeLines(pen, lines, colour, { width = 1, dash = [], alpha = 1 } = {}) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dash);
  for (const line of lines) {
    pen.beginPath();
    for (const [x, y] of line) pen.lineTo(x, y);
    pen.stroke();
  }
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

export function write(pen, text, x, y, colour, align = "left") {
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  pen.fillText(text, x, y);
}

export function signed(value, digits) {
  const size = Math.abs(value).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return `${value < 0 && /[1-9]/.test(size) ? "−" : "+"}${size}`;
}

export const level = (feet) => String(Math.round(feet / 100)).padStart(3, "0");
