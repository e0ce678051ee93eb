use heapwise_outcome::{PictureBlock, PictureCell};

use super::*;

/// Blocks named by letters. Each has one letter for each field: its target, or `.` for null.
fn blocks(fields: &[&str], blocks: &[(char, &str)]) -> Picture {
    let cell = |(field, target): (&&str, char)| PictureCell {
        field: field.to_string(),
        value: if target == '.' {
            PictureValue::Null
        } else {
            PictureValue::Pointer { node: target.into(), offset: 0 }
        },
    };
    let block = |&(node, targets): &(char, &str)| PictureBlock {
        node: node.into(),
        description: format!("{} fields", targets.len()),
        dead: false,
        highlighted: false,
        cells: fields.iter().zip(targets.chars()).map(cell).collect(),
    };
    Picture { blocks: blocks.iter().map(block).collect(), ..Picture::default() }
}

/// The grid, one string a row.
fn rows(picture: &Picture) -> Vec<String> {
    let mut nodes = Graph::new(picture).nodes;
    nodes.sort_by_key(|node| node.place);
    let mut rows: Vec<String> = vec![];
    for Node { place: (column, row), names, .. } in nodes {
        rows.resize(rows.len().max(row + 1), String::new());
        assert!(rows[row].len() <= column, "two nodes share a place");
        rows[row] = format!("{:<column$}{}", rows[row], names[0]);
    }
    rows
}

#[test]
fn a_doubly_linked_list_is_one_row_whatever_its_fields_are_called() {
    assert_eq!(rows(&blocks(&["prev", "next"], &[('b', "ac"), ('c', "b."), ('a', ".b")])), ["abc"]);
    assert_eq!(rows(&blocks(&["+0", "+8"], &[('b', "ca"), ('c', ".b"), ('a', "b.")])), ["abc"]);
    assert_eq!(rows(&blocks(&["+0", "+8"], &[('a', "bc"), ('b', "ca"), ('c', "ab")])), ["abc"]);
}

#[test]
fn a_tree_fans_out_from_its_root() {
    let tree = [('d', "b.."), ('a', ".bc"), ('b', "ade"), ('c', "a.f"), ('e', "b.."), ('f', "c..")];
    assert_eq!(rows(&blocks(&["parent", "left", "right"], &tree)), ["abd", "  e", " cf"]);
}

#[test]
fn payloads_hang_below_the_backbone() {
    let list = [('a', "xb"), ('b', "yc"), ('c', ".."), ('x', ""), ('y', "")];
    assert_eq!(rows(&blocks(&["data", "next"], &list)), ["abc", " xy"]);
}

#[test]
fn a_block_that_nothing_links_to_does_not_part_the_others() {
    assert_eq!(rows(&blocks(&["next", "prev"], &[('x', ""), ('a', "b."), ('b', ".d"), ('d', "")])), ["ab", "d", "x"]);
}

#[test]
fn a_long_list_wraps() {
    let list = [('a', "b"), ('b', "c"), ('c', "d"), ('d', "e"), ('e', "f"), ('f', "g"), ('g', "a")];
    assert_eq!(rows(&blocks(&["next"], &list)), ["abcde", "fg"]);
}

#[test]
fn every_graph_of_three_nodes_gets_three_places() {
    let targets = ['.', 'a', 'b', 'c'];
    for choice in 0..targets.len().pow(6) {
        let cells: String = (0..6).map(|cell| targets[(choice >> (2 * cell)) & 3]).collect();
        let picture = blocks(&["left", "right"], &[('a', &cells[..2]), ('b', &cells[2..4]), ('c', &cells[4..])]);
        assert_eq!(rows(&picture).concat().replace(' ', "").len(), 3, "{cells}");
    }
}

#[test]
fn a_fact_stands_beside_the_node_that_shows_its_symbol() {
    let mut picture = blocks(&["next", "data"], &[('a', "b."), ('b', "..")]);
    picture.blocks[1].cells[1].value = PictureValue::Text("v + 1".into());
    let first = PictureValue::Pointer { node: "a".into(), offset: 0 };
    picture.variables = vec![("main::p".into(), PictureValue::Null), ("main::head".into(), first)];
    picture.facts = vec!["0 <= v".into(), "vv = 1".into()];
    let graph = Graph::new(&picture);
    assert_eq!(graph.nodes[1].facts, ["0 <= v"]);
    assert_eq!(graph.facts, ["main::p = NULL", "vv = 1"]);
}
