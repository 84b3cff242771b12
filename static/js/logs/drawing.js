// Axes and lines in SVG. Times are seconds on the logger's clock, handled as if it were UTC.

export const LEFT = 52;
export const TOP = 22;
const TIME_STEPS = [1, 5, 15, 60, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400, 604800, 2592000, 31536000];

export const iso = (seconds) => new Date(Math.round(seconds) * 1000).toISOString().slice(0, 19);

export function add(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

export function timeAxis(parent, [from, to], x, width, bottom) {
  const step = TIME_STEPS.find((each) => (to - from) / each <= width / 80) ?? to - from;
  let day = "";
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    const [date, clock] = iso(time).split("T");
    const label = { x: x(time), "text-anchor": "middle" };
    add(parent, "path", { class: "rule", d: `M${x(time)} ${TOP}V${bottom}` });
    add(parent, "text", { ...label, y: bottom + 15 }, clock.slice(0, step < 60 ? 8 : 5));
    if (date !== day) add(parent, "text", { ...label, y: bottom + 29 }, date);
    day = date;
  }
}

// One pane for one unit. What is left out of the run does not set its scale.
export function pane(parent, unit, lines, x, width, top, height) {
  const counted = lines.some((line) => !line.leftOut) ? lines.filter((line) => !line.leftOut) : lines;
  let [low, high] = [Infinity, -Infinity];
  for (const line of counted) {
    for (const point of line.points) if (point) [low, high] = [Math.min(low, point[1]), Math.max(high, point[2])];
  }
  if (low > high) [low, high] = [0, 1];
  const margin = Math.max(0.06 * (high - low), 0.05, Math.abs(high) * 1e-6);
  [low, high] = [low - margin, high + margin];
  const y = (value) => (height * (high - value)) / (high - low);
  const power = 10 ** Math.floor(Math.log10((high - low) / (height / 24)));
  const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) <= height / 22);
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    const label = Number((n * step).toPrecision(8)).toLocaleString(document.documentElement.lang).replace("-", "−");
    add(parent, "path", { class: "rule", d: `M${LEFT} ${top + y(n * step)}h${width}` });
    add(parent, "text", { x: LEFT - 6, y: top + y(n * step) + 4, "text-anchor": "end" }, label);
  }
  const inside = add(parent, "svg", { x: LEFT, y: top, width, height });
  for (const line of lines) {
    const steps = line.points.map((point, n) => {
      if (!point) return "";
      const [first, second] = (n % 2 ? [point[1], point[2]] : [point[2], point[1]]).map((v) => y(v).toFixed(1));
      return `${line.points[n - 1] ? "L" : "M"}${(x(point[0]) - LEFT).toFixed(1)} ${first}V${second}`;
    });
    const path = add(inside, "path", { class: line.leftOut ? "line left-out" : "line", d: steps.join(""), ...line.look });
    add(path, "title", {}, line.name);
  }
  add(parent, "rect", { class: "frame", x: LEFT, y: top, width, height });
  add(parent, "text", { x: LEFT + 6, y: top + 15 }, unit);
}
