// What a flight comes near along its whole path, for its vertical profile.

import { distanceTo } from "./airspace.js";
import { endOf, startOf, stateOn } from "./scene.js";

export const NEAR_MINIMA = 2;
const FINEST_STEP_S = 2;
const FASTEST_NM_PER_S = 0.25; // in the plane, with the strongest tailwind and the greatest stretch

/**
 * The unbroken runs of samples at which something is near. `sampleAt(time)` gives a sample with `spareNm`, its distance
 * from being near. While that is large, time can leap ahead by what the fastest approach would need.
 */
function runsNear(start, end, closingNmPerS, sampleAt) {
  const runs = [];
  let wasNear = false;
  for (let time = start; time <= end; ) {
    const sample = sampleAt(time);
    const isNear = sample.spareNm <= 0;
    if (isNear && !wasNear) runs.push([]);
    if (isNear) runs.at(-1).push({ time, ...sample });
    wasNear = isNear;
    time += Math.max(sample.spareNm / closingNmPerS, FINEST_STEP_S);
  }
  return runs;
}

/**
 * Stretches of other flights near a path, as known `now`: { callsign, points: [[t, ft]], lost }.
 * `proposed` routes replace given ones.
 */
export function trafficNear(scene, id, path, proposed, now) {
  const own = { path };
  const minimum = scene.separation.horizontal_nm;
  const replaced = new Set(proposed.map((each) => each.id));
  const overlaps = (flight) => startOf(flight) <= endOf(own) && endOf(flight) >= startOf(own);
  const given = [...scene.flights.values()].filter((each) => !replaced.has(each.id) && overlaps(each));
  const others = given.map((flight) => ({ id: flight.id, callsign: flight.callsign, path: scene.knownPath(flight, now) }));
  return others.concat(proposed).flatMap((other) => {
    if (other.id === id) return [];
    const sampleAt = (time) => {
      const here = stateOn(path, time);
      const there = stateOn(other.path, time);
      const apartNm = scene.apartNm(here, there);
      return { spareNm: apartNm - NEAR_MINIMA * minimum, ft: there.ft, lost: scene.breaksMinima(here, there) };
    };
    const runs = runsNear(Math.max(startOf(own), startOf(other)), Math.min(endOf(own), endOf(other)), 2 * FASTEST_NM_PER_S, sampleAt);
    return runs.map((run) => ({
      callsign: other.callsign,
      points: run.map(({ time, ft }) => [time, ft]),
      lost: scene.live ? run.some((sample) => sample.lost) : scene.lostBetween(id, other.id, run[0].time, run.at(-1).time),
    }));
  });
}

/** The times at which a path is near an active area, as { area, start, end, across }: `across` it, or else beside it. */
export function areasNear(scene, path) {
  const own = { path };
  const nearNm = scene.separation.horizontal_nm;
  const blocks = [];
  for (const area of scene.areas) {
    const sampleAt = (time) => {
      const { x, y } = stateOn(path, time);
      const distance = distanceTo(area, x, y, nearNm);
      return { spareNm: distance - nearNm, across: distance < -scene.within_nm };
    };
    for (const [from, until] of area.times) {
      for (const run of runsNear(Math.max(startOf(own), from), Math.min(endOf(own), until), FASTEST_NM_PER_S, sampleAt)) {
        run.forEach(({ time, across }, index) => {
          if (across !== run[index - 1]?.across) blocks.push({ area, start: time, across });
          blocks.at(-1).end = Math.min(time + FINEST_STEP_S, endOf(own));
        });
      }
    }
  }
  return blocks;
}
