// The plot of every channel, with a window for each set point. The form's fields are the truth: it only shows and sets them.

import { LEFT, TOP, add, iso, pane, timeAxis } from "./drawing.js";

const COLOURS = ["#0b5d75", "#c2570c", "#17673a", "#a3211a", "#6b3fa0", "#7d5a00", "#c0307f", "#3c4954", "#1d6fd1", "#5c7f00"];
const TO_CELSIUS = { degC: (value) => value, degF: (value) => (value - 32) / 1.8, K: (value) => value - 273.15 };
const MINUTE = 60;

const field = (within, name) => within.querySelector(`[name$=".${name}"]`);
const endsOf = (row) => ["start", "end"].map((name) => Date.parse(`${field(row, name).value}Z`) / 1000);
const offsetOf = (file) => MINUTE * (Number(field(file, "offset").value.replace(",", ".").replace("−", "-")) || 0);

export function startPlot(form) {
  const svg = form.querySelector("#plot");
  const rows = [...form.querySelectorAll("tr[data-window]")];
  const [curves, marks] = [add(svg, "g", { "aria-hidden": true }), add(svg, "g")];
  const looks = new Map();
  let zoom = null;
  let view = [0, 1];
  let fetched = [];
  let [width, bottom, latest] = [1, 1, 0];
  const x = (time) => LEFT + (width * (time - view[0])) / (view[1] - view[0]);
  const timeAt = (event) => view[0] + ((event.clientX - svg.getBoundingClientRect().left - LEFT) * (view[1] - view[0])) / width;

  form.querySelectorAll("[data-channel]").forEach((channel, n) => {
    const look = { stroke: COLOURS[n % COLOURS.length], "stroke-dasharray": ["none", "6 3", "2 3"][Math.floor(n / COLOURS.length) % 3] };
    looks.set(channel, look);
    for (const [name, value] of Object.entries(look)) channel.querySelector(".swatch path").setAttribute(name, value);
  });

  async function load() {
    const files = [...form.querySelectorAll(".recording")].filter((file) => field(file, "take").checked);
    const at = (end) => files.map((file) => Number(file.dataset[end]) + offsetOf(file));
    const wanted = zoom ?? (files.length ? [Math.min(...at("start")), Math.max(...at("end")) + 1] : view);
    const mine = ++latest;
    const answers = await Promise.all(
      files.map(async (file, n) => {
        const start = at("start")[n];
        const answer = await fetch(`${file.dataset.plot}?first=${Math.floor(wanted[0] - start)}&last=${Math.ceil(wanted[1] - start)}`);
        return { file, start, ...(await answer.json()) };
      }),
    ).catch(() => null);
    if (mine !== latest) return;
    const failed = !answers?.every((answer) => answer.times);
    form.querySelector("#plot-failed").hidden = !failed;
    if (failed) return;
    [view, fetched] = [wanted, answers];
    draw();
  }

  function linesByUnit() {
    const panes = new Map([["°C", []], ["%RH", []], [svg.dataset.other, []]]);
    for (const { file, start, times, lowest, highest } of fetched) {
      file.querySelectorAll("[data-channel]").forEach((channel, n) => {
        const [, factor = 1, unit] = /^(?:(0\.0*1) )?(.*)/.exec(field(channel, "unit")?.value ?? channel.dataset.unit);
        const shown = (value) => TO_CELSIUS[unit]?.(value * factor) ?? value * factor;
        const points = times.map((time, k) => lowest[n][k] !== null && [start + time, shown(lowest[n][k]), shown(highest[n][k])]);
        const leftOut = field(channel, "use").value === "unused" || field(channel, "reason").value.trim() !== "";
        const lines = panes.get(unit in TO_CELSIUS ? "°C" : unit || svg.dataset.other);
        if (points.some(Boolean)) lines.push({ name: channel.dataset.channel, look: looks.get(channel), points, leftOut });
      });
    }
    return [...panes].filter(([, lines]) => lines.length);
  }

  function draw() {
    const panes = linesByUnit();
    const heights = panes.map((_, n) => (n ? 110 : 280));
    width = Math.max(svg.clientWidth - LEFT - 12, 100);
    bottom = TOP + Math.max(heights.reduce((sum, height) => sum + height + 12, -12), 280);
    svg.setAttribute("height", bottom + 36);
    curves.replaceChildren();
    timeAxis(curves, view, x, width, bottom);
    let top = TOP;
    panes.forEach(([unit, lines], n) => {
      pane(curves, unit, lines, x, width, top, heights[n]);
      top += heights[n] + 12;
    });
    rows.forEach(place);
  }

  function place(row, n) {
    const [start, end] = endsOf(row);
    const mark = marks.children[n];
    const visible = start < end && start < view[1] && end > view[0];
    mark.setAttribute("display", visible ? "inline" : "none");
    if (!visible) return;
    const [left, right] = [Math.max(x(start), LEFT), Math.min(x(end), LEFT + width)];
    const [body, first, last, label] = mark.children;
    for (const [rect, from, size] of [[body, left, Math.max(right - left, 2)], [first, left - 10, 12], [last, right - 2, 12]]) {
      for (const [name, value] of Object.entries({ x: from, y: TOP, width: size, height: bottom - TOP })) rect.setAttribute(name, value);
    }
    label.setAttribute("x", (left + right) / 2);
    mark.classList.toggle("taken", field(row, "take").checked);
    const state = { valuemin: Math.min(view[0], start), valuemax: view[1], valuenow: start, valuetext: `${iso(start)} – ${iso(end)}`.replaceAll("T", " ") };
    for (const [name, value] of Object.entries(state)) mark.setAttribute(`aria-${name}`, value);
  }

  function move(row, start, end) {
    if (!(start < end)) return;
    [field(row, "start").value, field(row, "end").value] = [iso(start), iso(end)];
    place(row, rows.indexOf(row));
    form.dispatchEvent(new Event("replan"));
  }

  function drag(event, during, after = () => {}) {
    const from = timeAt(event);
    const listening = new AbortController();
    const { signal } = listening;
    svg.setPointerCapture(event.pointerId);
    svg.addEventListener("pointermove", (now) => during(from, timeAt(now)), { signal });
    const end = () => {
      listening.abort();
      after();
    };
    svg.addEventListener("lostpointercapture", end, { signal });
  }

  for (const row of rows) {
    const name = `${svg.dataset.window} ${row.dataset.window}`;
    const mark = add(marks, "g", { class: "window", role: "slider", tabindex: 0, "aria-label": name, display: "none" });
    const [, first, last] = ["body", "edge", "edge"].map((part) => add(mark, "rect", { class: part }));
    add(mark, "text", { y: TOP - 7, "text-anchor": "middle" }, row.dataset.window);
    mark.addEventListener("pointerdown", (event) => {
      event.stopPropagation();
      const [start, end] = endsOf(row);
      const snap = view[1] - view[0] > 30 * MINUTE ? MINUTE : 1;
      drag(event, (from, to) => {
        const by = Math.round((to - from) / snap) * snap;
        move(row, event.target === last ? start : start + by, event.target === first ? end : end + by);
      });
    });
    mark.addEventListener("keydown", (event) => {
      const by = MINUTE * { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -1, ArrowUp: 1, PageDown: -10, PageUp: 10 }[event.key];
      if (!by) return;
      event.preventDefault();
      const [start, end] = endsOf(row);
      move(row, event.shiftKey ? start : start + by, end + by);
    });
    // A set point that has no window yet gets one in the middle of the plot, to be moved from there.
    row.querySelector("[data-show]").addEventListener("click", async () => {
      const [start, end] = endsOf(row);
      if (start < end) {
        zoom = [start - Math.max(40 * MINUTE, end - start), end + (end - start) / 8];
        await load();
      } else {
        const middle = Math.round((view[0] + view[1]) / 2 / MINUTE) * MINUTE;
        field(row, "take").checked = true;
        move(row, middle - 16 * MINUTE, middle + 16 * MINUTE);
      }
      mark.focus();
    });
  }

  svg.addEventListener("pointerdown", (event) => {
    const band = add(svg, "rect", { class: "zoom", y: TOP, height: bottom - TOP });
    let ends = [0, 0];
    const stretch = (from, to) => {
      ends = [Math.min(from, to), Math.max(from, to)];
      band.setAttribute("x", x(ends[0]));
      band.setAttribute("width", x(ends[1]) - x(ends[0]));
    };
    drag(event, stretch, () => {
      band.remove();
      if (x(ends[1]) - x(ends[0]) < 8 || ends[1] - ends[0] < 10) return;
      zoom = ends;
      load();
    });
  });
  form.querySelector("#whole").addEventListener("click", () => {
    zoom = null;
    load();
  });
  form.addEventListener("change", (event) => (event.target.closest(".recording > .actions") ? load() : draw()));
  addEventListener("resize", draw);
  load();
}
