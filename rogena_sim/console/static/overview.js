// The side panel when nothing is to be decided: the run's figures and, in a replay, its events.

import { byId, element, notify, setText, signed, terms } from "./dom.js";

const KINDS = { loss: "Losses of separation", intrusion: "Area intrusions", replan: "New plans in flight", reassignment: "Reassignments", reroute: "Reroutes", delay: "Entry delays" };
const PAGE = 200;

/** A reroute is shown at the conflict that it avoided, and any other event at its own time. */
export const shownAt = (mark) => mark.conflict?.time_s ?? mark.time_s;

function show(title, text, rows) {
  setText(byId("overview-title"), title);
  setText(byId("overview-text"), text);
  byId("figures").replaceChildren(...terms(rows.map(([name, value, tone]) => [name, value.toLocaleString("en"), tone])));
}

export function showSummary(scene, title, text, summary) {
  byId("intrusions-note").hidden = !summary.intrusions;
  byId("losses-doubt").hidden = !scene.losses_doubt;
  setText(byId("losses-doubt"), scene.losses_doubt ?? "");
  setText(byId("intrusions-note"), scene.intrusions_note);
  show(title, text, [
    ["Flights", summary.flights],
    ["Losses of separation", summary.losses, summary.losses ? "bad" : ""],
    ...(scene.areas.length ? [["Flights inside an active area", summary.intrusions, summary.intrusions ? "bad" : ""]] : []),
    ["Rerouted", summary.rerouted],
    ...(summary.replans ? [["New plans in flight", summary.replans]] : []),
    [`Distance over the ${scene.filed_routes && scene.planner !== "filed" ? "nominal routes" : "direct links"}`, `${signed(summary.extra_nm, 1)} NM`],
    ["Entry delay per flight", `${summary.delay_s_per_flight.toFixed(2)} s`],
  ]);
}

export function showProgress(scene, state, entered, airborne) {
  byId("overview").hidden = Boolean(state.case);
  byId("to-replay").hidden = !state.saved;
  if (state.saved) return showSummary(scene, "No decisions are left", `The run is saved in ${state.saved.folder}.`, state.saved.summary);
  const inFlight = scene.uncertain ? ", or a conflict comes near in flight" : "";
  const mode = state.interactive ? `The clock stops when a new flight's ${scene.filed_routes ? "route" : "direct link"} is blocked${inFlight}.` : "The automatic rule decides. Press M to take over.";
  const rows = [["Entered", `${entered} of ${scene.scheduled}`], ["In the air", airborne], ["Your decisions", state.decisions]];
  show(state.error ? "Stopped" : state.interactive ? "You are the controller" : "Automated", state.error || mode, rows);
}

export class EventList {
  constructor(scene, onJump) {
    Object.assign(this, { scene, onJump });
    const count = (kind) => scene.marks.filter((mark) => mark.kind === kind).length;
    const option = (value, name, marks) => element("option", { value }, `${name} (${marks.toLocaleString("en")})`);
    const options = Object.entries(KINDS).map(([value, name]) => option(value, name, count(value)));
    byId("kind").append(option("", "All events", scene.marks.length), ...options);
    byId("kind").onchange = () => this.#restart();
    byId("marks").onscroll = ({ target }) => target.scrollTop + 2 * target.clientHeight > target.scrollHeight && this.#extend();
    this.#restart();
  }

  /** Jump to the first listed event after a time. Of events at one moment, each gets its turn. */
  next(time) {
    const stayed = this.marks.includes(this.last) && shownAt(this.last) === time;
    const mark = stayed ? this.marks[this.marks.indexOf(this.last) + 1] : this.marks.find((each) => each.time_s >= time);
    if (mark) this.jump(mark);
    else notify("There is no later event.");
  }

  jump(mark) {
    this.last = mark;
    this.onJump(mark);
  }

  #restart() {
    this.marks = this.scene.marks.filter((mark) => ["", mark.kind].includes(byId("kind").value));
    byId("marks").replaceChildren();
    this.#extend();
  }

  #extend() {
    const list = byId("marks");
    for (const mark of this.marks.slice(list.children.length, list.children.length + PAGE)) {
      const names = element("b", {}, mark.flights.map((id) => this.scene.callsign(id)).join(" and "));
      const parts = [element("time", {}, this.scene.timeText(mark.time_s)), names, element("span", {}, `${mark.kind === "replan" ? "new plan" : mark.kind}: ${mark.text}`)];
      list.append(element("li", { className: mark.kind }, element("button", { onclick: () => this.jump(mark) }, ...parts)));
    }
  }
}
