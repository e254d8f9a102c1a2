const player = el("audio", { id: "player" });
let stopTimer;

/** Play a token in its context, or alone. */
function play(token, alone = false) {
  if (!token?.audio) return;
  clearTimeout(stopTimer);
  player.src = token.audio;
  player.currentTime = alone ? token.from : 0;
  player.play().then(
    () => { if (alone) stopTimer = setTimeout(() => player.pause(), 1000 * (token.to - token.from)); },
    () => {}, // the next token was asked for before this one began
  );
}

/** As the table writer does: text that a spreadsheet would take for a formula gets an apostrophe. */
const cell = (value) => String(value).replace(/\s+/g, " ").replace(/^(?='*[-=+@"])/, "'");

function reviewSection() {
  const kept = new Kept(`corrections ${data.key}`);
  const keyOf = (token) => JSON.stringify([token.utterance, token.position, token.prompt]);
  const chosen = (token) => kept.values[keyOf(token)]?.[3];
  const card = el("div", { id: "card" });
  const status = el("span", { id: "status", role: "status" });
  let at = Math.max(data.queue.findIndex((token) => !chosen(token)), 0);

  function move(step) {
    at = Math.min(Math.max(at + step, 0), data.queue.length - 1);
    draw();
    play(data.queue[at]);
  }

  function choose(form) {
    const token = data.queue[at];
    kept.change((values) => {
      if (form) values[keyOf(token)] = [token.utterance, token.position, token.word, form, token.prompt];
      else delete values[keyOf(token)];
    });
    if (form && at < data.queue.length - 1) move(1);
    else draw();
  }

  function save() {
    const rows = Object.values(kept.values).map((row) => row.map(cell).join("\t"));
    download("corrections.tsv", [data.heading, ...rows, ""].join("\n"));
  }

  function forget() {
    if (!confirm("Forget every choice made in this browser? Saved files stay as they are.")) return;
    kept.change((values) => Object.keys(values).forEach((key) => delete values[key]));
    draw();
  }

  function typed(event) {
    if (event.key === "Escape") event.target.blur();
    if (event.key !== "Enter") return;
    const phones = event.target.value.split(/\s+/).filter(Boolean);
    const strange = phones.find((phone) => !data.phones.includes(phone));
    event.target.setCustomValidity(strange ? `The voice has no “${strange}”. It has: ${data.phones.join(" ")}` : "");
    if (event.target.reportValidity() && phones.length) choose(phones.join(" "));
  }

  const button = (key, text, onclick, className = "") => el("button", { onclick, className }, el("kbd", {}, key), " ", text);

  function draw() {
    const token = data.queue[at];
    const forms = [...new Set([...token.forms, chosen(token)])].filter((form) => form && form !== "undetermined");
    const note = (form) => (form === token.forms[0] ? " (labelled)" : form === token.canonical ? " (dictionary)" : "");
    const choice = (key, form) => button(key, [el("code", {}, form), note(form)], () => choose(form), chosen(token) === form ? "on" : "");
    card.replaceChildren(
      el("p", { className: "soft" }, `${at + 1} of ${data.queue.length} · ${token.utterance}, word ${token.position} · confidence ${token.confidence.toFixed(2)}`),
      el("p", { className: "sentence" }, token.before, " ", el("mark", {}, token.word), " ", token.after),
      el("div", { className: "row", id: "forms" }, forms.map((form, index) => choice(String(index + 1), form)), choice("U", "undetermined"),
        el("input", { id: "other", placeholder: "T: type other phones", ariaLabel: "Other phones", onkeydown: typed })),
    );
    const count = Object.keys(kept.values).length;
    status.textContent = `${count} chosen. ${kept.lasting ? "A reload keeps them." : "This browser cannot keep them: save before you leave."}`;
  }

  const controls = [
    ["Space", " ", "Play", () => play(data.queue[at])],
    ["W", "w", "Word alone", () => play(data.queue[at], true)],
    ["←", "arrowleft", "Back", () => move(-1)],
    ["→", "arrowright", "Skip", () => move(1)],
    ["X", "x", "Undo choice", () => choose(null)],
    ["S", "s", "Save corrections", save, "main"],
  ];
  const section = el("section", { id: "review" }, el("h2", {}, "Review"));
  if (!data.queue.length) {
    section.append(el("p", {}, "No token has a second form to choose from."));
    return section;
  }
  section.append(
    el("p", {}, `The ${data.queue.length} least confident of ${data.doubtful.toLocaleString()} tokens that could have been said in another way. `,
      "Save the corrections beside this page and build again: they are pinned, and the next doubtful tokens come up."),
    card,
    el("div", { className: "row" }, controls.map(([key, , text, action, style]) => button(key, text, action, style))),
    el("p", { className: "soft" }, status, " ", el("button", { className: "small", onclick: forget }, "Forget all")),
  );
  document.addEventListener("keydown", (event) => {
    if (event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    const { top, bottom } = card.getBoundingClientRect();
    const inView = bottom > 0 && top < innerHeight;
    if (key === " " && (!inView || event.target.matches("summary, :not(#review *):is(button)"))) return;
    const actions = { u: () => choose("undetermined"), t: () => card.querySelector("input").focus() };
    for (const [, name, , action] of controls) actions[name] = action;
    [...card.querySelectorAll("button")].slice(0, -1).forEach((each, index) => { actions[index + 1] = each.onclick; });
    if (!Object.hasOwn(actions, key)) return;
    event.preventDefault();
    if (!inView) section.scrollIntoView();
    actions[key]();
  });
  draw();
  return section;
}
