//! From what stands in the way of a proof to the distinctions that may remove it, the likeliest first.

use heapwise_domains::shape::Roles;
use heapwise_ir::{Kind, Position};

use crate::Attempt;
use crate::interpreter::Cause;
use crate::precision::{Level, Slice};
use crate::survey::Survey;

/// The first alarm of an attempt, or else the place where it gave up.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    pub alarm: Option<(Kind, Position)>,
    /// The code that it may rest on.
    pub slices: Vec<Slice>,
    /// Whether a structure would not fold, or only once a pointer was forgotten.
    is_misfolded: bool,
    /// Whether it lies before any of the user's code.
    is_in_arguments: bool,
}

const LENGTHS_AND_TAGS: Level = Level::LENGTHS.with(Level::TAGS);
const LENGTHS_AND_ORDER: Level = Level::LENGTHS.with(Level::ORDER);

/// From the cheapest.
pub const ALL: &[Level] = &[
    Level::TAGS,
    Level::SHARING,
    Level::OWNERS_ONLY,
    Level::BACK_POINTERS,
    Level::LENGTHS,
    Level::BUCKETS,
    Level::ARRAYS,
    Level::ENUMERATION,
    Level::ORIGINS,
    Level::RUNS,
    Level::ORDER,
    Level::PARAMETERS,
    LENGTHS_AND_TAGS,
    LENGTHS_AND_ORDER,
];

/// What it can take to build guessed arguments. Finer levels only tell ever more of their forms apart.
const FOR_ARGUMENTS: &[Level] = &[Level::TAGS, Level::LENGTHS, Level::BUCKETS, Level::ARRAYS];
/// These keep facts about the values in a structure, of which a guess states none.
const FOR_CONTENTS: &[Level] = &[Level::ORIGINS, Level::RUNS, Level::ORDER, Level::PARAMETERS, LENGTHS_AND_ORDER];

impl Obstacle {
    pub fn of(attempt: &Attempt, survey: &Survey) -> Obstacle {
        let first = attempt.effects.alarms.values().next();
        let trail = first.map_or(&attempt.log.unfinished, |raised| &raised.trail);
        Obstacle {
            alarm: first.map(|raised| (raised.alarm.kind, raised.alarm.position)),
            slices: survey.slices_behind(trail),
            is_misfolded: first.is_none_or(|raised| matches!(raised.cause, Some(Cause::Folding(_)))),
            is_in_arguments: attempt.log.reached.is_empty(),
        }
    }

    /// Whether the two may rest on the same code.
    pub fn overlaps(&self, other: &Obstacle) -> bool {
        let meet = |own: &Slice, its: &Slice| own.0 == its.0 && (own.1 == its.1 || own.1.and(its.1).is_none());
        self.slices.iter().any(|own| other.slices.iter().any(|its| meet(own, its)))
    }

    /// An assertion may be about what the function itself has put into a structure.
    pub fn may_yield_under_guess(&self, remedy: Level) -> bool {
        if self.is_in_arguments {
            return FOR_ARGUMENTS.contains(&remedy);
        }
        !FOR_CONTENTS.contains(&remedy) || self.alarm.is_some_and(|(kind, _)| kind == Kind::AssertionFailure)
    }

    pub fn remedies(&self, survey: &Survey, roles: &Roles) -> Vec<Level> {
        let likely: &[Level] = match self.alarm.map(|alarm| alarm.0) {
            _ if self.is_misfolded => &[],
            Some(Kind::OutOfBounds | Kind::OverlappingCopy | Kind::DivisionByZero | Kind::SignedOverflow) => {
                &[Level::TAGS, Level::LENGTHS, Level::BUCKETS, Level::ARRAYS]
            }
            Some(Kind::UninitializedValue) => &[Level::TAGS, Level::LENGTHS, Level::ARRAYS],
            Some(Kind::AssertionFailure) => {
                &[Level::TAGS, Level::LENGTHS, Level::ORDER, Level::ORIGINS, Level::RUNS, Level::PARAMETERS]
            }
            // A pointer that was stored at a variable index has become an unknown value.
            Some(
                Kind::InvalidPointer | Kind::InvalidFree | Kind::MemoryLeak | Kind::HandleLeak | Kind::DoubleClose,
            ) => &[Level::TAGS, Level::BUCKETS, Level::ARRAYS],
            _ => &[Level::TAGS, Level::OWNERS_ONLY, Level::BACK_POINTERS, Level::LENGTHS, Level::ORIGINS],
        };
        let others = ALL.iter().filter(|remedy| !likely.contains(remedy));
        likely.iter().chain(others).copied().filter(|&remedy| can_matter(remedy, survey, roles)).collect()
    }
}

pub fn can_matter(remedy: Level, survey: &Survey, roles: &Roles) -> bool {
    match remedy {
        Level::BUCKETS | Level::ARRAYS => survey.has_subscripts,
        Level::OWNERS_ONLY | Level::SHARING => roles.most_dispensable().is_some(),
        Level::BACK_POINTERS => roles.second_guess().is_some(),
        _ => true,
    }
}

/// Whether a remedy only adds precision. One that trades it can hide an alarm behind a new one.
pub fn only_adds(remedy: Level) -> bool {
    ![Level::SHARING, Level::OWNERS_ONLY, Level::BACK_POINTERS, Level::ENUMERATION].contains(&remedy)
}
