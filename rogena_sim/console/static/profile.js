// The selected flight's level over time, with other flights and active areas drawn while they are near it.

import { ceilingFt, floorFt } from "./airspace.js";
import { cleared, colours, level, strokeLines, write } from "./dom.js";
import { Labels } from "./labels.js";
import { drawLevelMargins } from "./margins.js";
import { NEAR_MINIMA } from "./nearby.js";

const ROOM_FT = 2600;
const LEFT_PX = 48;
const RIGHT_PX = 14;
const TOP_PX = 8;
const BOTTOM_PX = 20;

/** `near` has the `path`, the `stretches` of traffic and the `blocks` of areas along it. */
export function drawProfile(canvas, scene, near, time, colour) {
  const { pen, width, height } = cleared(canvas);
  const { path } = near;
  const start = path[0][0];
  const end = path.at(-1)[0];
  const feet = path.map((point) => point[3]);
  const low = Math.min(...feet) - ROOM_FT;
  const high = Math.max(...feet) + ROOM_FT;
  const left = (t) => LEFT_PX + ((t - start) / (end - start)) * (width - LEFT_PX - RIGHT_PX);
  const top = (ft) => TOP_PX + ((high - ft) / (high - low)) * (height - TOP_PX - BOTTOM_PX);
  const chart = { pen, left, top, low, high, labels: new Labels(pen, width, height - BOTTOM_PX) };
  chart.labels.reserve(0, 0, LEFT_PX, height);

  const step = [1000, 2000, 5000, 10000].find((each) => (high - low) / each <= 7) ?? 20000;
  for (let ft = Math.max(Math.ceil(low / step) * step, 0); ft < high; ft += step) {
    strokeLines(pen, [[[left(start), top(ft)], [left(end), top(ft)]]], colours["grid-major"]);
    write(pen, `FL${level(ft)}`, LEFT_PX - 6, top(ft) + 4, colours.dim, "right");
  }
  const minimum = scene.separation.horizontal_nm;
  const ofAreas = near.blocks.length ? `; areas on its way, or dashed within ${minimum} NM` : "";
  write(pen, scene.timeText(start), LEFT_PX, height - 5, colours.dim);
  write(pen, `traffic within ${NEAR_MINIMA * minimum} NM${ofAreas}`, width / 2, height - 5, colours.dim, "center");
  write(pen, scene.timeText(end), width - RIGHT_PX, height - 5, colours.dim, "right");

  drawAreas(chart, near.blocks);
  const beside = (sign) => path.map(([t, , , ft]) => [left(t), top(ft + (sign * scene.verticalMinimum(ft)) / 2)]);
  pen.beginPath();
  for (const [x, y] of [...beside(1), ...beside(-1).reverse()]) pen.lineTo(x, y);
  pen.fillStyle = `${colour}22`;
  pen.fill();
  strokeLines(pen, [beside(0)], colour, { width: 2 });
  if (scene.margins) drawLevelMargins(chart, scene, path, time);
  drawTraffic(chart, near.stretches);
  if (start <= time && time <= end) strokeLines(pen, [[[left(time), top(low)], [left(time), top(high)]]], colours.alert);
}

function drawAreas({ pen, left, top, low, high, labels }, blocks) {
  const named = new Set();
  for (const { area, start, end, across } of blocks.toSorted((a, b) => b.across - a.across)) {
    if (floorFt(area) >= high || ceilingFt(area) <= low) continue;
    const [x1, x2] = [start, end].map(left);
    const [y1, y2] = [Math.min(ceilingFt(area), high), Math.max(floorFt(area), low)].map(top);
    pen.fillStyle = `${colours.area}${across ? "40" : "10"}`;
    pen.fillRect(x1, y1, x2 - x1, y2 - y1);
    const outline = [[x1, y1], [x2, y1], [x2, y2], [x1, y2], [x1, y1]];
    strokeLines(pen, [outline], colours.area, across ? {} : { dash: [3, 3], alpha: 0.6 });
    if (!named.has(area.name) && labels.centred((x1 + x2) / 2, Math.min(y1 + 9, y2 - 6), [area.name], colours.area)) named.add(area.name);
  }
}

/** A flight that loses separation is drawn over the others, and named before them. */
function drawTraffic({ pen, left, top, low, high, labels }, stretches) {
  const placed = stretches.map(({ callsign, points, lost }) => {
    const line = points.filter(([, ft]) => low < ft && ft < high).map(([t, ft]) => [left(t), top(ft)]);
    return { callsign, line, lost, tone: lost ? colours.conflict : colours.rerouted };
  });
  const inSight = placed.filter(({ line }) => line.length).sort((a, b) => a.lost - b.lost);
  for (const { line, tone } of inSight) {
    const [firstX, firstY] = line[0];
    strokeLines(pen, [[[firstX - 2, firstY], ...line]], tone, { width: 2 });
  }
  for (const { callsign, line, tone } of inSight.toReversed()) {
    const [middleX, middleY] = line[Math.floor(line.length / 2)];
    labels.centred(Math.min(Math.max(middleX, LEFT_PX + 32), labels.width - 40), middleY - 8, [callsign.slice(0, 12)], tone);
  }
}
