//! What the words in a C programmer's name tell. They only ever break ties.

/// `numItems` and `num_items` both have the words `num` and `items`. Of a path, only the last member counts.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut was_lowercase) = (String::new(), false);
    for character in name.rsplit('.').next().unwrap_or_default().chars() {
        spaced.extend((was_lowercase && character.is_uppercase()).then_some(' '));
        spaced.push(if character.is_ascii_alphabetic() { character.to_ascii_lowercase() } else { ' ' });
        was_lowercase = character.is_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Whether a word is in a list that spaces separate.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_among(word, list))
}

pub fn has_stem(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| list.split_whitespace().any(|stem| word.contains(stem)))
}

pub fn is_previous(field: &str) -> bool {
    has_stem(field, "prev pred prior") || has_word(field, "back backward blink before")
}

pub fn is_parent(field: &str) -> bool {
    has_stem(field, "parent father") || has_word(field, "up par")
}

/// Whether a field sounds as if it pointed to the block that owns its own.
pub fn is_back_pointer(field: &str) -> bool {
    is_previous(field) || is_parent(field)
}

/// Whether a name can stand in portable C as it is.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_back_pointer_is_told_by_its_last_member() {
        assert!(is_back_pointer("link.le_prev") && is_back_pointer("up") && is_back_pointer("pBack"));
        assert!(!is_back_pointer("update") && !is_back_pointer("parent.next") && !is_back_pointer("callback"));
    }
}
