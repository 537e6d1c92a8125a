// The flights and areas of a run, and where they are at a time. A path is a list of [t, x, y, ft].

export const startOf = (flight) => flight.path[0][0];
export const endOf = (flight) => flight.path.at(-1)[0];

/** Position and motion on a path, or null outside its time. `row` is the next corner. */
export function stateOn(path, time) {
  if (time < path[0][0] - 0.001 || time > path.at(-1)[0]) return null;
  let row = 1;
  while (row < path.length - 1 && path[row][0] <= time) row += 1;
  const [[t, x, y, ft], next] = [path[row - 1], path[row]];
  const seconds = Math.max(next[0] - t, 0.001);
  const [vx, vy, vz] = [(next[1] - x) / seconds, (next[2] - y) / seconds, (next[3] - ft) / seconds];
  const since = time - t;
  return { x: x + vx * since, y: y + vy * since, ft: ft + vz * since, vx, vy, fpm: vz * 60, kt: Math.hypot(vx, vy) * 3600, row };
}

export class Scene {
  constructor(data) {
    Object.assign(this, data, { flights: new Map(), rates: new Map(data.rates), marks: data.marks ?? [] });
    this.losses = this.marks.filter((mark) => mark.kind === "loss");
    this.add(data.flights ?? []);
  }

  /** A flight that is known already gets its new route. */
  add(flights) {
    for (const flight of flights) this.flights.set(flight.id, flight);
  }

  callsign(id) {
    return this.flights.get(id)?.callsign ?? id;
  }

  /** A state, with its `flight`, for each flight in the air. */
  airborne(time) {
    const states = [];
    for (const flight of this.flights.values()) {
      const state = stateOn(flight.path, time);
      if (state) states.push(Object.assign(state, { flight }));
    }
    return states;
  }

  activeAreas(time) {
    return this.areas.filter((area) => area.times.some(([start, end]) => start <= time && time < end));
  }

  verticalMinimum(higherFt) {
    const { upper_above_fl, upper_vertical_ft, vertical_ft } = this.separation;
    return higherFt > upper_above_fl * 100 + 1 ? upper_vertical_ft : vertical_ft;
  }

  /** The ids of the flights that have lost separation now. A replay has them from the run's own table. */
  inLoss(states, time) {
    if (!this.live) {
      return new Set(this.losses.filter((loss) => loss.time_s <= time && time <= loss.end_s).flatMap((loss) => loss.flights));
    }
    const [ids, reach] = [new Set(), this.separation.horizontal_nm - 0.005];
    for (const one of states) {
      for (const other of states) {
        if (one === other || Math.abs(one.x - other.x) > reach) continue;
        const level = Math.abs(one.ft - other.ft) < this.verticalMinimum(Math.max(one.ft, other.ft)) - 1;
        if (level && Math.hypot(one.x - other.x, one.y - other.y) < reach) ids.add(one.flight.id);
      }
    }
    return ids;
  }

  /** The time of day in UTC, and with `dated` the date before it, if the schedule has dates. */
  timeText(time, dated = false) {
    const text = new Date((this.origin_s + time) * 1000).toISOString();
    return `${dated && !text.startsWith("1970") ? `${text.slice(0, 10)} ` : ""}${text.slice(11, 19)}`;
  }
}
