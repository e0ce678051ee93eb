
// What the side panel shows: a line with its states, or a finding with its execution.

const report = JSON.parse(document.getElementById("index").textContent);
// Split when the first graph is drawn.
let graphLines = null;

// Strings become text nodes, never markup. Children that are false, null or undefined are left out.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(Boolean).map((child) => (typeof child === "string" ? visible(child) : child)));
  return made;
}

// Messages put source text between backquotes.
function prose(message) {
  const parts = message.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));
  return element("span", {}, parts);
}

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function placeName(at) {
  return Object.keys(report.files).length > 1 ? `${report.files[at.file].name}:${at.line}` : `line ${at.line}`;
}

function placeLink(at) {
  return at && element("a", { href: `#line-${at.file}-${at.line}` }, placeName(at));
}

function badge(status) {
  return element("span", { className: `badge ${status}` }, status);
}

function listSection(title, items) {
  const rows = items.map((item) => element("li", {}, typeof item === "string" ? prose(item) : item));
  return rows.length > 0 && element("div", {}, element("h3", {}, title), element("ul", {}, rows));
}

function noteSection(title, notes) {
  return listSection(title, notes.map((note) => [placeLink(note.at), note.at && ": ", prose(note.message)]));
}

function entryNames(entries) {
  return entries.map((entry) => report.entries[entry].name).join(", ");
}

function figure(graphNumber, caption, showsFormula) {
  graphLines ??= document.getElementById("graphs").textContent.split("\n");
  const [graph, formula] = JSON.parse(graphLines[graphNumber]);
  const svg = drawGraph(graph, formula);
  // A wide picture shrinks only while its text stays legible, and scrolls after that.
  svg.style.minWidth = `${0.65 * svg.getAttribute("width")}px`;
  return element("figure", {},
    element("figcaption", { className: "quiet" }, caption),
    element("div", { className: "drawing" }, svg),
    showsFormula && element("code", {}, formula));
}

// The states come with the most general first.
const FIRST_STATES = 4;

function invariantView(invariant, isOpen) {
  const count = invariant.graphs.length + invariant.omitted;
  const when = invariant.is_loop_head ? "Each time round this loop" : "Before this line";
  const from = report.entries.length > 1 ? `, from ${entryNames([invariant.entry])}` : "";
  const what = count === 1 ? "memory looks like this" : `memory is in one of ${count} states`;
  const summary = element("summary", {}, count ? `${when}${from}, ${what}` : `No execution gets here${from}`);
  const view = element("details", { open: isOpen }, summary);
  const draw = () => {
    if (!view.open || view.childElementCount > 1) return;
    const states = (start, end) => element("div", { className: "states" }, invariant.graphs.slice(start, end).map(
      (graph, index) => figure(graph, `State ${start + index + 1} of ${count}`, true)));
    view.append(states(0, FIRST_STATES));
    if (invariant.graphs.length > FIRST_STATES) {
      const label = counted(invariant.graphs.length - FIRST_STATES, "more special state");
      const others = element("details", { className: "more" }, element("summary", {}, label));
      others.ontoggle = () => others.childElementCount === 1 && others.append(states(FIRST_STATES));
      view.append(others);
    }
    if (invariant.omitted) view.append(element("p", {}, `Not shown: ${counted(invariant.omitted, "more state")}.`));
  };
  view.ontoggle = draw;
  draw();
  return view;
}

function lineView(at, line) {
  const view = element("div", {}, element("h2", {}, `${report.files[at.file].name}, line ${at.line}`));
  if (!line) {
    view.append(element("p", { className: "quiet" }, "No checks or states were recorded for this line."));
    return view;
  }
  for (const index of line.findings) {
    const finding = report.findings[index];
    const link = element("a", { href: `#finding-${index}` }, finding.execution ? "Step through it" : "What to try");
    view.append(element("p", {}, badge(finding.status), prose(` ${finding.kind}: ${finding.message}. `), link));
  }
  const proved = line.checks.filter((check) => check.status === "proved").length;
  if (proved) {
    const holds = `${counted(proved, "check")}, for every execution from ${entryNames(line.proved_from)}`;
    // The analysis follows no execution past a finding, so a check behind one may be proved of few executions or none.
    const isPartial = line.proved_from.some((entry) => report.entries[entry].verdict !== "safe");
    const proviso = isPartial ? " that does not end at a finding before it" : "";
    view.append(element("p", {}, badge("proved"), ` ${holds}${proviso}.`));
  }
  view.append(...line.invariants.map((invariant, index) => invariantView(invariant, index === 0)));
  return view;
}

// Starts at the fault. `onStep` is told of each step that is shown.
function stepper(steps, onStep) {
  const last = steps.length - 1;
  let current = last;
  const skips = element("input", { type: "checkbox" });
  const move = (distance) => {
    let index = Math.min(Math.max(current + distance, 0), last);
    while (skips.checked && distance && index > 0 && index < last && !steps[index].matters) index += distance;
    show(index);
  };
  const button = (text, distance) => element("button", { onclick: () => move(distance) }, text);
  const backward = [button("First", -Infinity), button("← Back", -1)];
  const forward = [button("Next →", 1), button("Fault", Infinity)];
  const slider = element("input", { type: "range", min: 0, max: last, ariaLabel: "Step" });
  slider.oninput = () => show(Number(slider.value));
  const told = element("p", { id: "step", ariaLive: "polite" });
  const heap = element("div", {});
  const rows = steps.map((step, index) => {
    const text = prose(`${index + 1}. ${step.at ? `${placeName(step.at)}: ` : ""}${step.message}`);
    const row = element("li", { className: step.matters ? "matters" : "", onclick: () => show(index) }, text);
    row.style.marginLeft = `${Math.min(Math.max(step.depth - steps[0].depth, 0), 12)}em`;
    return row;
  });
  const list = element("ol", { className: "steps" }, rows);

  function show(index) {
    const step = steps[index];
    rows[current].ariaCurrent = "false";
    rows[index].ariaCurrent = "true";
    list.scrollTop = rows[index].offsetTop - list.clientHeight / 2;
    current = slider.value = index;
    // Not `disabled`, which would take the keyboard's focus away.
    for (const control of backward) control.ariaDisabled = index === 0;
    for (const control of forward) control.ariaDisabled = index === last;
    const title = element("b", {}, `Step ${index + 1} of ${steps.length}`);
    told.replaceChildren(title, prose(`, in ${step.function}: ${step.message}`));
    heap.replaceChildren(step.graph === null
      ? element("p", { className: "quiet" }, "The memory at this step was not recorded.")
      : figure(step.graph, step.event === "fault" ? "Memory at the fault" : "Memory after this step", false));
    onStep(step);
  }
  const skipping = element("label", { className: "quiet" }, skips, " Only steps that matter");
  const controls = element("div", { className: "controls" }, backward, slider, forward, skipping);
  return { view: element("div", {}, element("h3", {}, "A failing execution"), controls, told, heap, list), move };
}

// `line` is that of the finding, if it has one.
function findingView(finding, steps, line) {
  const { execution } = finding;
  const states = (line?.invariants ?? []).filter(({ entry }) => !execution && finding.entries.includes(entry));
  const standing = execution ? "A replayed execution shows this." : "This was neither proved nor refuted.";
  return element("div", {},
    element("h2", {}, badge(finding.status), prose(` ${finding.kind}: ${finding.message}`)),
    element("p", { className: "quiet" }, `${finding.meaning} ${standing}`),
    finding.excuse && element("p", {}, `This does not fail the run (${finding.excuse}).`),
    report.entries.length > 1 && element("p", {}, `Reached from ${entryNames(finding.entries)}.`),
    steps?.view,
    execution && listSection("Inputs", execution.inputs),
    execution && listSection("A native run may differ", execution.caveats),
    noteSection("Notes", finding.notes),
    execution?.stack.length > 1 && noteSection("Call stack at the fault", execution.stack),
    listSection("What to try", finding.help),
    states.map((invariant, index) => invariantView(invariant, index === 0)));
}

function drawLegend(list) {
  const node = (name, column, rest) => ({ names: [name], place: [column, 0], edges: [], ...rest });
  const named = (edge, rest) => node("p", 0, { has_variable: true, edges: [edge], ...rest });
  const examples = [
    [[named({ label: "next", target: 1 }, { description: "" }), node("α1", 1)],
      "A box is one block of memory, and a thin arrow one pointer in it. Blue names are the variables that point " +
      "there; other names are made up. A pointer marked +8 points 8 bytes into its block. " +
      "No two boxes or thick arrows share memory."],
    [[named({ label: "list", is_summary: true })],
      "A thick arrow is a whole structure of any size that starts at p. It may be empty, unless it says not."],
    [[named({ label: "list", is_summary: true, target: 1 }), node("q", 1, { has_variable: true })],
      "Between two names, it is the part of a structure from p up to q. If it is empty, p is q."],
    [[node("α2", 0, { description: "", dead: true }), node("α3", 1, { description: "", highlighted: true })],
      "A dead block was freed or went out of scope. A red one is the block that the fault concerns."],
  ];
  for (const [nodes, meaning] of examples) {
    list.append(element("dt", {}, drawGraph({ nodes, facts: [] }, "example")), element("dd", {}, meaning));
  }
}
