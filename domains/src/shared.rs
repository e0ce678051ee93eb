//! A vector whose clone is a pointer copy.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

/// Copied on the first write after a clone. An empty one owns no memory.
#[derive(Clone)]
pub(crate) struct Shared<T>(Option<Rc<Vec<T>>>);

impl<T: Clone> Shared<T> {
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        Rc::make_mut(self.0.get_or_insert_default())
    }

    /// Copies nothing if all is kept.
    pub fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        if !self.iter().all(&keep) {
            match self.0.as_mut().and_then(Rc::get_mut) {
                Some(items) => items.retain(keep),
                None => *self = self.iter().filter(|item| keep(item)).cloned().collect(),
            }
        }
    }

    /// Copies nothing if all or none is taken.
    pub fn take(&mut self, is_taken: impl Fn(&T) -> bool) -> Self {
        match self.iter().filter(|item| is_taken(item)).count() {
            0 => Shared(None),
            count if count == self.len() => std::mem::take(self),
            _ => self.to_mut().extract_if(.., |item| is_taken(item)).collect(),
        }
    }

    /// Adds the items of `other`. Both are sorted by `key`, and so is the result.
    pub fn merge<K: Ord>(&mut self, mut other: Self, key: impl Fn(&T) -> K) {
        if self.is_empty() {
            *self = other;
        } else if !other.is_empty() {
            self.to_mut().append(other.to_mut());
            self.to_mut().sort_by_key(key);
        }
    }
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Shared(None)
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_ref().map_or(&[], |items| items)
    }
}

impl<T> From<Vec<T>> for Shared<T> {
    fn from(items: Vec<T>) -> Self {
        Shared((!items.is_empty()).then(|| Rc::new(items)))
    }
}

impl<T> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq::<[T]>(&**self, &**other) || **self == **other
    }
}

impl<T: fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.deref().fmt(formatter)
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T: Hash> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.deref().hash(state);
    }
}
