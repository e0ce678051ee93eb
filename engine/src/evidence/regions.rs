//! Draws a region of the canonical domain: the types of its blocks, and where their other pointers may lead.

use heapwise_domains::canonical::{Region, Structure, Values};
use heapwise_domains::numeric::Node;
use heapwise_domains::shape::Layout;
use heapwise_ir::naming;
use heapwise_outcome::PictureSummary;
use indexmap::IndexSet;

use super::picture::Painter;

pub(super) fn draw(painter: &mut Painter<Structure>, root: Node, region: &Region) -> PictureSummary {
    let (program, node) = (painter.program, painter.name(root).0);
    let type_of = |layout: &Layout| layout.record.map_or("block".into(), |record| naming::type_name(program, record));
    let mut arguments = Vec::from_iter(region.classes.keys().map(type_of).collect::<IndexSet<_>>());
    if region.classes.is_empty() {
        arguments.push(targets(painter, &region.first).join(" | "));
    }
    for (layout, class) in &region.classes {
        let is_shared =
            |values: &Values| values.may_dangle || !values.members.is_empty() || !values.addresses.is_empty();
        for (&offset, field) in class.fields.iter().filter(|(_, field)| is_shared(&field.values)) {
            let name = naming::field_name(program, layout.record, offset as u64, None);
            arguments.push(format!("{name}: {}", targets(painter, &field.values).join(" | ")));
        }
    }
    let mut holes = region.holes.iter().copied();
    let end = holes.next().map(|hole| painter.value(hole, true));
    arguments.extend(holes.map(|hole| format!("above {}", painter.text(hole))));
    arguments.extend((!region.may_be_empty()).then(|| "not empty".into()));
    let definition = if region.classes.is_empty() { "one_of" } else { "region" }.into();
    PictureSummary { node, definition, arguments, end }
}

fn targets(painter: &mut Painter<Structure>, values: &Values) -> Vec<String> {
    let number = values.numbers.as_ref().map(|numbers| if numbers.as_point() == Some(0) { "NULL" } else { "?" });
    let words = [number, values.may_dangle.then_some("freed"), (!values.owned.is_empty()).then_some("owned")];
    let mut targets = IndexSet::<String>::from_iter(words.into_iter().flatten().map(String::from));
    targets.extend(values.holes.iter().chain(&values.addresses).map(|address| painter.text(*address)));
    targets.extend(values.members.iter().map(|member| format!("in {}", painter.name(member.region).0)));
    targets.into_iter().collect()
}
