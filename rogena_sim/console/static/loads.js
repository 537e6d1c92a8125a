// The loads of the sectors in a replay. The server counts them, for each minute that the clock comes to.

import { byId, element } from "./dom.js";
import { Latest } from "./surroundings.js";

const STEP_S = 60;
const MOST_LISTED = 8;
const NEARLY_FULL = 0.9;

export class LoadPanel {
  /** The names of the overloaded sectors, and of their parts. */
  overloaded = new Set();
  #loads = new Latest();
  #shown = null;

  /** Call for every frame. */
  follow(time) {
    this.#loads.want(`api/loads?time_s=${Math.round(time / STEP_S) * STEP_S}`);
    const loads = this.#loads.answer;
    if (loads === this.#shown) return;
    this.#shown = loads;
    this.overloaded = new Set(loads.filter(({ load }) => load > 1).flatMap(({ name, parts }) => [name, ...parts]));
    byId("loads").hidden = false;
    byId("load-rows").replaceChildren(...loads.slice(0, MOST_LISTED).map(row));
    byId("loads-left-out").textContent = loads.length > MOST_LISTED ? `The ${MOST_LISTED} most loaded of ${loads.length.toLocaleString("en")} open sectors.` : "";
  }
}

function row({ name, flights, entries, capacity, load }) {
  const tone = load > 1 ? "bad" : load >= NEARLY_FULL ? "full" : "";
  const cells = [name, String(flights), capacity === null ? String(entries) : `${entries} of ${capacity}`];
  return element("tr", { className: tone }, ...cells.map((text) => element("td", {}, text)));
}
