// The map and the wind around the view. Both come from the server, and are fetched again as the view moves.

const SETTLE_MS = 250;
const WIND_STEP_S = 600;
const BARB_SPACING_PX = 72;
const BARBS_ACROSS = 25;

/** The answer to the latest question. Nothing is asked until a question has stood for a moment, and one at a time. */
export class Latest {
  answer = null;
  #answered = "";
  #wanted = "";
  #waiting = false;

  want(address) {
    this.#wanted = address;
    if (this.#waiting || address === this.#answered) return;
    this.#waiting = true;
    setTimeout(() => this.#ask(), this.answer ? SETTLE_MS : 0);
  }

  async #ask() {
    const address = this.#wanted;
    try {
      const response = await fetch(address);
      if (response.ok) this.answer = await response.json();
    } catch {
      // The console has been closed. What it last sent stays on the screen.
    }
    this.#answered = address;
    this.#waiting = false;
  }
}

/** A square around the view, on a lattice, so that a small move asks for nothing new. */
function squareAround(view, leastHalfNm, stepsPerHalf) {
  const half = 2 ** (Math.ceil(2 * Math.log2(leastHalfNm)) / 2);
  const snapped = (value) => (Math.round((value / half) * stepsPerHalf) * half) / stepsPerHalf;
  return `x_nm=${snapped(view.x)}&y_nm=${snapped(view.y)}&half_nm=${half}`;
}

export class Surroundings {
  #map = new Latest();
  #wind = new Latest();

  constructor(scene) {
    this.scene = scene;
  }

  get map() {
    return this.#map.answer;
  }

  get wind() {
    return this.#wind.answer;
  }

  /** Call for every frame. `windFl` is null while no wind is shown. */
  follow(view, time, windFl) {
    const halfPx = Math.max(view.width, view.height, 100) / 2;
    if (!this.scene.flat) this.#map.want(`api/map?${squareAround(view, (1.4 * halfPx) / view.scale, 2)}`);
    if (windFl === null) return;
    const spaces = (BARBS_ACROSS - 1) / 2;
    const square = squareAround(view, Math.max(1.1 * halfPx, spaces * BARB_SPACING_PX) / view.scale, spaces);
    this.#wind.want(`api/wind?${square}&fl=${windFl}&time_s=${Math.round(time / WIND_STEP_S) * WIND_STEP_S}`);
  }

  /** Degrees of { latitude, longitude } at a point of the plane, or null outside the map. */
  position(x, y) {
    if (!this.map) return null;
    const [west, south, east, north] = this.map.box;
    const last = this.map.places.length - 1;
    const across = ((x - west) / (east - west)) * last;
    const up = ((y - south) / (north - south)) * last;
    if (!(across >= 0 && across < last && up >= 0 && up < last)) return null;
    const sum = [0, 0, 0];
    for (const row of [Math.floor(up), Math.floor(up) + 1]) {
      for (const column of [Math.floor(across), Math.floor(across) + 1]) {
        const weight = (1 - Math.abs(up - row)) * (1 - Math.abs(across - column));
        this.map.places[row][column].forEach((part, axis) => (sum[axis] += weight * part));
      }
    }
    const degrees = (rise, run) => (Math.atan2(rise, run) * 180) / Math.PI;
    return { latitude: degrees(sum[2], Math.hypot(sum[0], sum[1])), longitude: degrees(sum[1], sum[0]) };
  }

  /** The wind of the nearest barb as { fromDeg, kt }, or null if none is within the reach. */
  windNear(x, y, reachNm) {
    let nearest = null;
    for (const [barbX, barbY, xKt, yKt, fromDeg] of this.wind?.barbs ?? []) {
      const apart = Math.hypot(barbX - x, barbY - y);
      if (apart < (nearest?.apart ?? reachNm)) nearest = { apart, fromDeg, kt: Math.hypot(xKt, yKt) };
    }
    return nearest;
  }
}
