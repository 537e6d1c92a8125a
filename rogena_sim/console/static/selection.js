// The panel of the selected flight: its state, its sector, what it could meet, and its vertical profile.

import { byId, colours, element, level, setText } from "./dom.js";
import { marginText } from "./margins.js";
import { areasNear, trafficNear } from "./nearby.js";
import { drawProfile } from "./profile.js";
import { trend } from "./radar.js";
import { endOf, startOf } from "./scene.js";

const PREDICTIONS_AGE_S = 30;

export class SelectionPanel {
  #near = {};

  constructor(scene) {
    this.scene = scene;
    byId("margin").hidden = !scene.margins;
    if (scene.margins) setText(byId("margin"), marginText(scene));
  }

  show(id, frame, time) {
    const { scene } = this;
    const { own } = frame;
    const flight = own?.flight ?? scene.flights.get(id);
    byId("selection").hidden = !flight || time > endOf(flight);
    if (byId("selection").hidden) return;
    const proposed = frame.case?.routes.find((route) => route.id === flight.id);
    const path = frame.pathOf(flight);
    const near = this.#near;
    const aged = scene.live && scene.uncertain && Math.abs(time - near.time) > PREDICTIONS_AGE_S;
    if (near.path !== path || near.version !== scene.version || near.case !== frame.case || aged) this.#lookAlong(flight, path, frame.case, time);
    const sectors = [...new Set(frame.ownSectors.map((each) => each.name))].join(", ");
    const state = own && `FL${level(own.ft)}${trend(own.fpm)} ${Math.round(own.kt)} kt${sectors && `, in ${sectors}`}`;
    setText(byId("selected"), [flight.callsign, flight.type].filter(Boolean).join(" · "));
    setText(byId("selected-state"), state || `enters at ${scene.timeText(startOf(flight))}`);
    setText(byId("look-ahead-text"), `${frame.lookAhead} s`);
    setText(byId("touching"), `Alert zones that touch: ${[...frame.touching].map((each) => scene.callsign(each)).join(", ") || "none"}`);
    byId("touching").title = byId("touching").textContent;
    drawProfile(byId("profile"), scene, this.#near, time, proposed ? colours.proposal : colours.text);
  }

  #lookAlong(flight, path, present, time) {
    const { scene } = this;
    const named = (route, index) => ({ ...route, callsign: index ? scene.callsign(route.id) : present.flight.callsign });
    const stretches = trafficNear(scene, flight.id, path, (present?.routes ?? []).map(named), time);
    this.#near = { path, time, version: scene.version, case: present, stretches, blocks: areasNear(scene, path) };
    const intrusions = (flight.intrusions ?? []).map((each) => element("li", {}, `At ${scene.timeText(each.time_s)} inside ${each.text}.`));
    byId("selected-intrusions").replaceChildren(...intrusions);
  }
}
