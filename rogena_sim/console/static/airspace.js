// Restricted areas and sectors. A volume has a name, rings, their box, levels [lower, upper] and times [[start, end]].

import { level } from "./dom.js";

export const isActive = (volume, time) => volume.times.some(([start, end]) => start <= time && time < end);

export const floorFt = (volume) => (volume.levels[0] ?? -Infinity) * 100;
export const ceilingFt = (volume) => (volume.levels[1] ?? Infinity) * 100;

export function levelsText({ levels: [lower, upper] }) {
  const floor = lower > 0 ? `FL${level(lower * 100)}` : "GND";
  return `${floor} to ${upper === null ? "UNL" : `FL${level(upper * 100)}`}`;
}

/** Whether a point of the plane lies within the volume's outline, at any level. */
export function covers({ box: [west, south, east, north], rings }, x, y) {
  if (x < west || x > east || y < south || y > north) return false;
  let inside = false;
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index += 1) {
      const [x1, y1] = ring[index - 1];
      const [x2, y2] = ring[index];
      if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
    }
  }
  return inside;
}

export function distanceToEdge([x, y], [[x1, y1], [x2, y2]]) {
  const dx = x2 - x1;
  const dy = y2 - y1;
  const share = Math.min(Math.max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
}

/** The distance from a point to the outline: negative inside. Beyond `exactWithin` it may be understated. */
export function distanceTo(volume, x, y, exactWithin) {
  const [west, south, east, north] = volume.box;
  const toBox = Math.max(west - x, x - east, south - y, y - north);
  if (toBox > exactWithin) return toBox;
  let least = Infinity;
  for (const ring of volume.rings) {
    for (let index = 1; index < ring.length; index += 1) least = Math.min(least, distanceToEdge([x, y], [ring[index - 1], ring[index]]));
  }
  return covers(volume, x, y) ? -least : least;
}

/** A flight on the level between two sectors belongs to the upper one. */
export const holdsLevel = (sector, ft) => floorFt(sector) <= ft && ft < ceilingFt(sector);
