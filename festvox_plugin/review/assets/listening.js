const kept = new Kept(`listening ${data.test}`);

// Each listener gets an order of their own, and keeps it after a reload.
kept.change((values) => {
  values.listener ??= Math.random().toString(36).slice(2, 10);
  values.answers ??= {};
  values.order ??= data.samples.map((sample, index) => [sample.long + Math.random(), index]).sort((a, b) => a[0] - b[0]).map(([, index]) => index);
});

const status = el("span", { id: "status", role: "status" });

function count() {
  const wanted = data.samples.reduce((sum, sample) => sum + sample.scales.length, 0);
  const given = Object.values(kept.values.answers).reduce((sum, answers) => sum + Object.keys(answers).length, 0);
  status.textContent = `${given} of ${wanted} answered.`;
}

function question(sample, name) {
  const { ask, low, high, steps } = data.scales[name];
  const answer = (score) => () => {
    kept.change((values) => { (values.answers[sample.id] ??= {})[name] = score; });
    count();
  };
  const option = (score) => el("label", {},
    el("input", { type: "radio", name: `${sample.id} ${name}`, value: score, checked: kept.values.answers[sample.id]?.[name] === score, onchange: answer(score) }),
    ` ${score}`, score === steps[0] && ` ${low}`, score === steps.at(-1) && ` ${high}`);
  return el("fieldset", {}, el("legend", {}, ask), steps.map(option));
}

function save() {
  const { listener, answers } = kept.values;
  download(`answers-${listener}.json`, JSON.stringify({ format: data.format, test: data.test, listener, answers }, null, 1));
}

const audio = (src) => el("audio", { src, controls: true, preload: "none" });
document.body.append(el("main", {},
  el("section", {}, el("h1", {}, document.title),
    el("p", {}, "Use headphones. Listen to each sample to its end, and rate it on its own. You can stop and come back."),
    data.references.length > 0 && [el("p", {}, "First, this is the real speaker:"), ...data.references.map(audio)]),
  kept.values.order.map((index, number) => {
    const sample = data.samples[index];
    return el("section", {}, el("h2", {}, `${sample.long ? "Passage" : "Sample"} ${number + 1}`), audio(sample.audio), sample.scales.map((name) => question(sample, name)));
  }),
  el("section", {}, el("button", { id: "save", className: "main", onclick: save }, "Save my answers"), " ", status,
    el("p", {}, "Send the file back to whoever gave you this page."))));
count();
