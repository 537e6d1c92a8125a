// The traffic on the radar screen, over the ground's canvas. A `frame` is what main.js has worked out for one moment.

import { cleared, colours, level, strokeLines } from "./dom.js";
import { trace } from "./ground.js";
import { Labels } from "./labels.js";
import { drawMargins } from "./margins.js";
import { alertZone } from "./zones.js";

// With more flights in sight than these, routes and then labels would only hide the traffic.
const MOST_WITH_ROUTES = 200;
const MOST_WITH_LABELS = 350;
const LEAST_RING_PX = 2.5;
const VECTOR_S = 30;

/** Returns whether labels were left out because too many flights are in sight. */
export function drawRadar(view, scene, frame, groundLabels) {
  const { pen } = cleared(view.canvas);
  const labels = new Labels(pen, view.width, view.height, groundLabels);
  const marks = marksInSight(view, scene, frame);
  if (frame.own) drawAlertZone(pen, view, scene, frame);
  const routed = marks.length > MOST_WITH_ROUTES ? [] : marks.map((mark) => mark.state);
  for (const state of new Set(frame.own ? [...routed, frame.own] : routed)) drawRoute(pen, view, state, frame, marks.length);
  if (frame.own && scene.margins) drawMargins(labels, view, scene, frame.pathOf(frame.own.flight), frame.time);
  if (frame.case) drawCase(pen, view, frame.case);
  const crowded = marks.length > MOST_WITH_LABELS;
  for (const group of Map.groupBy(marks, (mark) => `${mark.colour} ${mark.stressed}`).values()) drawSymbols(pen, view, group, frame, crowded);
  drawLabels(labels, crowded ? marks.filter((mark) => mark.stressed) : marks, frame);
  return crowded;
}

/** How each flight in sight is drawn. Those that stand out come last, so that they lie on top. */
function marksInSight(view, scene, frame) {
  const marks = [];
  for (const state of frame.shown) {
    const x = view.left(state.x);
    const y = view.top(state.y);
    const radius = (scene.separation.horizontal_nm / 2) * view.scale * scene.stretch(state.x, state.y);
    if (x < -radius || y < -radius || x > view.width + radius || y > view.height + radius) continue;
    const stress = emphasis(state, frame);
    marks.push({ state, x, y, radius, stressed: Boolean(stress), colour: stress ?? plain(state) });
  }
  return [...marks.filter((mark) => !mark.stressed), ...marks.filter((mark) => mark.stressed)];
}

function drawAlertZone(pen, view, scene, { own, lookAhead }) {
  trace(pen, view, [alertZone(scene, own, lookAhead).outline]);
  pen.closePath();
  Object.assign(pen, { fillStyle: `${colours.alert}20`, strokeStyle: `${colours.alert}20`, lineJoin: "round" });
  pen.lineWidth = scene.separation.horizontal_nm * view.scale * scene.stretch(own.x, own.y);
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

function drawRoute(pen, view, state, frame, inSight) {
  if (state.flight.id === frame.case?.flight.id) return;
  const line = [view.toScreen(state.x, state.y), ...view.line(state.flight.path.slice(state.row))];
  const stress = state === frame.own || frame.inConflict.has(state.flight.id) ? emphasis(state, frame) : undefined;
  const faint = frame.case || inSight > 100 ? 0.2 : 0.4;
  strokeLines(pen, [line], stress ?? plain(state), { dash: [2, 5], alpha: stress ? 1 : faint });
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
    for (const point of route.waypoints) pen.fillRect(view.left(point.x_nm) - 3, view.top(point.y_nm) - 3, 6, 6);
  });
}

export function trend(fpm) {
  return fpm > 50 ? "↑" : fpm < -50 ? "↓" : " ";
}

/** Marks of one colour: a dot for each, and where they are large enough to see, its ring and its speed vector. */
function drawSymbols(pen, view, marks, frame, crowded) {
  const { colour, stressed } = marks[0];
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: stressed ? 1.6 : 1, globalAlpha: stressed ? 1 : 0.45 });
  for (const { state, x, y, radius } of marks) {
    if (radius < LEAST_RING_PX && state !== frame.own) continue;
    pen.beginPath();
    pen.arc(x, y, Math.max(radius, state === frame.own ? 5 : 0), 0, 2 * Math.PI);
    pen.moveTo(x, y);
    pen.lineTo(view.left(state.x + VECTOR_S * state.vx), view.top(state.y + VECTOR_S * state.vy));
    pen.stroke();
  }
  pen.globalAlpha = stressed || !frame.case ? 1 : 0.6;
  for (const { x, y, radius } of marks) {
    const size = radius < LEAST_RING_PX && !stressed && crowded ? 2 : 4;
    pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
  pen.globalAlpha = 1;
}

/** The selected flight gets its label first, and then the others that stand out. */
function drawLabels(labels, marks, frame) {
  for (const { x, y } of marks) labels.reserve(x - 3, y - 3, 6, 6);
  const rank = (mark) => (mark.state === frame.own ? 2 : Number(mark.stressed));
  for (const { state, x, y, radius, stressed, colour } of marks.toSorted((a, b) => rank(b) - rank(a))) {
    labels.pen.globalAlpha = stressed || !frame.case ? 1 : 0.7;
    const lines = [state.flight.callsign.slice(0, 12), `${level(state.ft)}${trend(state.fpm)} ${Math.round(state.kt)}`];
    const needed = state === frame.own || (stressed && radius >= LEAST_RING_PX);
    labels.beside(x, y, Math.min(Math.max(radius * 0.7 + 1, 4), 26), lines, [colour, stressed ? colour : colours.dim], needed);
  }
  labels.pen.globalAlpha = 1;
}
