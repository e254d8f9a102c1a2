const { summary } = data;
const code = (text) => el("code", {}, text);
const percent = (part, whole) => `${Math.round((100 * part) / whole)}%`;
const tokensOf = (word) => word.forms.reduce((sum, form) => sum + form.count, 0);

/** Show a few items, and more on request. */
function paged(items, step, draw) {
  const box = el("div", {});
  const show = (count) => box.replaceChildren(el("div", {}, draw(items.slice(0, count)),
    count < items.length && el("button", { className: "small", onclick: () => show(count + 4 * step) }, `Show more (${items.length - count} left)`)));
  show(step);
  return box;
}

function overview() {
  const figure = (number, text) => el("div", {}, el("b", {}, number), el("span", { className: "soft" }, text));
  const scores = summary.held_out?.percent_correct;
  const habits = data.words.slice(0, 5).flatMap((word) => {
    const form = word.forms.find((each) => each.phones !== word.canonical);
    return form ? [el("li", {}, `“${word.word}” is `, code(form.phones), ` ${form.count} times in ${tokensOf(word)}, where the dictionary has `, code(word.canonical), ".")] : [];
  });
  const rules = data.verdicts.filter((each) => each.kept && !each.rule.startsWith('"')).sort((a, b) => b.gain - a.gain).slice(0, 3)
    .map((each) => el("li", {}, "The rule ", code(each.rule), ` fits better in ${percent(each.better, each.tested)} of the places tested.`));
  const accent = (summary.accent ?? []).map((habit) => el("li", {}, el("b", {}, habit.description), ` (${habit.heard} of ${habit.of})`));
  return el("section", { id: "overview" },
    el("h1", {}, document.title),
    el("p", {}, `In ${summary.utterances.toLocaleString()} utterances (${summary.minutes} minutes), this speaker says ${summary.changed_tokens.toLocaleString()} of ${summary.tokens.toLocaleString()} words differently from the dictionary.`),
    accent.length > 0 && [el("h3", {}, "Accent, which the rules apply every time"), el("ul", { id: "accent" }, accent), el("h3", {}, "Other habits")],
    el("ul", {}, habits, rules),
    el("div", { className: "figures" },
      figure(percent(summary.changed_tokens, summary.tokens), "of tokens differ"),
      scores && figure(`${scores.predictor}%`, `right with the full rule set (${summary.settings.predictor})`),
      scores && figure(`${scores.commonest}%`, "with each word's commonest form"),
      scores && figure(`${scores.stock}%`, "with stock Festival")),
    el("p", { className: "soft" }, scores
      ? `“Right” is agreement with the labels on the ${data.varying} words that vary, in utterances that the rules were not learned from. The labels can be wrong too: review some below.`
      : "No rules have been learned yet. Run festvox-postlex learn on this folder."),
    summary.warnings.map((warning) => el("p", { className: "alert" }, warning)));
}

function drawTree(node) {
  if (!node.question) return [el("b", {}, code(node.answer)), node.share ? el("span", { className: "soft" }, ` ${node.share}% of the time`) : ""];
  const branch = (lead, child) => el("li", {}, lead, drawTree(child));
  return [el("ul", { className: "tree" }, branch(`If ${node.question}: `, node.yes), branch("Otherwise: ", node.no))];
}

function wordDetails(word) {
  const example = (token) => token.audio && el("button", { className: "small", title: token.utterance, onclick: () => play(token) },
    `▶ ${token.before.split(" ").pop()} `, el("b", {}, token.word), ` ${token.after.split(" ")[0]}`);
  const dot = (index) => el("span", { className: "dot", style: `background: ${colour(index)}` });
  const measured = word.forms[0].points.length > 0;
  return el("div", { className: "columns" },
    el("div", {},
      el("h3", {}, "Forms; the dictionary has ", code(word.canonical)),
      table(["Form", "Tokens", "Listen"], word.forms.map((form, index) => [[dot(index), code(form.phones)], form.count, form.examples.map(example)])),
      word.spoken.length > 0 && [el("h3", {}, "What Festival will say, in these prompts"),
        table(["Form", "Safe set", "Full set"], word.spoken.map(([phones, safe, full]) => [code(phones), safe, full]))],
      word.trees.length > 0 && [el("h3", {}, "How the safe set chooses, before the guards and the accent"), ...word.trees.map((tree) => el("div", {}, drawTree(tree)))],
      word.rules.length > 0 && [el("h3", {}, "By the rules"), el("p", {}, code(word.rules.join("; ")))]),
    el("div", {}, el("h3", {}, "Do the forms really differ?"), measured
      ? [formantPlot(word.forms), durationPlot(word.forms)]
      : el("p", { className: "soft" }, "Only the words that vary most have audio and plots here. See this one's TextGrids.")));
}

function wordRow(word) {
  const row = el("details", { className: "word" }, el("summary", {},
    el("b", {}, word.word),
    el("span", { className: "bar" }, word.forms.map((form, index) => el("span", { style: `flex: ${form.count}; background: ${colour(index)}` }))),
    el("span", {}, code(word.forms.slice(0, 3).map((form) => `${form.phones} ×${form.count}`).join(" · "))),
    el("span", { className: "soft" }, word.correct ? `${word.correct.predictor}% right` : "")));
  row.addEventListener("toggle", () => row.append(wordDetails(word)), { once: true });
  row.open = word === data.words[0];
  return row;
}

function wordsSection() {
  const list = el("div", {});
  const show = (text) => list.replaceChildren(paged(data.words.filter((each) => each.word.includes(text)), 10, (words) => words.map(wordRow)));
  show("");
  const search = el("input", { type: "search", placeholder: "Find a word", ariaLabel: "Find a word", oninput: () => show(search.value.trim().toLowerCase()) });
  return el("section", { id: "words" }, el("div", { className: "row" }, el("h2", { style: "flex: 1" }, `Words that vary (${data.varying})`), search), list);
}

function rulesSection() {
  const name = ({ rule }) => (Object.hasOwn(data.ruleTrees, rule)
    ? el("details", {}, el("summary", {}, code(rule)), drawTree(data.ruleTrees[rule])) : code(rule));
  const sets = { accent: "both sets, every time", both: "both sets", full: "the full set", neither: "neither set" };
  const spokenBy = ({ rule }) => (Object.hasOwn(data.ruleSets, rule) ? sets[data.ruleSets[rule]] : "");
  const verdicts = (kept, step) => paged(data.verdicts.filter((each) => each.kept === kept).sort((a, b) => b.gain - a.gain), step,
    (some) => table(["Rule", "Stage", "Tokens", "Fits better", "Gain (nats)", ...(kept ? ["Spoken by", "Note"] : ["Why not"])],
      some.map((each) => [name(each), each.stage, each.tokens, `${each.better} of ${each.tested}`, Math.round(each.gain), ...(kept ? [spokenBy(each)] : []), each.reason])));
  return el("section", { id: "rules" }, el("h2", {}, "Training and rules"),
    el("div", { className: "columns" },
      summary.changes_per_iteration.length > 0 && el("div", {}, el("h3", {}, "Labels changed in each iteration"), changesPlot(summary.changes_per_iteration)),
      data.curve && el("div", {}, el("h3", {}, "Likelihood as rules are tried"), el("img", { src: data.curve, alt: "Likelihood curve" }))),
    data.verdicts.length > 0
      ? [el("h3", {}, `Kept (${summary.rules_kept})`), verdicts(true, 10), el("h3", {}, `Rejected (${summary.rules_tried - summary.rules_kept})`), verdicts(false, 5)]
      : el("p", { className: "soft" }, "No rules were put to the test in this build."));
}

function questionsSection() {
  const questions = summary.questions ?? [];
  const row = (each) => [each.word ? el("b", {}, each.word) : "", code(each.change), `${each.heard} of ${each.of}`, each.advice];
  return el("section", { id: "questions" }, el("h2", {}, `Questions for you (${questions.length})`),
    el("p", { className: "soft" }, questions.length
      ? "These changes were heard, but the evidence is too thin to trust a voice with them, so they are not spoken. Tokens of these words come first in the review below."
      : "No change is waiting to be confirmed."),
    questions.length > 0 && paged(questions, 10, (some) => table(["Word", "Is it said so?", "Heard", "Why we ask"], some.map(row))));
}

function problemsSection() {
  const rows = ["skipped", "suspect"].flatMap((kind) => Object.entries(summary[kind]).map(([name, reason]) => [name, kind, reason]));
  return el("section", { id: "problems" }, el("h2", {}, `Skipped and suspect utterances (${rows.length})`),
    rows.length ? paged(rows, 10, (some) => table(["Utterance", "State", "Reason"], some)) : el("p", {}, "Every utterance was used."));
}

const sections = { Overview: overview(), Words: wordsSection(), Questions: questionsSection(), Review: reviewSection(), Rules: rulesSection(), Problems: problemsSection() };
document.body.append(
  el("nav", {}, Object.entries(sections).map(([name, section]) => el("a", { href: `#${section.id}` }, name))),
  el("main", {}, Object.values(sections)),
  player,
);
