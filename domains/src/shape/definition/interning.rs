//! Makes each definition once. A fixpoint writes the same grammar down again and again, and a definition that is shared
//! needs no second normal form, is included in itself at a glance, and remembers its parts.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Choice, Conditions, Definition, Parameter, Rules};

type Grammar = (Choice, Rules, Option<Vec<Parameter>>, Conditions);

/// The table starts afresh when it is this large, so that what a fixpoint has discarded is reclaimed.
const MOST_DEFINITIONS: usize = 4096;

thread_local! {
    static KNOWN: RefCell<FxHashMap<Grammar, Option<Rc<Definition>>>> = RefCell::default();
}

impl Definition {
    /// As `new` and then `with_conditions`.
    pub(crate) fn interned(
        root: Choice,
        rules: Rules,
        exports: Option<Vec<Parameter>>,
        conditions: Conditions,
    ) -> Option<Rc<Definition>> {
        let make = |grammar: &Grammar| {
            let (root, rules, exports, conditions) = grammar.clone();
            Some(Rc::new(Definition::new(root, rules, exports)?.with_conditions(conditions)))
        };
        KNOWN.with_borrow_mut(|known| {
            if known.len() >= MOST_DEFINITIONS {
                known.clear();
            }
            known.entry((root, rules, exports, conditions)).or_insert_with_key(make).clone()
        })
    }
}
