// Joins the parts of the page, and draws a frame whenever the browser is ready for one.

import { LiveClock, ReplayClock } from "./clocks.js";
import { connectControls, showClock } from "./controls.js";
import { DecisionPanel } from "./decision.js";
import { byId, colours, level, notify, setText } from "./dom.js";
import { EventList, showProgress, showSummary } from "./overview.js";
import { drawProfile, trafficNear } from "./profile.js";
import { drawRadar, trend } from "./radar.js";
import { Scene, endOf, startOf, stateOn } from "./scene.js";
import { View } from "./view.js";
import { touching } from "./zones.js";

const CLICK_REACH_PX = 22;

const scene = new Scene(await (await fetch(`api/scene?replay=${location.search === "?replay"}`)).json());
document.body.classList.toggle("is-live", scene.live);
document.title = `${scene.title} · rogena-sim`;
byId("title").textContent = scene.title;

const view = new View(byId("radar"), scene.box, pick);
let [selectedId, frame, near] = [null, { shown: [], states: [] }, {}];
let panel = null;
const clock = scene.live ? await goLive() : replay();

async function goLive() {
  const live = new LiveClock(scene, (state) => {
    if (state.case && state.case.flight.id !== panel.case?.flight.id) {
      selectedId = state.case.flight.id;
      view.reveal(...state.case.blocked_by[0].at);
    }
    panel.update(state);
    const entered = [...scene.flights.values()].filter((flight) => startOf(flight) <= state.clock.time_s).length;
    showProgress(scene, state, entered, frame.states.length);
    setText(byId("mode").firstChild, state.interactive ? "Interactive" : "Automated");
    byId("mode").onclick = () => live.send({ action: "mode", interactive: !state.interactive });
    byId("next").disabled = Boolean(state.case);
  });
  panel = new DecisionPanel(scene, (command) => live.send(command));
  await live.follow();
  return live;
}

function replay() {
  const events = new EventList(scene, (mark) => {
    recorded.set({ time_s: mark.time_s, playing: false });
    select(scene.flights.get(mark.flights[0]));
  });
  const recorded = new ReplayClock(scene, () => events.next(recorded.now()));
  Object.assign(byId("slider"), { min: recorded.start_s, max: recorded.horizon_s });
  byId("slider").oninput = ({ target }) => recorded.set({ time_s: Number(target.value) });
  showSummary("Replay", "", scene.summary);
  return recorded;
}

function select(flight) {
  selectedId = flight.id;
  const [x, y] = flight.path[0].slice(1);
  const state = stateOn(flight.path, clock.now()) ?? { x, y };
  view.reveal(state.x, state.y);
}

function pick([left, top]) {
  const distance = (state) => Math.hypot(view.toScreen(state.x, state.y)[0] - left, view.toScreen(state.x, state.y)[1] - top);
  const [nearest] = frame.shown.filter((state) => distance(state) < CLICK_REACH_PX).sort((a, b) => distance(a) - distance(b));
  selectedId = nearest?.flight.id ?? panel?.case?.flight.id ?? null;
}

/** A whole name beats a part of one, and a flight in the air beats one that is not. A replay goes to its entry. */
function find(text) {
  const wanted = text.trim().toLowerCase();
  const names = (flight) => [flight.callsign.toLowerCase(), flight.id.toLowerCase()];
  const known = [...frame.states.map((state) => state.flight), ...(scene.live ? [] : scene.flights.values())];
  const flight = known.find((each) => names(each).includes(wanted)) ?? known.find((each) => names(each).some((name) => name.includes(wanted)));
  if (!flight) return notify(`No flight ${scene.live ? "in the air " : ""}is called “${text}”.`);
  if (!scene.live && !stateOn(flight.path, clock.now())) clock.set({ time_s: startOf(flight) });
  select(flight);
  byId("search").blur();
}

function frameAt(time) {
  const [present, lookAhead] = [panel?.case, Number(byId("look-ahead").value)];
  const states = scene.airborne(time);
  const inConflict = scene.inLoss(states, time);
  if (present) states.push({ ...stateOn(present.flight.path, startOf(present.flight)), flight: present.flight });
  for (const { other } of present?.blocked_by ?? []) inConflict.add(other);
  const own = states.find((state) => state.flight.id === selectedId);
  const [low, high] = [Number(byId("lowest").value || -Infinity), Number(byId("highest").value || Infinity)];
  const passes = (state) => low <= Math.round(state.ft / 100) && Math.round(state.ft / 100) <= high;
  const touched = new Set(own ? touching(scene, own, states, lookAhead).map((state) => state.flight.id) : []);
  const shown = states.filter((state) => passes(state) || state === own || inConflict.has(state.flight.id));
  const areas = scene.activeAreas(time).filter(({ levels: [lower, upper] }) => (lower ?? low) <= high && (upper ?? high) >= low);
  return { states, shown, areas, own, inConflict, touching: touched, lookAhead, case: present };
}

function showSelection(time) {
  const flight = frame.own?.flight ?? scene.flights.get(selectedId);
  byId("selection").hidden = !flight || time > endOf(flight);
  if (byId("selection").hidden) return;
  const proposed = frame.case?.routes.find((route) => route.id === flight.id);
  const path = proposed?.path ?? flight.path;
  if (near.path !== path || near.flights !== scene.flights.size) {
    const moved = (frame.case?.routes ?? []).map((route, index) => ({ ...route, callsign: index ? scene.callsign(route.id) : frame.case.flight.callsign }));
    near = { path, flights: scene.flights.size, stretches: trafficNear(scene, flight.id, path, moved) };
  }
  const { own } = frame;
  setText(byId("selected"), [flight.callsign, flight.type].filter(Boolean).join(" · "));
  setText(byId("selected-state"), own ? `FL${level(own.ft)}${trend(own.fpm)} ${Math.round(own.kt)} kt` : `enters at ${scene.timeText(startOf(flight))}`);
  setText(byId("look-ahead-text"), `${frame.lookAhead} s`);
  setText(byId("touching"), `Alert zones that touch: ${[...frame.touching].map((id) => scene.callsign(id)).join(", ") || "none"}`);
  drawProfile(byId("profile"), scene, path, near.stretches, time, proposed ? colours.proposal : colours.text);
}

function draw() {
  requestAnimationFrame(draw);
  const time = clock.now();
  frame = frameAt(time);
  showClock(scene, clock, time);
  showSelection(time);
  drawRadar(view, scene, frame);
}

byId("search").onkeydown = ({ key, target }) => key === "Enter" && target.value.trim() && find(target.value);
connectControls(clock, {
  f: () => view.fit(),
  "/": () => byId("search").select(),
  escape: () => {
    selectedId = null;
    document.activeElement.blur();
  },
});
document.body.classList.remove("loading");
draw();
