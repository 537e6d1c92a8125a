// The margins that plans keep in an uncertain sky. `scene.margins` has a row [ahead_s, along_nm, all_round_nm, window_s]
// for every few seconds ahead. A flight may be ahead or behind on its track, and may climb or descend early or late.

import { colours, strokeLines } from "./dom.js";
import { stateOn } from "./scene.js";

const SHOWN_AHEAD_S = [120, 300, 600];
const QUOTED_AHEAD_S = 300;
const BAND_STEP_S = 10;

function marginAt(scene, aheadS) {
  const [, alongNm, allRoundNm, windowS] = scene.margins.find(([each]) => each >= aheadS) ?? scene.margins.at(-1);
  return { alongNm, allRoundNm, windowS };
}

export function marginText(scene) {
  const { alongNm, allRoundNm, windowS } = marginAt(scene, QUOTED_AHEAD_S);
  const parts = `±${alongNm.toFixed(1)} NM along its track, ${allRoundNm.toFixed(1)} NM all round, ±${Math.round(windowS)} s in climb or descent`;
  return `Margin ${QUOTED_AHEAD_S / 60} min ahead: ${parts}`;
}

/** Its ring at some moments ahead: grown by its half of the margin all round, and drawn out along the track. */
export function drawMargins(labels, view, scene, path, time) {
  const { pen } = labels;
  for (const aheadS of SHOWN_AHEAD_S) {
    const state = stateOn(path, time + aheadS);
    if (!state) continue;
    const { alongNm, allRoundNm } = marginAt(scene, aheadS);
    const perNm = view.scale * scene.stretch(state.x, state.y);
    const radius = ((scene.separation.horizontal_nm + allRoundNm) / 2) * perNm;
    if (radius < 3) return;
    const [x, y] = view.toScreen(state.x, state.y);
    if (radius > 12) labels.centred(x, y - radius - 8, [`+${aheadS / 60} min`], colours.margin);
    pen.save();
    pen.translate(x, y);
    pen.rotate(Math.atan2(-state.vy, state.vx));
    pen.beginPath();
    pen.arc(alongNm * perNm, 0, radius, -Math.PI / 2, Math.PI / 2);
    pen.arc(-alongNm * perNm, 0, radius, Math.PI / 2, -Math.PI / 2);
    pen.closePath();
    Object.assign(pen, { strokeStyle: colours.margin, fillStyle: `${colours.margin}18`, lineWidth: 1 });
    pen.fill();
    pen.stroke();
    pen.restore();
  }
}

/** In the profile: the lowest and the highest level that it may have, each with half the vertical minimum. */
export function drawLevelMargins({ pen, left, top }, scene, path, time) {
  const end = path.at(-1)[0];
  const from = Math.max(time, path[0][0]);
  const lower = [];
  const upper = [];
  for (let at = from; at < end; at += BAND_STEP_S) {
    const { windowS } = marginAt(scene, at - time);
    const early = Math.max(at - windowS, from);
    const late = Math.min(at + windowS, end);
    const corners = path.filter(([t]) => early < t && t < late).map((point) => point[3]);
    const feet = [stateOn(path, early).ft, stateOn(path, late).ft, ...corners];
    const halfFt = scene.verticalMinimum(Math.max(...feet)) / 2;
    lower.push([left(at), top(Math.min(...feet) - halfFt)]);
    upper.push([left(at), top(Math.max(...feet) + halfFt)]);
  }
  strokeLines(pen, [lower, upper], colours.margin, { alpha: 0.8 });
}
