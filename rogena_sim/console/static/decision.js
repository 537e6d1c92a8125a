// The panel of a flight that needs a route: its nominal route is blocked, or a conflict has come near in flight.

import { drawChart } from "./chart.js";
import { byId, element, signed, terms } from "./dom.js";

export class DecisionPanel {
  #shown = "";
  #listing = false;

  constructor(scene, send) {
    Object.assign(this, { scene, send });
    byId("stop").onclick = () => this.#judge("stop");
    byId("reject").onclick = () => this.#judge("reject");
    byId("leave").onclick = () => this.#judge("leave");
    byId("accept").onclick = () => this.#accept();
    byId("reassign").onclick = () => {
      this.#listing = !this.#listing;
      if (this.case.gives_way !== null) this.#judge("preview", { flight: null });
      this.#render();
    };
  }

  /** Whether the panel is on this case already. A flight may have several, one after another. */
  shows(other) {
    return other?.flight.id === this.case?.flight.id && other?.number === this.case?.number;
  }

  update(state) {
    const shown = state.case ? `${state.revision} ${state.case.trace.length}` : "";
    if (shown === this.#shown) return;
    if (!this.shows(state.case) || state.case?.searching) this.#listing = false;
    this.#listing ||= Boolean(state.case) && state.case.gives_way !== null;
    this.#shown = shown;
    this.case = state.case;
    this.revision = state.revision;
    byId("confirm").close();
    byId("case").hidden = !this.case;
    if (this.case) this.#render();
  }

  #judge(action, more = {}) {
    this.send({ action, revision: this.revision, ...more });
  }

  #accept() {
    if (this.case.clear) return this.#judge("accept");
    const conflicts = this.case.routes.flatMap((route) => route.conflicts);
    byId("confirm-list").replaceChildren(...conflicts.map((each) => this.#conflict(each)));
    byId("confirm-yes").onclick = () => this.#judge("accept", { confirmed: true });
    byId("confirm").showModal();
  }

  #name(id) {
    return id === this.case.flight.id ? this.case.flight.callsign : this.scene.callsign(id);
  }

  #conflict(conflict) {
    return element("li", {}, `${this.scene.timeText(conflict.time_s)}  ${this.#obstacle(conflict)}`);
  }

  #obstacle({ other, area, leaves, nm, ft, altitude_ft }) {
    const { margins, separation } = this.scene;
    if (leaves) return "leaves the region";
    if (other === undefined) return `${margins ? "may enter" : "enters"} ${area}`;
    if (margins && nm >= separation.horizontal_nm) return `${this.#name(other)} in the margin, at ${nm.toFixed(1)} NM`;
    if (margins && Math.round(ft) >= this.scene.verticalMinimum(altitude_ft + ft / 2)) {
      return `${this.#name(other)} in the margin, ${Math.round(ft).toLocaleString("en")} ft apart`;
    }
    return `${this.#name(other)}, down to ${nm.toFixed(1)} NM`;
  }

  #render() {
    const { flight, blocked_by, searching, trace, routes, clear, candidates, may_reassign, in_flight } = this.case;
    byId("case-title").textContent = `${flight.callsign}: ${in_flight ? "a conflict has come near" : `the ${this.scene.filed_routes ? "route" : "direct link"} is blocked`}`;
    byId("blocked-by").replaceChildren(...blocked_by.map((each) => this.#conflict(each)));
    byId("search-state").textContent = this.#searchState();
    byId("chart").hidden = !trace.length || this.#listing;
    if (!byId("chart").hidden) drawChart(byId("chart"), trace);
    byId("routes").replaceChildren(...routes.map((route) => this.#route(route)));
    byId("candidates").hidden = !this.#listing;
    const heading = element("p", {}, "Who gives way? Lowest preference first, then most conflicts.");
    byId("candidates").replaceChildren(heading, ...candidates.map((each) => this.#candidate(each)));
    byId("stop").hidden = !searching;
    for (const id of ["accept", "reject", "reassign"]) byId(id).hidden = searching;
    byId("leave").hidden = searching || !in_flight;
    byId("accept").className = clear ? "primary" : "danger";
    byId("reassign").disabled = !candidates.length;
    byId("reassign").firstChild.textContent = this.#listing ? "Back" : "Reassign";
    const nobody = `No flight in conflict has ${in_flight ? "" : "a lower preference and "}room to turn`;
    byId("reassign").title = candidates.length ? "Let another flight give way" : may_reassign ? nobody : "planner.reassign is off";
  }

  #searchState() {
    const { searching, stopped, rejected, entry_taken, gives_way } = this.case;
    if (gives_way !== null) return "Preview: nothing changes until you accept";
    if (searching) return rejected.length ? "Searching for a different route…" : "Searching…";
    if (stopped) return "Stopped, with the best route so far";
    return entry_taken ? "The entry point itself is taken" : `Proposal ${rejected.length + 1}`;
  }

  #route({ id, kept, clearance, extra_nm, extra_s, extra_kg, delay_s, least_nm, beyond_nm, conflicts, unavoidable }) {
    const late = delay_s > 0 ? [`enters ${Math.round(delay_s)} s late`] : [];
    const parts = kept ? ["keeps its route"] : [...late, clearance];
    const figures = terms([
      ["Distance", `${signed(extra_nm, 2)} NM`],
      ["Time", `${signed(extra_s, 0)} s`],
      ["Fuel", `${signed(extra_kg, 1)} kg`],
      ["Closest", least_nm === null ? `> ${beyond_nm} NM` : `${least_nm.toFixed(2)} NM`, conflicts.length && !this.case.clear ? "bad" : ""],
    ]);
    const canWait = this.case.clear && conflicts.length > 0;
    const warnings = element("ul", { className: canWait ? "waiting" : "bad" }, ...conflicts.slice(0, 3).map((each) => this.#conflict(each)));
    if (canWait) warnings.append(element("li", {}, "That raises no alert yet, and can wait."));
    warnings.append(...unavoidable.map((mark) => element("li", {}, `${this.scene.timeText(mark.time_s)}  inside ${mark.text}`)));
    return element("div", { className: "route" }, element("b", {}, this.#name(id)), ` ${parts.join(", ")}`, element("dl", {}, ...figures), warnings);
  }

  #candidate({ flight_id, preference, conflicts }) {
    const about = element("span", {}, `preference ${preference}, ${conflicts} conflict${conflicts > 1 ? "s" : ""}`);
    const properties = { onclick: () => this.#judge("preview", { flight: flight_id }), ariaPressed: String(flight_id === this.case.gives_way) };
    return element("button", properties, element("b", {}, this.#name(flight_id)), about);
  }
}
