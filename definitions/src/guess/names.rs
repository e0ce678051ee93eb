//! What C programmers' names for fields and parameters tell.

pub use heapwise_client::is_capacity;
use heapwise_ir::naming::words::{has_stem, has_word, words};
pub use heapwise_ir::naming::words::{is_parent, is_previous};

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
    has_stem(name, "length count nmemb nelem nitems")
        || words(name).iter().any(|word| word.ends_with("len"))
        || has_word(name, "n nb nr num cnt used top")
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
        assert!(are_related("table", "table_size") && !are_related("data", "size"));
    }
}
