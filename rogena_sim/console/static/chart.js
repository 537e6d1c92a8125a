// The search's progress: best and mean cost by generation, on a logarithmic scale.

import { cleared, colours, strokeLines, write } from "./dom.js";

const LEAST_NM = 0.01;

/** `trace` has a row [best, mean, clear] for each generation. */
export function drawChart(canvas, trace) {
  const { pen, width, height } = cleared(canvas);
  const power = (cost) => Math.log10(Math.max(cost, LEAST_NM));
  const powers = trace.flatMap(([best, mean]) => [best, mean]).filter((cost) => cost !== null).map(power);
  if (!powers.length) return;
  const [low, high] = [Math.floor(Math.min(...powers)), Math.floor(Math.max(...powers)) + 1];
  const top = (each) => height - 20 - ((each - low) / (high - low)) * (height - 30);
  for (let each = low; each <= high; each += Math.ceil((high - low) / 4)) {
    strokeLines(pen, [[[42, top(each)], [width - 10, top(each)]]], colours["grid-major"]);
    write(pen, String(Number((10 ** each).toPrecision(1))), 37, top(each) + 4, colours.dim, "right");
  }
  const series = [["mean", 1, colours.rerouted, 130], ["best", 0, trace.at(-1)[2] ? colours.proposal : colours.conflict, 96]];
  for (const [name, column, colour, labelAt] of series) {
    const left = (generation) => 44 + (generation / Math.max(trace.length - 1, 4)) * (width - 56);
    const line = trace.flatMap((row, generation) => (row[column] === null ? [] : [[left(generation), top(power(row[column]))]]));
    strokeLines(pen, [line], colour, { width: 1.5 });
    write(pen, name, labelAt, height - 5, colour);
    if (line.length) pen.fillRect(line.at(-1)[0] - 2, line.at(-1)[1] - 2, 4, 4);
  }
  write(pen, "cost, NM:", 36, height - 5, colours.dim);
  write(pen, `generation ${trace.length}`, width - 10, height - 5, colours.dim, "right");
}
