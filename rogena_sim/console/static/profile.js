// The selected flight's level over time, with other flights drawn while they are near it.

import { cleared, colours, level, strokeLines, write } from "./dom.js";
import { Labels } from "./labels.js";
import { endOf, startOf, stateOn } from "./scene.js";

const SAMPLES = 150;
const NEAR_MINIMA = 2;
const ROOM_FT = 2600;

/** Stretches of other flights near a path, as { callsign, points: [[t, ft]], lost }. `proposed` routes replace given ones. */
export function trafficNear(scene, id, path, proposed) {
  const [start, end, minimum] = [path[0][0], path.at(-1)[0], scene.separation.horizontal_nm];
  const own = Array.from({ length: SAMPLES }, (_, index) => start + ((end - start) * index) / SAMPLES).map((time) => [time, stateOn(path, time)]);
  const stretches = [];
  for (const flight of new Map([...scene.flights, ...proposed.map((each) => [each.id, each])]).values()) {
    if (flight.id === id || endOf(flight) < start || startOf(flight) > end) continue;
    let stretch = null;
    for (const [time, here] of own) {
      const there = stateOn(flight.path, time);
      const apart = there ? Math.hypot(there.x - here.x, there.y - here.y) : Infinity;
      if (apart > NEAR_MINIMA * minimum) {
        stretch = null;
        continue;
      }
      if (!stretch) stretches.push((stretch = { callsign: flight.callsign, points: [], lost: false }));
      stretch.points.push([time, there.ft]);
      const gap = scene.verticalMinimum(Math.max(here.ft, there.ft)) - 1;
      stretch.lost ||= apart < minimum - 0.005 && Math.abs(there.ft - here.ft) < gap;
    }
  }
  return stretches;
}

export function drawProfile(canvas, scene, path, stretches, time, colour) {
  const { pen, width, height } = cleared(canvas);
  const [start, end, feet] = [path[0][0], path.at(-1)[0], path.map((point) => point[3])];
  const [low, high] = [Math.min(...feet) - ROOM_FT, Math.max(...feet) + ROOM_FT];
  const place = ([t, ft]) => [48 + ((t - start) / (end - start)) * (width - 62), height - 20 - ((ft - low) / (high - low)) * (height - 28)];
  const step = 1000 * Math.ceil((high - low) / 7000);
  for (let ft = Math.ceil(low / step) * step; ft < high; ft += step) {
    strokeLines(pen, [[place([start, ft]), place([end, ft])]], colours["grid-major"]);
    write(pen, `FL${level(ft)}`, 42, place([start, ft])[1] + 4, colours.dim, "right");
  }
  write(pen, scene.timeText(start), 48, height - 5, colours.dim);
  write(pen, `traffic within ${NEAR_MINIMA * scene.separation.horizontal_nm} NM`, width / 2, height - 5, colours.dim, "center");
  write(pen, scene.timeText(end), width - 14, height - 5, colours.dim, "right");
  const beside = (sign) => path.map(([t, , , ft]) => place([t, ft + (sign * scene.verticalMinimum(ft)) / 2]));
  pen.beginPath();
  for (const point of [...beside(1), ...beside(-1).reverse()]) pen.lineTo(...point);
  pen.fillStyle = `${colour}22`;
  pen.fill();
  strokeLines(pen, [beside(0)], colour, { width: 2 });
  const labels = new Labels(pen);
  for (const { callsign, points, lost } of stretches) {
    const line = points.filter(([, ft]) => low < ft && ft < high).map(place);
    if (!line.length) continue;
    const [[x, y], tone] = [line[0], lost ? colours.conflict : colours.rerouted];
    strokeLines(pen, [[[x - 2, y], ...line]], tone, { width: 2 });
    const [middleX, middleY] = line[Math.floor(line.length / 2)];
    labels.centred(Math.min(Math.max(middleX, 80), width - 40), middleY - 8, [callsign.slice(0, 12)], tone);
  }
  if (start <= time && time <= end) strokeLines(pen, [[place([time, low]), place([time, high])]], colours.alert);
}
