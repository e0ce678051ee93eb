//! Writes the definitions of the shape domain in the definition language.
//!
//! A learnt definition is a grammar whose fields list alternatives. Each list that is more than one plain value becomes
//! a definition of its own, with a case for each alternative. Those that come out the same are then merged.

mod case;
mod conditions;

use std::rc::Rc;

use heapwise_domains::shape::definition::{Alternative, Definition as Learnt, Key};
use heapwise_ir::Program;
use indexmap::{IndexMap, IndexSet};

use super::language::DEFINITIONS_HEADER;
use crate::Task;
use crate::syntax::Declaration;

/// Stands for the name of the next callee in the text of a paragraph.
const CALLEE: char = '\0';

/// A definition that has no name yet.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Paragraph {
    stem: String,
    parameters: Vec<String>,
    cases: Vec<String>,
    callees: Vec<usize>,
}

pub struct Printer<'a> {
    program: &'a Program,
    declarations: &'a [Declaration],
    /// Keeps the definitions of several entries apart.
    prefix: String,
    paragraphs: IndexMap<(Rc<Learnt>, Vec<Alternative>), Paragraph>,
    /// The paragraph that each learnt definition is shown as.
    shown_as: IndexMap<Rc<Learnt>, usize>,
    /// For each paragraph.
    names: Vec<String>,
}

/// A segment is shown as the structure that it is a part of, and a structure as one that may be empty.
fn generalised(learnt: &Learnt, choice: &[Alternative]) -> Vec<Alternative> {
    let mut choice = choice.to_vec();
    if choice.contains(&Alternative::End) {
        choice.retain(|alternative| *alternative != Alternative::End);
        choice.extend(learnt.root().iter().filter(|first| first.key().is_some()).cloned());
        let has_number = choice.iter().any(|alternative| matches!(alternative, Alternative::Number(_)));
        choice.extend((!has_number).then_some(Alternative::NULL));
    }
    choice.sort();
    choice.dedup();
    choice
}

/// The alternatives of a link that include those of the root, if there is such a link.
fn widest_root(learnt: &Learnt) -> Vec<Alternative> {
    let root = generalised(learnt, learnt.root());
    let links = learnt.fields().map(|(_, field)| generalised(learnt, &field.choice));
    let is_wider = |link: &Vec<Alternative>| {
        link.iter().all(Alternative::stands_alone) && root.iter().all(|alternative| link.contains(alternative))
    };
    links.filter(is_wider).max_by_key(Vec::len).unwrap_or(root)
}

impl<'a> Printer<'a> {
    pub fn new(task: &'a Task, entry: &str, learnt: impl IntoIterator<Item = Rc<Learnt>>) -> Printer<'a> {
        let prefix = if entry == "main" { String::new() } else { format!("{}_", case::identifier(entry)) };
        let (paragraphs, shown_as) = Default::default();
        let mut printer = Printer {
            program: &task.program,
            declarations: task.declarations,
            prefix,
            paragraphs,
            shown_as,
            names: vec![],
        };
        let learnt: IndexSet<Rc<Learnt>> = learnt.into_iter().collect();
        let whole: Vec<Rc<Learnt>> = learnt.iter().map(as_whole).collect();
        for (index, original) in learnt.iter().enumerate() {
            // The states of one loop differ in details, and a reader wants the definition that covers them all.
            let widen = |best: Rc<Learnt>, other: &Rc<Learnt>| if covers(other, &best) { other.clone() } else { best };
            let widest = whole.iter().chain(&whole).fold(whole[index].clone(), widen);
            let paragraph = printer.paragraph(&widest, widest_root(&widest));
            printer.shown_as.insert(original.clone(), paragraph);
        }
        printer.name_paragraphs();
        printer
    }

    pub fn name_of(&self, learnt: &Rc<Learnt>) -> String {
        self.shown_as.get(learnt).map_or("structure".into(), |&paragraph| self.names[paragraph].clone())
    }

    /// A whole file, or nothing if there are no definitions. A blank line ends each paragraph.
    pub fn text(&self) -> String {
        let text = |(paragraph, name): (&Paragraph, &String)| {
            let mut callees = paragraph.callees.iter().map(|&callee| self.names[callee].as_str());
            let body: String = paragraph.cases.iter().map(|case| format!("  | {case}\n")).collect();
            let pieces = body.split(CALLEE).flat_map(|piece| [piece, callees.next().unwrap_or_default()]);
            format!("define {name}({}) =\n{}", paragraph.parameters.join(", "), pieces.collect::<String>())
        };
        let paragraphs: IndexSet<String> = self.paragraphs.values().zip(&self.names).map(text).collect();
        let version = (!paragraphs.is_empty()).then(|| format!("{DEFINITIONS_HEADER}\n"));
        version.into_iter().chain(paragraphs).collect::<Vec<_>>().join("\n")
    }

    fn paragraph(&mut self, learnt: &Rc<Learnt>, choice: Vec<Alternative>) -> usize {
        let key = (learnt.clone(), choice);
        if let Some(index) = self.paragraphs.get_index_of(&key) {
            return index;
        }
        let (index, _) = self.paragraphs.insert_full(key.clone(), Paragraph::default());
        self.paragraphs[index] = case::write(self, learnt, &key.1);
        index
    }

    /// Gives one name to paragraphs that read the same however far their calls are followed.
    fn name_paragraphs(&mut self) {
        let mut classes = vec![0; self.paragraphs.len()];
        loop {
            let mut seen = IndexSet::new();
            let in_classes = |paragraph: &Paragraph| Paragraph {
                callees: paragraph.callees.iter().map(|&callee| classes[callee]).collect(),
                ..paragraph.clone()
            };
            let refined: Vec<usize> =
                self.paragraphs.values().map(|paragraph| seen.insert_full(in_classes(paragraph)).0).collect();
            if std::mem::replace(&mut classes, refined) == classes {
                break;
            }
        }
        let mut names: IndexSet<String> = IndexSet::new();
        for (paragraph, &class) in self.paragraphs.values().zip(&classes) {
            if class == names.len() {
                let name = case::unused(&format!("{}{}", self.prefix, paragraph.stem), |name| names.contains(name));
                names.insert(name);
            }
            self.names.push(names[class].clone());
        }
    }
}

/// The structure that a segment is a part of, or the same structure with its root as wide as its links.
fn as_whole(learnt: &Rc<Learnt>) -> Rc<Learnt> {
    let mut rules = learnt.rules().clone();
    for field in rules.values_mut().flat_map(|rule| &mut Rc::make_mut(rule).fields) {
        field.choice = generalised(learnt, &field.choice);
    }
    Learnt::new(widest_root(learnt), rules, None)
        .map_or_else(|| learnt.clone(), |whole| Rc::new(whole.with_conditions(learnt.conditions().clone())))
}

/// Whether `wider` can stand for `other` in a picture, where it gets the same arguments.
fn covers(wider: &Learnt, other: &Learnt) -> bool {
    let keys = |learnt: &Learnt| learnt.first_keys().map(|key: Key| key.layout).collect::<IndexSet<_>>();
    keys(wider) == keys(other)
        && wider.integer_parameters() == other.integer_parameters()
        && (case::has_order(wider) || !case::has_order(other))
        && wider.includes(other)
}
