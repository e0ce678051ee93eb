//! What C programmers' names for fields and parameters tell.

/// `numItems`, `num_items` and `link.num_items[0]` all have the words `num` and `items`.
fn words(path: &str) -> Vec<String> {
    let (mut spaced, mut was_lowercase) = (String::new(), false);
    for character in path.rsplit('.').next().unwrap_or_default().chars() {
        spaced.extend((was_lowercase && character.is_uppercase()).then_some(' '));
        spaced.push(if character.is_alphabetic() { character.to_ascii_lowercase() } else { ' ' });
        was_lowercase = character.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

fn has_stem(name: &str, stems: &[&str]) -> bool {
    words(name).iter().any(|word| stems.iter().any(|stem| word.contains(stem)))
}

fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

pub fn is_previous(name: &str) -> bool {
    has_stem(name, &["prev", "pred", "prior"]) || has_word(name, &["back", "backward", "blink", "before"])
}

pub fn is_parent(name: &str) -> bool {
    has_stem(name, &["parent", "father"]) || has_word(name, &["up", "par"])
}

pub fn is_next(name: &str) -> bool {
    has_stem(name, &["next", "succ", "sibling"]) || has_word(name, &["forward", "flink", "after"])
}

pub fn is_last(name: &str) -> bool {
    has_stem(name, &["tail", "last"]) || has_word(name, &["rear", "back", "end"])
}

/// A pointer that many blocks share, or that only marks a place in a structure that another pointer owns.
pub fn is_borrowed(name: &str) -> bool {
    has_word(name, &["owner", "cur", "curr", "current", "cursor", "iter"])
}

pub fn is_capacity(name: &str) -> bool {
    has_stem(name, &["capacity", "alloc", "reserved"]) || has_word(name, &["cap", "max", "limit", "room"])
}

pub fn is_size(name: &str) -> bool {
    has_stem(name, &["size", "buckets", "slots"]) || has_word(name, &["sz"])
}

pub fn is_count(name: &str) -> bool {
    has_stem(name, &["length", "count", "nmemb", "nelem", "nitems"])
        || words(name).iter().any(|word| word.ends_with("len"))
        || has_word(name, &["n", "nb", "nr", "num", "cnt", "used", "top"])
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
        assert!(is_previous("link.le_prev") && is_parent("up") && !is_parent("update"));
        assert!(are_related("table", "table_size") && !are_related("data", "size"));
    }
}
