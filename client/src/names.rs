//! What C programmers' names tell. They only break ties that types and runs leave.

use heapwise_ir::naming::words::{has_stem, has_word, is_among};
pub use heapwise_ir::naming::words::{is_identifier, words};

/// What the name of a function says that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    Initialise,
    Destroy,
    /// Tells an object how to work.
    Configure,
    /// Moves an iterator.
    Advance,
    /// Asks whether an iterator can move.
    Probe,
    Other,
}

pub fn intent(function: &str) -> Intent {
    const ENDINGS: &str = "free destroy delete del close release dispose deinit uninit fini finish finalize cleanup \
        term terminate end done unref decref";
    let words = words(function);
    // `list_delete_last` destroys no list, and `end_of` nothing at all.
    let is_destructor = words.last().is_some_and(|last| is_among(last, ENDINGS) || last.ends_with("free"))
        || words.first().is_some_and(|first| is_among(first, "free destroy delete close release dispose"))
        || has_word(function, "destroy");
    if is_destructor {
        Intent::Destroy
    } else if has_word(function, "init initialize initialise setup open start begin create new iterate") {
        Intent::Initialise
    } else if has_word(function, "set attach register configure bind") {
        Intent::Configure
    } else if has_word(function, "has more valid") {
        Intent::Probe
    } else if has_word(function, "next prev previous advance step") {
        Intent::Advance
    } else {
        Intent::Other
    }
}

/// A number of bytes or elements.
pub fn is_size(name: &str) -> bool {
    has_stem(name, "size length count capacity nmemb nelem nitems bytes")
        || words(name).iter().any(|word| word.ends_with("len") || word.ends_with("sz"))
        || has_word(name, "n nb nr num cnt cap max argc")
}

pub fn is_capacity(name: &str) -> bool {
    has_stem(name, "capacity alloc reserved") || has_word(name, "cap max limit room")
}

/// Whether a size is named after something else than this buffer, as `stream_size` is beside `version`.
pub fn measures_other(size: &str, buffer: &str) -> bool {
    const NEUTRAL: &str = "buf buffer data in input out output src dst dest str string text key total of";
    let buffer = buffer.to_ascii_lowercase();
    words(size).iter().any(|word| {
        word.len() > 2
            && !is_size(word)
            && !is_among(word, NEUTRAL)
            && !buffer.contains(word)
            && !word.contains(&buffer)
    })
}

pub fn is_index(name: &str) -> bool {
    has_stem(name, "index offset position") || has_word(name, "i j idx ix pos at off row col column slot start end")
}

pub fn is_plural(name: &str) -> bool {
    name.ends_with('s') || has_stem(name, "arr list tab buf vec pool") || has_word(name, "out")
}

pub fn is_descriptor(name: &str) -> bool {
    words(name).last().is_some_and(|word| word.ends_with("fd") || is_among(word, "fildes descriptor"))
}

pub fn is_iterator(name: &str) -> bool {
    has_stem(name, "iter cursor")
}

pub fn is_reference(name: &str) -> bool {
    has_word(name, "reference view alias")
}

pub fn is_settings(name: &str) -> bool {
    has_word(name, "conf config configuration cfg options opts settings params")
}

pub fn is_equality(name: &str) -> bool {
    has_stem(name, "equal") || has_word(name, "eq same match matches")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_destructor_ends_in_its_verb_or_starts_with_it() {
        let destructors = ["list_free", "freeTree", "json_delete", "strfree", "map_destroy_cb"];
        assert!(destructors.iter().all(|name| intent(name) == Intent::Destroy));
        assert_eq!(intent("list_delete_last"), Intent::Other);
        assert_eq!(intent("iter_has_next"), Intent::Probe);
    }

    #[test]
    fn sizes_are_told_from_indices() {
        assert!(is_size("numItems") && is_size("buflen") && is_size("errbufsz") && !is_size("index"));
        assert!(is_index("start_pos") && !is_index("key"));
    }
}
