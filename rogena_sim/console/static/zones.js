// Alert zones: all that a flight could reach within a look-ahead, at its present speed and within its limits.

import { distanceToEdge } from "./airspace.js";

const GRAVITY_NM_PER_S2 = 9.80665 / 1852;
const HEADINGS = 12;

const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
const edges = (outline) => outline.map((point, index) => [point, outline.at(index - 1)]);

/** The convex hull, anticlockwise. */
function hull(points) {
  const half = (ordered) => {
    const kept = [];
    for (const point of ordered) {
      while (kept.length > 1 && turn(kept.at(-2), kept.at(-1), point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  points.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(points), ...half(points.reverse())];
}

/** The farthest points are reached by turning at the bank limit for a while, and then flying straight on. */
export function alertZone(scene, state, seconds) {
  const speed = Math.hypot(state.vx, state.vy);
  const east = state.vx / speed;
  const north = state.vy / speed;
  const gravity = GRAVITY_NM_PER_S2 * scene.stretch(state.x, state.y);
  const radius = speed ** 2 / (gravity * Math.tan((scene.bank_deg * Math.PI) / 180));
  const most = Math.min((speed * seconds) / radius, 1.5 * Math.PI);
  const points = [[state.x, state.y]];
  for (let step = -HEADINGS; step <= HEADINGS; step += 1) {
    const angle = (most * Math.abs(step)) / HEADINGS;
    const straight = speed * seconds - radius * angle;
    const ahead = radius * Math.sin(angle) + straight * Math.cos(angle);
    const left = Math.sign(step) * (radius * (1 - Math.cos(angle)) + straight * Math.sin(angle));
    points.push([state.x + ahead * east - left * north, state.y + ahead * north + left * east]);
  }
  const rates = scene.rates.get(state.flight.type);
  const [climb, descent] = rates[Math.min(Math.max(Math.round(state.ft / 1000), 0), rates.length - 1)];
  const up = Math.max(climb, state.fpm);
  const down = Math.max(descent, -state.fpm);
  return { outline: hull(points), lowFt: state.ft - (down * seconds) / 60, highFt: state.ft + (up * seconds) / 60 };
}

function within(one, other, reach) {
  const parted = (a, b) => edges(a).some(([to, from]) => b.every((point) => turn(from, to, point) < 0));
  const near = (a, b) => edges(a).some((edge) => b.some((point) => distanceToEdge(point, edge) < reach));
  return !(parted(one, other) || parted(other, one)) || near(one, other) || near(other, one);
}

/** The states whose alert zones touch that of `own`. Each zone has the protected zone around it. */
export function touching(scene, own, states, seconds) {
  const zone = alertZone(scene, own, seconds);
  const stretch = scene.stretch(own.x, own.y);
  const reach = scene.separation.horizontal_nm * stretch;
  return states.filter((state) => {
    const farthest = reach + ((own.kt + state.kt) / 3600) * seconds * stretch;
    if (state.flight.id === own.flight.id || Math.hypot(state.x - own.x, state.y - own.y) > farthest) return false;
    const other = alertZone(scene, state, seconds);
    const higher = Math.max(zone.lowFt, other.lowFt);
    const level = higher - Math.min(zone.highFt, other.highFt) < scene.verticalMinimum(higher);
    return level && within(zone.outline, other.outline, reach);
  });
}
