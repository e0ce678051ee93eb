
// The source listing, and what is selected. Links name a selection: #finding-N, #entry-N or #line-FILE-NUMBER.

const [source, fileMenu, side, panel] = ["source", "file", "side", "panel"].map((id) => document.getElementById(id));
const CONTEXT_PIXELS = 40;
const STATUS_MARKS = { proved: "✓", failed: "✗", open: "?" };
const linesByPlace = new Map(report.lines.map((line) => [`${line.at.file}-${line.at.line}`, line]));
const lineAt = (at) => linesByPlace.get(`${at.file}-${at.line}`);
const isLoopHead = (line) => line?.invariants.some((invariant) => invariant.is_loop_head);
const shown = { file: null, row: null, finding: -1, steps: null };

function sourceRow(at, text, digits) {
  const line = lineAt(at);
  const row = element("div", { id: `row-${at.line}`, className: `line ${line?.status ?? ""}`, role: "option" });
  const states = isLoopHead(line) ? "↻" : line?.invariants.length ? "●" : " ";
  row.dataset.line = at.line;
  row.dataset.gutter = ` ${String(at.line).padStart(digits)} ${STATUS_MARKS[line?.status] ?? " "} ${states} `;
  const characters = [...text];
  let done = 0;
  for (const { start, end, status } of line?.checks ?? []) {
    if (start < done) continue;
    const token = element("span", { className: status, title: status }, characters.slice(start, end).join(""));
    row.append(characters.slice(done, start).join(""), token);
    done = end;
  }
  row.append(characters.slice(done).join(""));
  return row;
}

function showFile(file) {
  if (shown.file === file) return;
  const { text } = report.files[file];
  const rows = document.createDocumentFragment();
  // Lines that the file lacks, because it is missing or has changed, still have their checks and states.
  const lacking = report.lines.filter(({ at }) => at.file === file && at.line > text.length);
  const digits = String(lacking.at(-1)?.at.line ?? text.length).length;
  text.forEach((line, index) => rows.append(sourceRow({ file, line: index + 1 }, line, digits)));
  for (const { at } of lacking) rows.append(sourceRow(at, "(this line cannot be read)", digits));
  source.style.setProperty("--gutter", `${digits + 6}ch`);
  source.replaceChildren(rows);
  source.scrollTop = 0;
  Object.assign(shown, { file, row: null });
  fileMenu.value = file;
}

function markLine(at) {
  if (at) showFile(at.file);
  if (shown.row) shown.row.ariaSelected = "false";
  const row = (shown.row = at && document.getElementById(`row-${at.line}`));
  source.setAttribute("aria-activedescendant", row?.id ?? "");
  if (!row) return;
  row.ariaSelected = "true";
  // Not `scrollIntoView`, which would also scroll the verdict out of the window.
  const top = row.offsetTop - source.scrollTop;
  if (top < CONTEXT_PIXELS || top + row.offsetHeight > source.clientHeight - CONTEXT_PIXELS) {
    source.scrollTop = row.offsetTop - source.clientHeight / 2;
  }
}

function showPanel(view, steps = null) {
  shown.steps = steps;
  const hadFocus = panel.contains(document.activeElement);
  panel.replaceChildren(view);
  if (hadFocus) side.focus({ preventScroll: true });
  side.scrollTop = 0;
}

function selectLine(at) {
  markLine(at);
  showPanel(lineView(at, lineAt(at)));
}

function selectFinding(index) {
  const finding = report.findings[index];
  const steps = finding.execution?.steps.length ? stepper(finding.execution.steps, (step) => markLine(step.at)) : null;
  shown.finding = index;
  markLine(finding.at);
  showPanel(findingView(finding, steps, finding.at && lineAt(finding.at)), steps);
  steps?.move(0);
}

// Returns whether the link names anything.
function follow(link) {
  const [kind, index, line] = link.slice(1).split("-").map((part, position) => (position ? Number(part) : part));
  if (kind === "finding" && report.findings[index]) selectFinding(index);
  else if (kind === "entry" && report.entries[index]?.at) selectLine(report.entries[index].at);
  else if (kind === "line" && report.files[index] && line > 0) selectLine({ file: index, line });
  else return false;
  return true;
}

function selectRow(row) {
  if (row) selectLine({ file: shown.file, line: Number(row.dataset.line) });
}

function moveInSource(distance) {
  const rows = source.children;
  const current = Array.prototype.indexOf.call(rows, shown.row);
  selectRow(rows[Math.min(Math.max(current + distance, 0), rows.length - 1)]);
}

function moveInFindings(distance) {
  const count = report.findings.length;
  if (count) selectFinding((Math.max(shown.finding + distance, -1) + count) % count);
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select, [type=range]")) return;
  const lines = { ArrowUp: -1, ArrowDown: 1, PageUp: -20, PageDown: 20, Home: -Infinity, End: Infinity }[event.key];
  const findings = { p: -1, n: 1 }[event.key];
  const steps = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const findingsHere = shown.row && lineAt({ file: shown.file, line: shown.row.dataset.line })?.findings;
  if (lines && event.target === source) moveInSource(lines);
  else if (event.key === "Enter" && event.target === source && findingsHere?.length) selectFinding(findingsHere[0]);
  else if (findings) moveInFindings(findings);
  else if (steps && shown.steps) shown.steps.move(steps);
  else return;
  event.preventDefault();
}

function start() {
  fileMenu.append(...Object.entries(report.files).map(([value, file]) => element("option", { value }, file.name)));
  fileMenu.onchange = () => {
    const file = Number(fileMenu.value);
    selectLine(report.lines.find((line) => line.at.file === file)?.at ?? { file, line: 1 });
  };
  source.onclick = (event) => selectRow(event.target.closest(".line"));
  document.onkeydown = onKey;
  // On the click, since a link to the address that is already shown changes no address.
  document.onclick = (event) => {
    const link = event.target.closest("a");
    if (link && follow(link.hash) && link.closest("header")) side.scrollIntoView({ block: "nearest" });
  };
  window.onhashchange = () => follow(location.hash);
  drawLegend(document.querySelector("#legend dl"));

  const first = (report.lines.find(isLoopHead) ?? report.lines[0])?.at;
  [location.hash, "#finding-0", first ? `#line-${first.file}-${first.line}` : "#entry-0"].some(follow);
  if (shown.file === null) source.append(element("p", { className: "toolbar" }, "No source lines: compile with -g."));
  source.focus({ preventScroll: true });
}

start();
