//! Programs, pictures and outcomes for the tests.

use std::path::PathBuf;

use heapwise_ir::{BasicBlock, FileId, Function, InputSource, Position, Program, Stop, Terminator};
use heapwise_outcome::{
    Event, Execution, Finding, InputValue, Invariant, Kind, Note, Outcome, Picture, PictureBlock, PictureCell,
    PictureSummary, PictureValue, Statistics, Step, Verdict,
};
use heapwise_report::{Report, ReportOptions};
use tempfile::TempDir;

pub const SOURCE: &str = "\
int main(void) {
    struct item *list = build();
    while (list) {
        free(list);
        list = list->next;
    }
}
";

/// Breaks out of every format that does not escape it.
pub const MARKUP: &str =
    "</script><!--<img src=x onerror=\"window.broken=1\">&amp;\\N\"{0}[a](b)\x1b[2J\u{9b}\u{202e}\n";

/// One source file in a folder of its own.
pub struct Project {
    pub folder: TempDir,
    pub program: Program,
}

impl Project {
    pub fn new(source: impl AsRef<[u8]>) -> Project {
        Project::with_file("list.c".into(), source)
    }

    pub fn with_file(name: PathBuf, source: impl AsRef<[u8]>) -> Project {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join(name);
        std::fs::write(&path, source).unwrap();
        let block = BasicBlock { statements: vec![], terminator: Terminator::Stop(Stop::Exit), position: at(1, 1) };
        let main = Function { name: "main".into(), position: at(1, 0), blocks: vec![block], ..Function::default() };
        Project { folder, program: Program { files: vec![path], functions: vec![main], ..Program::default() } }
    }

    pub fn report(&self, outcomes: Vec<Outcome>) -> Report {
        self.report_with(outcomes, ReportOptions::default())
    }

    pub fn report_with(&self, outcomes: Vec<Outcome>, options: ReportOptions) -> Report {
        Report::new(&self.program, outcomes, ReportOptions { root: Some(self.folder.path().into()), ..options })
    }

    /// Without the name of the folder, which differs from run to run.
    pub fn plain(&self, text: &str) -> String {
        text.replace(&format!("{}/", self.folder.path().display()), "")
    }
}

pub fn at(line: u32, column: u32) -> Position {
    Position { file: FileId(0), line, column }
}

pub fn note(position: Position, message: &str) -> Note {
    Note { position, message: message.into() }
}

pub fn outcome(entry: &str, findings: Vec<Finding>) -> Outcome {
    let verdict = match findings.first() {
        None => Verdict::Safe,
        Some(first) if first.is_confirmed() => Verdict::Unsafe,
        Some(_) => Verdict::Unknown,
    };
    Outcome {
        entry: entry.into(),
        verdict,
        precondition: None,
        assumptions: vec![],
        findings,
        proved: vec![],
        invariants: vec![],
        definitions: String::new(),
        statistics: Statistics::default(),
    }
}

pub fn alarm(kind: Kind, position: Position) -> Finding {
    let message = "something may be wrong".into();
    Finding { kind, position, function: "main".into(), message, notes: vec![], help: vec![], execution: None }
}

pub fn fault(kind: Kind, position: Position) -> Finding {
    Finding { message: "something is wrong".into(), execution: Some(Execution::default()), ..alarm(kind, position) }
}

pub fn loop_head(position: Position, states: Vec<Picture>) -> Invariant {
    Invariant { function: "main".into(), position, is_loop_head: true, states, omitted: 0 }
}

/// Reads parts such as `p = α1+8`, `α1 item next=α2 data=#7`, `list α2 NULL length:n` and `0 < n`.
pub fn picture(variables: &[&str], blocks: &[&str], summaries: &[&str], facts: &[&str]) -> Picture {
    let pair = |text: &str| text.split_once('=').map(|(name, held)| (name.trim().to_owned(), value(held.trim())));
    let block = |text: &&str| {
        let words: Vec<&str> = text.split(' ').collect();
        let cells = words.iter().filter_map(|word| pair(word)).map(|(field, value)| PictureCell { field, value });
        PictureBlock {
            node: words[0].into(),
            description: format!("struct {}", words[1]),
            dead: words.contains(&"dead"),
            highlighted: words.contains(&"highlighted"),
            cells: cells.collect(),
        }
    };
    let summary = |text: &&str| {
        let (arguments, words): (Vec<&str>, Vec<&str>) = text.split(' ').partition(|word| word.contains(':'));
        let arguments = arguments.iter().map(|argument| argument.replace(':', ": ")).collect();
        let end = words.get(2).map(|end| value(end));
        PictureSummary { node: words[1].into(), definition: words[0].into(), arguments, end }
    };
    Picture {
        variables: variables.iter().map(|text| pair(text).unwrap_or((text.to_string(), value(text)))).collect(),
        blocks: blocks.iter().map(block).collect(),
        summaries: summaries.iter().map(summary).collect(),
        facts: facts.iter().map(|fact| fact.to_string()).collect(),
    }
}

fn value(text: &str) -> PictureValue {
    let (node, offset) = text.split_once('+').unwrap_or((text, "0"));
    match text.strip_prefix('#') {
        Some(text) => PictureValue::Text(text.into()),
        None if text == "NULL" => PictureValue::Null,
        None => PictureValue::Pointer { node: node.into(), offset: offset.parse().unwrap() },
    }
}

pub fn list() -> Picture {
    let summaries = ["list head p length:i", "list α1"];
    picture(&["p", "head", "q = NULL"], &["p item next=α1 data=#v"], &summaries, &["0 <= i", "v < 10", "k = 2"])
}

/// One picture for each way in which edges run.
pub fn gallery() -> Vec<Picture> {
    let chain: Vec<String> =
        (0..12).map(|node| format!("α{node} item next=α{} data=#{node}", (node + 1) % 12)).collect();
    let chain: Vec<&str> = chain.iter().map(String::as_str).collect();
    let tree = [
        "root tree parent=NULL left=α1 right=p",
        "α1 tree parent=root left=α2 right=α3",
        "α2 tree parent=α1 left=NULL right=NULL",
        "α3 tree parent=α1 left=NULL right=NULL",
        "p tree parent=root left=α4 right=α5",
    ];
    let owned = [
        "queue queue first=α1 last=α3 size=#3",
        "α1 item name=α4 next=α2 owner=queue",
        "α2 item name=α5 next=α3 owner=queue",
        "α3 item name=NULL next=NULL owner=queue",
        "α4 name [0]=#104",
        "α5 name dead",
    ];
    let ring = ["head item next=α1 prev=α2", "α1 item next=α2 prev=head", "α2 item next=head prev=α1"];
    let embedded = ["&all head next=α1+8 prev=α1+8", "α1 item data=#1 link.next=&all link.prev=&all"];
    vec![
        list(),
        picture(&["p", "root"], &tree, &["tree α4 parent:p", "tree α5 parent:p"], &[]),
        picture(
            &["p", "head"],
            &["p item next=α1 prev=α2"],
            &["dll head p prev:NULL last:α2", "dll α1 NULL prev:p"],
            &[],
        ),
        picture(&["head", "first = head"], &ring, &[], &[]),
        picture(&["a", "b", "c"], &["a item next=b", "b item next=a", "c item next=c"], &[], &[]),
        picture(&["head"], &["head item next=α1"], &["ring α1 head"], &[]),
        picture(&["queue"], &owned, &[], &[]),
        picture(&["link = α1+8"], &embedded, &[], &[]),
        picture(&["head = α0"], &chain, &[], &[]),
        picture(&["p = NULL"], &[], &[], &[]),
    ]
}

/// Seeded pictures whose cells and summaries lead anywhere.
pub fn tangles(count: usize) -> Vec<Picture> {
    const NODES: [&str; 8] = ["NULL", "p", "α1", "α2", "α3+8", "α3", "cursor", "α4"];
    let mut seed = 1u64;
    let mut pick = || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        NODES[(seed >> 61) as usize]
    };
    let mut tangle = || {
        let blocks = ["p", "α1", "α3"].map(|node| format!("{node} item next={} prev={}", pick(), pick()));
        let summaries = ["α2", "cursor", "p", "p"].map(|node| format!("dll {node} {} length:n", pick()));
        let [blocks, summaries] = [&blocks[..], &summaries].map(|all| Vec::from_iter(all.iter().map(String::as_str)));
        picture(&["p", "cursor"], &blocks, &summaries[..2 + pick().len() % 3], &["0 < n"])
    };
    (0..count).map(|_| tangle()).collect()
}

/// The fault in [`SOURCE`].
pub fn use_after_free() -> Finding {
    let step = |event, position, message: &str, matters, blocks: &[&str]| Step {
        event,
        position,
        function: "main".into(),
        depth: 1,
        message: message.into(),
        matters,
        heap: Some(picture(&["list"], blocks, &[], &[])),
    };
    let [first, second] = ["list item next=α1", "α1 item next=NULL"];
    let source = InputSource::Function { name: "more".into(), c_type: "int".into(), signed: true };
    let input = |value| InputValue { source: source.clone(), position: at(2, 25), value };
    let execution = Execution {
        inputs: vec![input(1), input(1), input(0)],
        failed_allocations: vec![2],
        caveats: vec!["it reads uninitialised memory".into()],
        stack: vec![note(at(5, 22), "in `main`"), note(Position::default(), "called at start-up")],
        steps: vec![
            step(Event::Allocation, at(2, 25), "allocates a block", true, &[first, second]),
            step(Event::Branch, at(3, 5), "enters the loop", false, &[first, second]),
            step(Event::Free, at(4, 9), "frees `list`", true, &["list item dead", second]),
            step(Event::Fault, at(5, 22), "reads `list->next`", true, &["list item dead highlighted", second]),
        ],
    };
    Finding {
        message: "`list` is read after it was freed".into(),
        notes: vec![note(at(2, 25), "allocated here"), note(at(4, 9), "freed here")],
        execution: Some(execution),
        ..alarm(Kind::UseAfterFree, at(5, 22))
    }
}

/// [`SOURCE`] with a fault, an alarm, a proved check and the gallery.
pub fn mixed_outcome() -> Outcome {
    let open = Finding { help: vec!["try --numeric polyhedra".into()], ..alarm(Kind::InvalidFree, at(4, 9)) };
    Outcome {
        assumptions: vec!["allocation succeeds".into()],
        proved: vec![at(2, 25), at(5, 9)],
        invariants: vec![
            Invariant { is_loop_head: false, ..loop_head(at(3, 1), vec![list()]) },
            loop_head(at(3, 5), gallery()),
            Invariant { is_loop_head: false, ..loop_head(at(4, 9), vec![list()]) },
        ],
        ..outcome("main", vec![use_after_free(), open])
    }
}

/// A report with [`MARKUP`] in every text that a user has a say in.
pub fn report_full_of_markup() -> (Project, Report) {
    let text = || MARKUP.to_owned();
    let pointer = || PictureValue::Pointer { node: text(), offset: 0 };
    let cell = |value| PictureCell { field: text(), value };
    let cells = vec![cell(pointer()), cell(PictureValue::Text(text()))];
    let state = Picture {
        variables: vec![(text(), pointer())],
        blocks: vec![PictureBlock { node: text(), description: text(), dead: false, highlighted: false, cells }],
        summaries: vec![PictureSummary { node: text(), definition: text(), arguments: vec![text()], end: None }],
        facts: vec![text()],
    };
    let mut finding = use_after_free();
    (finding.position, finding.function, finding.message, finding.help) = (at(1, 1), text(), text(), vec![text()]);
    finding.notes = vec![note(at(1, 3), MARKUP), note(Position::default(), MARKUP)];
    let execution = finding.execution.as_mut().unwrap();
    (execution.caveats, execution.stack) = (vec![text()], finding.notes.clone());
    execution.inputs[0].source = InputSource::Environment { description: text(), signed: true };
    for step in &mut execution.steps {
        (step.position, step.function, step.message, step.heap) = (at(1, 1), text(), text(), Some(state.clone()));
    }
    let marked = Outcome {
        precondition: Some(text()),
        assumptions: vec![text()],
        definitions: text(),
        invariants: vec![Invariant { function: text(), ..loop_head(at(1, 1), vec![state]) }],
        ..outcome(MARKUP, vec![finding, alarm(Kind::MemoryLeak, at(2, 1))])
    };
    let source = format!("{MARKUP}x; // heapwise: ignore memory-leak -- {MARKUP}");
    let project = Project::with_file(MARKUP.replace('/', "").into(), source);
    let options = ReportOptions { invariants: true, property: Some(text()), ..ReportOptions::default() };
    let report = project.report_with(vec![marked, outcome("main", vec![])], options);
    (project, report)
}
