// The radar screen. A `frame` is what main.js has worked out for one moment.

import { cleared, colours, level, strokeLines, write } from "./dom.js";
import { Labels } from "./labels.js";
import { alertZone } from "./zones.js";

export function drawRadar(view, scene, frame) {
  view.measure();
  const { pen } = cleared(view.canvas);
  const labels = new Labels(pen);
  drawGrid(pen, view, scene.grid_nm);
  for (const area of frame.areas) drawArea(pen, view, area, labels);
  if (frame.own) drawAlertZone(pen, view, scene, frame);
  for (const state of frame.shown) drawRoute(pen, view, state, frame);
  if (frame.case) drawCase(pen, view, frame.case);
  drawAircraft(pen, view, scene, frame, labels);
  drawScale(pen, view);
}

function drawGrid(pen, view, spacing) {
  const [[west, north], [east, south]] = [view.toPlane(0, 0), view.toPlane(view.width, view.height)];
  while (spacing * view.scale < 9) spacing *= 4;
  for (const [step, colour] of [[spacing, colours.grid], [4 * spacing, colours["grid-major"]]]) {
    pen.fillStyle = colour;
    for (let x = Math.ceil(west / step) * step; x < east; x += step) pen.fillRect(Math.round(view.toScreen(x, 0)[0]), 0, 1, view.height);
    for (let y = Math.ceil(south / step) * step; y < north; y += step) pen.fillRect(0, Math.round(view.toScreen(0, y)[1]), view.width, 1);
  }
}

function trace(pen, view, rings) {
  pen.beginPath();
  for (const ring of rings) {
    pen.moveTo(...view.toScreen(...ring[0]));
    for (const point of ring) pen.lineTo(...view.toScreen(...point));
    pen.closePath();
  }
}

function drawArea(pen, view, { name, rings, levels: [lower, upper] }, labels) {
  trace(pen, view, rings);
  Object.assign(pen, { fillStyle: `${colours.area}22`, strokeStyle: colours.area, lineWidth: 1 });
  pen.fill("evenodd");
  pen.stroke();
  const middle = (axis) => rings[0].slice(1).reduce((sum, point) => sum + point[axis], 0) / (rings[0].length - 1);
  const [x, y] = view.toScreen(middle(0), middle(1));
  const levels = `${lower > 0 ? `FL${level(lower * 100)}` : "GND"} to ${upper === null ? "UNL" : `FL${level(upper * 100)}`}`;
  labels.centred(x, y, [name, levels], colours.area);
}

function drawAlertZone(pen, view, scene, { own, lookAhead }) {
  trace(pen, view, [alertZone(scene, own, lookAhead).outline]);
  Object.assign(pen, { fillStyle: `${colours.alert}20`, strokeStyle: `${colours.alert}20`, lineJoin: "round" });
  pen.lineWidth = scene.separation.horizontal_nm * view.scale;
  pen.stroke();
  pen.fill();
}

/** The colour of a flight that stands out, or undefined. */
function emphasis({ flight: { id } }, frame) {
  if (frame.inConflict.has(id)) return colours.conflict;
  if (id === frame.own?.flight.id) return frame.case?.flight.id === id ? colours.proposal : "#ffffff";
  return frame.touching.has(id) ? colours.alert : undefined;
}

const plain = ({ flight }) => (flight.rerouted ? colours.rerouted : colours.direct);

function drawRoute(pen, view, state, frame) {
  if (state.flight === frame.case?.flight) return;
  const line = [view.toScreen(state.x, state.y), ...view.line(state.flight.path.slice(state.row))];
  const colour = frame.touching.has(state.flight.id) && !frame.inConflict.has(state.flight.id) ? undefined : emphasis(state, frame);
  const faint = frame.case || frame.shown.length > 100 ? 0.2 : 0.4;
  strokeLines(pen, [line], colour ?? plain(state), { dash: [2, 5], alpha: colour ? 1 : faint });
}

function drawCase(pen, view, { flight, blocked_by, rejected, routes }) {
  strokeLines(pen, rejected.map((path) => view.line(path)), colours.dim, { alpha: 0.6 });
  strokeLines(pen, [view.line(flight.path)], colours.conflict, { dash: [7, 4] });
  for (const { at } of [...blocked_by, ...routes.flatMap((route) => route.conflicts)]) {
    const [x, y] = view.toScreen(...at);
    strokeLines(pen, [[[x - 5, y - 5], [x + 5, y + 5]], [[x - 5, y + 5], [x + 5, y - 5]]], colours.conflict, { width: 2 });
  }
  routes.forEach((route, index) => {
    const colour = index ? colours.moved : colours.proposal;
    strokeLines(pen, [view.line(route.path)], colour, { width: 2 });
    pen.fillStyle = colour;
    for (const point of route.waypoints) {
      const [x, y] = view.toScreen(point.x_nm, point.y_nm);
      pen.fillRect(x - 3, y - 3, 6, 6);
    }
  });
}

export function trend(fpm) {
  return fpm > 50 ? "↑" : fpm < -50 ? "↓" : " ";
}

function drawAircraft(pen, view, scene, frame, labels) {
  const radius = (scene.separation.horizontal_nm / 2) * view.scale;
  const inSight = ({ at: [x, y] }) => x > -radius && y > -radius && x < view.width + radius && y < view.height + radius;
  const marks = frame.shown.map((state) => ({ state, at: view.toScreen(state.x, state.y), stressed: emphasis(state, frame) })).filter(inSight);
  for (const { at: [x, y] } of marks) labels.reserve(x - 3, y - 3, 6, 6);
  for (const { state, at: [x, y], stressed } of marks.sort((a, b) => !a.stressed - !b.stressed)) {
    const colour = stressed ?? plain(state);
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: stressed ? 1.6 : 1, globalAlpha: stressed ? 1 : 0.45 });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.moveTo(x, y);
    pen.lineTo(...view.toScreen(state.x + 30 * state.vx, state.y + 30 * state.vy));
    pen.stroke();
    pen.globalAlpha = stressed || !frame.case ? 1 : 0.6;
    pen.fillRect(x - 2, y - 2, 4, 4);
    const lines = [state.flight.callsign.slice(0, 12), `${level(state.ft)}${trend(state.fpm)} ${Math.round(state.kt)}`];
    labels.beside(x, y, Math.min(radius * 0.7 + 1, 26), lines, [colour, stressed ?? colours.dim], Boolean(stressed));
  }
  pen.globalAlpha = 1;
}

function drawScale(pen, view) {
  const nm = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((each) => each * view.scale >= 60) ?? 1000;
  const [left, right, y] = [14, 14 + nm * view.scale, view.height - 12];
  strokeLines(pen, [[[left, y - 5], [left, y], [right, y], [right, y - 5]]], colours.text);
  write(pen, `${nm} NM`, (left + right) / 2, y - 5, colours.text, "center");
}
