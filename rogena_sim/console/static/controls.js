// The buttons of the top bar, and the keys.

import { byId, setText } from "./dom.js";

const SPEEDS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800];
const BUTTON_KEYS = { " ": "play", "-": "slower", "+": "faster", "=": "faster", n: "next", m: "mode", s: "stop", a: "accept", r: "reject", g: "reassign", l: "leave", c: "sectors", w: "wind" };

/** Whether the button of a layer is there, and pressed. */
export const isOn = (id) => !byId(id).hidden && byId(id).ariaPressed === "true";

/** `actions` maps further keys to functions. */
export function connectControls(clock, actions) {
  const shift = (step) => clock.send({ action: "speed", speed: SPEEDS[SPEEDS.indexOf(clock.speed) + step] ?? clock.speed });
  byId("play").onclick = () => clock.send({ action: clock.playing ? "pause" : "play" });
  byId("slower").onclick = () => shift(-1);
  byId("faster").onclick = () => shift(1);
  byId("next").onclick = () => clock.send({ action: "next" });
  for (const layer of byId("layers").children) layer.onclick = () => (layer.ariaPressed = String(!isOn(layer.id)));
  // A clicked button gives up the focus, so that Space goes on meaning play and pause.
  document.addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input:not([type=range]), select") && event.key !== "Escape";
    const pressing = event.key === " " && event.target.matches("button");
    if (typing || pressing || event.repeat || event.ctrlKey || event.metaKey || event.altKey || byId("confirm").open) return;
    const key = event.key.toLowerCase();
    const button = byId(BUTTON_KEYS[key]);
    if (!button && !actions[key]) return;
    event.preventDefault();
    if (button?.offsetParent) button.click();
    actions[key]?.();
  });
}

export function showClock(scene, clock, time) {
  setText(byId("clock"), scene.timeText(time, true));
  setText(byId("speed"), `×${clock.speed}`);
  setText(byId("play").firstChild, clock.playing ? "Pause " : "Play ");
  if (!scene.live) byId("slider").value = time;
}
