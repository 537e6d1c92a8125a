// Joins the parts of the page, and draws a frame whenever the browser is ready for one.

import { ceilingFt, covers, floorFt, holdsLevel, isActive } from "./airspace.js";
import { LiveClock, ReplayClock } from "./clocks.js";
import { connectControls, isOn, showClock } from "./controls.js";
import { DecisionPanel } from "./decision.js";
import { byId, level, notify, setText } from "./dom.js";
import { Ground } from "./ground.js";
import { EventList, shownAt, showProgress, showSummary } from "./overview.js";
import { LoadPanel } from "./loads.js";
import { showPointer } from "./pointer.js";
import { drawRadar } from "./radar.js";
import { Scene, startOf, stateOn } from "./scene.js";
import { SelectionPanel } from "./selection.js";
import { Surroundings } from "./surroundings.js";
import { View } from "./view.js";
import { touching } from "./zones.js";

const CLICK_REACH_PX = 22;
const CONFLICT_VIEW_NM = 70;
const USUAL_FT = 35000;
const MOST_SECTORS_UNSLICED = 12;

const scene = new Scene(await (await fetch(`api/scene?replay=${location.search === "?replay"}`)).json());
document.body.classList.toggle("is-live", scene.live);
document.title = `${scene.title} · rogena-sim`;
byId("title").textContent = scene.title;
showWhatTheSceneHas();

const view = new View(byId("radar"), scene.box, pick);
const surroundings = new Surroundings(scene);
const ground = new Ground(byId("ground"), scene, surroundings);
const selection = new SelectionPanel(scene);
const loads = !scene.live && scene.sectors.length ? new LoadPanel() : null;
let selectedId = null;
let trafficFl = NaN;
let frame = { shown: [], states: [] };
let panel = null;
const clock = scene.live ? await goLive() : replay();

function showWhatTheSceneHas() {
  byId("sectors").hidden = !scene.sectors.length;
  byId("wind").hidden = !scene.windy;
  const keyed = { margin: scene.margins ?? [], area: scene.areas, sector: scene.sectors, region: scene.region, airport: scene.airports };
  for (const [name, things] of Object.entries(keyed)) byId("legend").querySelector(`.${name}`).hidden = !things.length;
  byId("legend").querySelector(".overloaded").hidden = !scene.sectors.length;
  if (scene.filed_routes) byId("legend").querySelector(".direct").textContent = "on its route";
  if (scene.planner === "filed") byId("legend").querySelector(".direct").textContent = "replayed";
}

async function goLive() {
  const live = new LiveClock(scene, (state) => {
    if (state.case && !panel.shows(state.case)) {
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
    recorded.set({ time_s: shownAt(mark), playing: false });
    const flight = scene.flights.get(mark.flights[0]);
    selectedId = flight.id;
    view.closeIn(...(mark.conflict?.at ?? placeOf(flight, shownAt(mark))), CONFLICT_VIEW_NM);
  });
  const recorded = new ReplayClock(scene, () => events.next(recorded.now()));
  Object.assign(byId("slider"), { min: recorded.start_s, max: recorded.horizon_s });
  byId("slider").oninput = ({ target }) => recorded.set({ time_s: Number(target.value) });
  showSummary(scene, "Replay", scene.answer, scene.summary);
  // Losses that may come from the data are not what the run is about.
  if (scene.losses.length && !scene.losses_doubt) events.jump(scene.losses[0]);
  else recorded.set({ time_s: scene.busiest_s });
  return recorded;
}

/** Where a flight is at a time, or else where it enters. */
function placeOf(flight, time) {
  const state = stateOn(flight.path, time);
  return state ? [state.x, state.y] : flight.path[0].slice(1, 3);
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
  selectedId = flight.id;
  view.reveal(...placeOf(flight, clock.now()));
  byId("search").blur();
}

/** All that is shown at a time: the traffic, and the airspace and wind at its levels. */
function frameAt(time) {
  const present = panel?.case;
  const lookAhead = Number(byId("look-ahead").value);
  const entering = present && !present.in_flight ? present.flight : null;
  const states = scene.airborne(time).filter((state) => state.flight.id !== entering?.id);
  const inConflict = scene.inConflict(states, time);
  if (entering) states.push(scene.stateOf(entering, startOf(entering)));
  for (const { other } of present?.blocked_by ?? []) inConflict.add(other);
  const own = states.find((state) => state.flight.id === selectedId);
  const lowFt = 100 * Number(byId("lowest").value || -Infinity);
  const highFt = 100 * Number(byId("highest").value || Infinity);
  const passes = (state) => lowFt - 50 <= state.ft && state.ft < highFt + 50;
  const touched = new Set(own ? touching(scene, own, states, lookAhead).map((state) => state.flight.id) : []);
  const shown = states.filter((state) => passes(state) || state === own || inConflict.has(state.flight.id));
  const atTheLevels = (volume) => floorFt(volume) <= highFt && ceilingFt(volume) > lowFt;
  const areas = scene.areas.filter((area) => atTheLevels(area) && isActive(area, time));
  const fl = levelInFocus(own, shown);
  const windFl = isOn("wind") ? fl : null;
  const pathOf = (flight) => present?.routes.find((route) => route.id === flight.id)?.path ?? scene.knownPath(flight, time);
  const traffic = { time, pathOf, states, shown, own, inConflict, touching: touched, lookAhead, case: present };
  return { ...traffic, ...sectorsAt(time, own, fl, atTheLevels), areas, windFl };
}

/** The selected flight's level, or else roughly the median one of the traffic. */
function levelInFocus(own, shown) {
  if (own) return 10 * Math.round(own.ft / 1000);
  const feet = Float64Array.from(shown, (state) => state.ft).sort();
  const medianFl = (feet[feet.length >> 1] ?? USUAL_FT) / 100;
  // It holds until the traffic is well away from it, so that the map does not flicker between two levels.
  if (!(Math.abs(medianFl - trafficFl) < 20)) trafficFl = 10 * Math.round(medianFl / 10);
  return trafficFl;
}

/** Stacked sectors hide each other, so of many, or with a flight selected, only those at one level are shown. */
function sectorsAt(time, own, fl, atTheLevels) {
  const sliced = Boolean(own) || scene.sectors.length > MOST_SECTORS_UNSLICED;
  const isWanted = sliced ? (sector) => holdsLevel(sector, own?.ft ?? 100 * fl) : atTheLevels;
  const sectors = isOn("sectors") ? scene.sectors.filter((sector) => isWanted(sector) && isActive(sector, time)) : [];
  const ownSectors = own ? sectors.filter((sector) => covers(sector, own.x, own.y)) : [];
  const overloaded = isOn("sectors") && loads ? scene.sectors.filter((sector) => loads.overloaded.has(sector.name) && atTheLevels(sector) && isActive(sector, time)) : [];
  return { sectors, overloaded, ownSectors, sectorsFl: sliced && isOn("sectors") ? fl : null };
}

function nameLayer(id, name, fl) {
  setText(byId(id).firstChild, fl === null ? name : `${name} at FL${level(fl * 100)}`);
}

function draw() {
  requestAnimationFrame(draw);
  const time = clock.now();
  frame = frameAt(time);
  showClock(scene, clock, time);
  selection.show(selectedId, frame, time);
  view.measure();
  nameLayer("sectors", "Sectors", frame.sectorsFl);
  nameLayer("wind", "Wind", isOn("wind") && surroundings.wind ? surroundings.wind.fl : null);
  surroundings.follow(view, time, frame.windFl);
  loads?.follow(time);
  ground.draw(view, frame);
  const crowded = drawRadar(view, scene, frame, ground.labels);
  if (byId("crowded").hidden === crowded) byId("crowded").hidden = !crowded;
  setText(byId("credit"), surroundings.map?.credit ?? "");
  showPointer(view, scene, surroundings, frame);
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
