// The flights and airspace of a run, and where they are at a time. A path is a list of [t, x, y, ft].

const ROUNDING_NM = 0.005; // paths are sent rounded, and routes graze the minimum
const SLOT_S = 600;

export const startOf = (flight) => flight.path[0][0];
export const endOf = (flight) => flight.path.at(-1)[0];

/** Position and motion in the plane, or null outside the path's time. `row` is the next corner. */
export function stateOn(path, time) {
  if (time < path[0][0] - 0.001 || time > path[path.length - 1][0]) return null;
  let row = 1;
  for (let last = path.length - 1; row < last; ) {
    const middle = (row + last) >> 1;
    if (path[middle][0] <= time) row = middle + 1;
    else last = middle;
  }
  const before = path[row - 1];
  const after = path[row];
  const seconds = Math.max(after[0] - before[0], 0.001);
  const vx = (after[1] - before[1]) / seconds;
  const vy = (after[2] - before[2]) / seconds;
  const vz = (after[3] - before[3]) / seconds;
  const since = time - before[0];
  return { x: before[1] + vx * since, y: before[2] + vy * since, ft: before[3] + vz * since, vx, vy, fpm: vz * 60, row };
}

export class Scene {
  /** Counts the changes of routes, for those who keep something that was worked out from them. */
  version = 0;
  #slot = {};
  #predictions = new Map();

  constructor(data) {
    Object.assign(this, { marks: [], within_nm: 0 }, data, { flights: new Map(), rates: new Map(data.rates) });
    this.losses = this.marks.filter((mark) => mark.kind === "loss");
    this.add(data.flights ?? []);
    for (const mark of this.marks.filter((each) => each.kind === "intrusion")) {
      const flight = this.flights.get(mark.flights[0]);
      flight.intrusions = [...(flight.intrusions ?? []), mark];
    }
  }

  /** A flight that is known already gets its new route. */
  add(flights) {
    for (const flight of flights) this.flights.set(flight.id, flight);
    this.version += flights.length;
  }

  /** Take in new predictions, and forget those of the flights that have left. */
  predict(predictions, time) {
    for (const { id, path } of predictions) this.#predictions.set(id, [...(this.#predictions.get(id) ?? []), { path }]);
    for (const id of predictions.length ? this.#predictions.keys() : []) {
      if (this.flights.has(id) && endOf(this.flights.get(id)) < time) this.#predictions.delete(id);
    }
  }

  /** The path as a controller knows it at a time: as flown so far, and then as last predicted. The future stays hidden. */
  knownPath(flight, time) {
    const predictions = this.#predictions.get(flight.id);
    if (!predictions) return flight.path;
    const latest = predictions.findLast((each) => startOf(each) <= time + 0.001) ?? predictions[0];
    latest.joined ??= [...flight.path.filter(([t]) => t < startOf(latest) - 0.001), ...latest.path];
    return latest.joined;
  }

  callsign(id) {
    return this.flights.get(id)?.callsign ?? id;
  }

  /** By how much the plane stretches lengths at a point. */
  stretch(x, y) {
    return 1 + this.curvature * (x * x + y * y);
  }

  /** Over the ground, between two states that are near each other. */
  apartNm(one, other) {
    return Math.hypot(one.x - other.x, one.y - other.y) / this.stretch((one.x + other.x) / 2, (one.y + other.y) / 2);
  }

  /** The state on its path, with the `flight` and its ground speed `kt`; or null if it is not in the air. */
  stateOf(flight, time) {
    const state = stateOn(flight.path, time);
    if (!state) return null;
    state.flight = flight;
    state.kt = (Math.sqrt(state.vx ** 2 + state.vy ** 2) * 3600) / this.stretch(state.x, state.y);
    return state;
  }

  airborne(time) {
    return this.#around(time).flights.map((flight) => this.stateOf(flight, time)).filter(Boolean);
  }

  /** The flights and losses of some minutes around a time, so that a frame does not go through a whole day's. */
  #around(time) {
    const start = Math.floor(time / SLOT_S) * SLOT_S;
    if (this.#slot.start !== start || this.#slot.version !== this.version) {
      const end = start + SLOT_S + 1;
      const flights = [...this.flights.values()].filter((flight) => startOf(flight) <= end && endOf(flight) >= start);
      const losses = this.losses.filter((loss) => loss.time_s <= end && loss.end_s >= start);
      this.#slot = { start, version: this.version, flights, losses };
    }
    return this.#slot;
  }

  verticalMinimum(higherFt) {
    const { upper_above_fl, upper_vertical_ft, vertical_ft } = this.separation;
    return higherFt > upper_above_fl * 100 + 1 ? upper_vertical_ft : vertical_ft;
  }

  breaksMinima(one, other) {
    const level = Math.abs(one.ft - other.ft) < this.verticalMinimum(Math.max(one.ft, other.ft)) - 1;
    return level && this.apartNm(one, other) < this.separation.horizontal_nm - ROUNDING_NM;
  }

  /** Whether a replay's table has a loss of these two flights that overlaps a span of time. */
  lostBetween(id, otherId, start, end) {
    return this.losses.some((loss) => loss.time_s <= end && loss.end_s >= start && loss.flights.includes(id) && loss.flights.includes(otherId));
  }

  /** The ids of the flights that are inside an active area, or have lost separation. A replay has them from its tables. */
  inConflict(states, time) {
    const isNow = (mark) => mark.time_s <= time && time <= mark.end_s;
    const ids = new Set(states.filter(({ flight }) => flight.intrusions?.some(isNow)).map(({ flight }) => flight.id));
    const pairs = this.live ? this.#pairsInLoss(states) : this.#around(time).losses.filter(isNow).map((loss) => loss.flights);
    for (const id of pairs.flat()) ids.add(id);
    return ids;
  }

  #pairsInLoss(states) {
    const fromWest = states.toSorted((a, b) => a.x - b.x);
    const pairs = [];
    fromWest.forEach((one, index) => {
      const farthestX = one.x + 1.01 * this.separation.horizontal_nm * this.stretch(one.x, one.y);
      for (let next = index + 1; next < fromWest.length && fromWest[next].x < farthestX; next += 1) {
        if (this.breaksMinima(one, fromWest[next])) pairs.push([one.flight.id, fromWest[next].flight.id]);
      }
    });
    return pairs;
  }

  /** The time of day in UTC, and with `dated` the date before it, if the schedule has dates. */
  timeText(time, dated = false) {
    const text = new Date((this.origin_s + time) * 1000).toISOString();
    return `${dated && !text.startsWith("1970") ? `${text.slice(0, 10)} ` : ""}${text.slice(11, 19)}`;
  }
}
