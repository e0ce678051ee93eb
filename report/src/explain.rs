//! What each kind of finding means.

use heapwise_outcome::Kind;

pub(crate) struct Explanation {
    /// Paragraphs: a title, a description, an example with its command, and advice.
    pub text: &'static str,
    /// The number in the Common Weakness Enumeration, if the kind is a fault of the program.
    pub weakness: Option<u32>,
}

/// The manual page for a kind of finding, by the name that reports give it.
pub fn explain(kind_name: &str) -> Option<&'static str> {
    Kind::ALL.iter().find(|kind| kind.name() == kind_name).map(|&kind| explanation(kind).text)
}

/// The name and the one-line title of each kind of finding.
pub fn kinds() -> impl Iterator<Item = (&'static str, &'static str)> {
    Kind::ALL.iter().map(|&kind| (kind.name(), explanation(kind).title()))
}

impl Explanation {
    pub fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default()
    }

    pub fn description(&self) -> String {
        self.text.split("\n\n").nth(1).unwrap_or_default().replace('\n', " ")
    }
}

pub(crate) fn explanation(kind: Kind) -> Explanation {
    let (text, weakness) = match kind {
        Kind::NullDereference => (include_str!("../explanations/null-dereference.txt"), Some(476)),
        Kind::UncheckedAllocation => (include_str!("../explanations/unchecked-allocation.txt"), Some(690)),
        Kind::UseAfterFree => (include_str!("../explanations/use-after-free.txt"), Some(416)),
        Kind::UseAfterScope => (include_str!("../explanations/use-after-scope.txt"), Some(825)),
        Kind::UninitializedPointer => (include_str!("../explanations/uninitialized-pointer.txt"), Some(824)),
        Kind::InvalidPointer => (include_str!("../explanations/invalid-pointer.txt"), Some(119)),
        Kind::OutOfBounds => (include_str!("../explanations/out-of-bounds.txt"), Some(119)),
        Kind::WriteToConstant => (include_str!("../explanations/write-to-constant.txt"), Some(758)),
        Kind::OverlappingCopy => (include_str!("../explanations/overlapping-copy.txt"), Some(475)),
        Kind::DoubleFree => (include_str!("../explanations/double-free.txt"), Some(415)),
        Kind::InvalidFree => (include_str!("../explanations/invalid-free.txt"), Some(763)),
        Kind::MemoryLeak => (include_str!("../explanations/memory-leak.txt"), Some(401)),
        Kind::AssertionFailure => (include_str!("../explanations/assertion-failure.txt"), Some(617)),
        Kind::DivisionByZero => (include_str!("../explanations/division-by-zero.txt"), Some(369)),
        Kind::SignedOverflow => (include_str!("../explanations/signed-overflow.txt"), Some(190)),
        Kind::HandleLeak => (include_str!("../explanations/handle-leak.txt"), Some(775)),
        Kind::DoubleClose => (include_str!("../explanations/double-close.txt"), Some(1341)),
        Kind::UninitializedValue => (include_str!("../explanations/uninitialized-value.txt"), Some(457)),
        Kind::Unsupported => (include_str!("../explanations/unsupported.txt"), None),
        Kind::BudgetExhausted => (include_str!("../explanations/budget-exhausted.txt"), None),
    };
    Explanation { text, weakness }
}
