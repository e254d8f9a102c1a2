function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat());
  return node;
}

const colour = (index) => `var(--c${Math.min(index, 4)})`;
const label = (x, y, text, anchor = "middle") => shape("text", { x, y, "text-anchor": anchor }, text);

/** A map from values to pixels, with round ticks. */
function scale(values, from, to) {
  const step = [10, 20, 50, 100, 200, 500, 1000].find((each) => Math.max(...values) - Math.min(...values) < 4 * each) || 2000;
  const low = Math.floor(Math.min(...values) / step) * step;
  const high = (Math.floor(Math.max(...values) / step) + 1) * step;
  const place = (value) => from + ((value - low) / (high - low)) * (to - from);
  place.ticks = Array.from({ length: (high - low) / step + 1 }, (_, index) => low + index * step);
  return place;
}

const rule = (x1, y1, x2, y2) => shape("line", { x1, y1, x2, y2, stroke: "var(--line)" });
const point = (cx, cy, index) => shape("circle", { cx, cy, r: 4.5, fill: colour(index), "fill-opacity": 0.7 });

/** The vowel space as phoneticians draw it: front vowels on the left, high ones on top. */
function formantPlot(forms) {
  const points = forms.flatMap((form, index) => form.points.filter((p) => p.length > 1).map((p) => [...p, index]));
  if (!points.length) return null;
  const x = scale(points.map((p) => p[2]), 440, 50);
  const y = scale(points.map((p) => p[1]), 20, 170);
  return shape("svg", { viewBox: "0 0 460 205", role: "img", "aria-label": "Formants of each form" },
    x.ticks.flatMap((tick) => [rule(x(tick), 20, x(tick), 170), label(x(tick), 184, tick)]),
    y.ticks.flatMap((tick) => [rule(50, y(tick), 440, y(tick)), label(44, y(tick) + 4, tick, "end")]),
    label(245, 200, "F2 (Hz)"), label(44, 10, "F1 (Hz)", "end"),
    points.map(([, f1, f2, index]) => point(x(f2), y(f1), index)));
}

function durationPlot(forms) {
  const shown = forms.filter((form) => form.points.length);
  const x = scale(shown.flatMap((form) => form.points.map((p) => p[0])), 90, 440);
  const bottom = 18 * shown.length + 8;
  return shape("svg", { viewBox: `0 0 460 ${bottom + 34}`, role: "img", "aria-label": "Durations of each form" },
    x.ticks.flatMap((tick) => [rule(x(tick), 2, x(tick), bottom), label(x(tick), bottom + 14, tick)]),
    label(265, bottom + 30, "Duration of the word (ms)"),
    shown.flatMap((form, index) => [
      label(82, 18 * index + 18, form.phones.slice(0, 15), "end"),
      ...form.points.map((p) => point(x(p[0]), 18 * index + 14, index)),
    ]));
}

function changesPlot(changes) {
  const height = (count) => (130 * count) / Math.max(...changes, 1);
  return shape("svg", { viewBox: "0 0 460 190", role: "img", "aria-label": "Labels changed in each iteration" },
    changes.flatMap((count, index) => [
      shape("rect", { x: 10 + 55 * index, y: 150 - height(count), width: 40, height: height(count) + 1, fill: colour(0) }),
      label(30 + 55 * index, 144 - height(count), count),
      label(30 + 55 * index, 166, index + 1),
    ]),
    label(10, 184, "Iteration", "start"));
}
