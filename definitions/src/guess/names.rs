//! What C programmers' names for fields and parameters tell.

pub use heapwise_client::is_capacity;
use heapwise_ir::naming::words::{has_stem, has_word, is_among, words};
pub use heapwise_ir::naming::words::{is_parent, is_previous};

use super::callbacks::Hook;

pub fn is_next(name: &str) -> bool {
    has_stem(name, "next succ sibling") || has_word(name, "forward flink after")
}

pub fn is_last(name: &str) -> bool {
    has_stem(name, "tail last") || has_word(name, "rear back end")
}

/// A pointer that many blocks share, or that only marks a place in a structure that another pointer owns.
pub fn is_borrowed(name: &str) -> bool {
    has_word(name, "owner cur curr current cursor iter")
}

pub fn is_size(name: &str) -> bool {
    has_stem(name, "size buckets slots") || has_word(name, "sz")
}

pub fn is_count(name: &str) -> bool {
    let counts_something = has_stem(name, "length count nmemb nelem nitems")
        || words(name).iter().any(|word| word.ends_with("len"))
        || has_word(name, "n nb nr num cnt used top entries");
    counts_something && !has_word(name, "ref refs refcount reference")
}

/// Whether a number is named after this very buffer and says how many it has, as `nitems` or `sizeitems` does.
pub fn counts(number: &str, buffer: &str) -> bool {
    let fused = |name: &str| words(name).concat().trim_end_matches('s').to_owned();
    fused(number).strip_suffix(&fused(buffer)).is_some_and(|prefix| is_among(prefix, "n nb nr num size"))
}

pub fn hook(name: &str) -> Option<Hook> {
    // `free_value` disposes of the caller's own data.
    if has_word(name, "key keys value val data item elem element user") {
        return None;
    }
    let stems =
        [("free dealloc", Hook::Free), ("realloc", Hook::Realloc), ("calloc", Hook::Calloc), ("alloc", Hook::Malloc)];
    stems.into_iter().find(|(stems, _)| has_stem(name, stems)).map(|(_, hook)| hook)
}

/// Whether two names share a word, as `table` and `table_size` do.
pub fn are_related(left: &str, right: &str) -> bool {
    let right = words(right);
    words(left).iter().any(|word| right.contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_split_into_words() {
        assert!(is_count("numItems") && is_count("buflen") && !is_count("next") && !is_count("count.inner"));
        assert!(!is_count("refcount") && !is_count("ref_count") && is_count("prefix_len"));
        assert!(counts("nitem", "items") && counts("num_keys", "key") && !counts("nkeys", "values"));
        assert_eq!(["mem_free", "zalloc", "free_key"].map(hook), [Some(Hook::Free), Some(Hook::Malloc), None]);
        assert!(are_related("table", "table_size") && !are_related("data", "size"));
    }
}
