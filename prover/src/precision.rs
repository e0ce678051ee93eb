//! How much the interpreter keeps apart, and where. No choice here can make a result unsound.

use std::collections::BTreeMap;

use heapwise_domains::shape::Precision;
use heapwise_ir::FunctionId;
use heapwise_options::NumericDomain;

/// A set of distinctions that the cheapest analysis does not make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u16);

impl Level {
    /// Summaries and intervals, joined wherever that is possible.
    pub const BASE: Level = Level(0);
    /// Named blocks stay unfolded, and constants keep rules and states apart.
    pub const TAGS: Level = Level(1);
    /// Pointers that own nothing are forgotten.
    pub const OWNERS_ONLY: Level = Level(1 << 1).with(Level::TAGS);
    /// The other guess, for fields whose role was in doubt.
    pub const BACK_POINTERS: Level = Level(1 << 2).with(Level::TAGS);
    /// Rules by allocation site and by null fields.
    pub const ORIGINS: Level = Level(1 << 3).with(Level::TAGS);
    /// Neighbours with different tags stay apart.
    pub const RUNS: Level = Level(1 << 4).with(Level::TAGS);
    /// No summaries and no joins, which ends only if there are finitely many states.
    pub const ENUMERATION: Level = Level(1 << 5).with(Level::TAGS);
    /// No summaries, and no loop that the state does not decide.
    pub const EXACT: Level = Level(1 << 6).with(Level::TAGS);
    /// Polyhedra, the lengths of summaries, and relations in rules.
    pub const LENGTHS: Level = Level(1 << 7);
    /// Arrays are cut into runs, whose bounds polyhedra relate. No constant keeps states apart.
    pub const BUCKETS: Level = Level(1 << 8);
    /// The same with lengths, and with a few constants.
    pub const ARRAYS: Level = Level::BUCKETS.with(Level::LENGTHS);
    /// Octagons at least, and bounds on the contents of summaries.
    pub const ORDER: Level = Level(1 << 9);
    /// Variables that are never read again still keep memory reachable, as they do in a real run.
    pub const ALL_VARIABLES: Level = Level(1 << 10);
    /// Heights, sums and first values are learnt as integer parameters.
    pub const PARAMETERS: Level = Level(1 << 11).with(Level::LENGTHS);
    /// A user's definition is learnt from its producer, which may find a length or an order that suits a loop better.
    pub const GENERATED_CODE: Level = Level(1 << 12);
    /// The shape domain is canonical abstraction, in which a block can have any number of pointers to it.
    pub const SHARING: Level = Level(1 << 13);

    /// Each before those that it implies.
    const NAMES: [(Level, &str); 15] = [
        (Level::GENERATED_CODE, "generated code"),
        (Level::SHARING, "sharing"),
        (Level::PARAMETERS, "parameters"),
        (Level::EXACT, "exact"),
        (Level::ENUMERATION, "enumeration"),
        (Level::OWNERS_ONLY, "owners only"),
        (Level::BACK_POINTERS, "back pointers"),
        (Level::ORIGINS, "origins"),
        (Level::RUNS, "runs"),
        (Level::TAGS, "tags"),
        (Level::ARRAYS, "arrays"),
        (Level::BUCKETS, "buckets"),
        (Level::LENGTHS, "lengths"),
        (Level::ORDER, "order"),
        (Level::ALL_VARIABLES, "all variables"),
    ];

    pub const fn with(self, other: Level) -> Level {
        Level(self.0 | other.0)
    }

    pub fn common(self, other: Level) -> Level {
        Level(self.0 & other.0)
    }

    pub fn has(self, other: Level) -> bool {
        self.with(other) == self
    }

    pub fn name(self) -> String {
        let (mut names, mut named) = (vec![], Level::BASE);
        for (level, name) in Level::NAMES {
            if self.has(level) && !named.has(level) {
                names.push(name);
                named = named.with(level);
            }
        }
        if names.is_empty() { "shapes".into() } else { names.join(" and ") }
    }

    /// `forced` replaces the numeric domain that the level would choose.
    pub fn tuning(self, forced: Option<NumericDomain>) -> Tuning {
        let (tags, lengths, order) = (self.has(Level::TAGS), self.has(Level::LENGTHS), self.has(Level::ORDER));
        let arrays = self.has(Level::BUCKETS);
        let (is_relational, is_lean) = (lengths || order || arrays, self == Level::BUCKETS);
        let numeric = forced.unwrap_or(match (lengths || arrays, order) {
            (true, _) => NumericDomain::Polyhedra,
            (false, true) => NumericDomain::Octagons,
            (false, false) => NumericDomain::Intervals,
        });
        let loops = match (self.has(Level::EXACT), self.has(Level::ENUMERATION)) {
            (true, _) => Loops::Decided,
            (false, true) => Loops::Enumerated,
            (false, false) => Loops::Widened,
        };
        let (flag_values, width) = match (tags, is_relational) {
            (false, false) => (0, 4),
            (false, true) => (if is_lean { 0 } else { 2 }, 8),
            (true, true) => (4, 32),
            (true, false) => (8, if loops == Loops::Decided { 8 } else { 32 }),
        };
        let (origins, runs) = (self.has(Level::ORIGINS), self.has(Level::RUNS));
        let (index_cases, obstacles) = if tags { (16, if runs { 6 } else { 4 }) } else { (1, 2) };
        let precision = Precision {
            named_blocks: tags || arrays || order,
            lone_blocks: false,
            forgets_shared: self.has(Level::OWNERS_ONLY),
            null_cells: origins || runs,
            tags,
            origins,
            runs,
            relations: numeric != NumericDomain::Intervals,
            lengths,
            order,
            arrays: arrays && !self.has(Level::SHARING),
            flag_values,
            index_cases: if loops == Loops::Enumerated { 64 } else { index_cases },
            obstacles,
        };
        let is_hasty = !tags && !is_relational;
        let unrolling = match (tags, is_relational) {
            _ if is_lean => 0,
            (true, false) => 128,
            _ => 24,
        };
        // Flags alone make many states that settle. Rules by origin, or relations, make them only when they never do.
        let most_disjuncts = match loops {
            Loops::Widened if origins || runs || is_relational => 256,
            Loops::Widened => 1024,
            Loops::Decided | Loops::Enumerated => usize::MAX,
        };
        let narrows = is_relational;
        Tuning { level: self, loops, numeric, precision, width, most_disjuncts, is_hasty, unrolling, narrows }
    }
}

/// What a level means for the interpreter.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub level: Level,
    pub loops: Loops,
    pub numeric: NumericDomain,
    pub precision: Precision,
    /// How many states may pass a point without being merged.
    pub width: usize,
    /// More than these at one point, after merging, are taken to diverge.
    pub most_disjuncts: usize,
    /// Whether it joins all that it can, also states that are few, and the many contexts of one function.
    pub is_hasty: bool,
    /// For how many iterations a loop is unrolled while its states decide whether it goes on.
    pub unrolling: usize,
    /// Whether a loop is run once more from its widened invariant, to win back bounds.
    pub narrows: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    /// The attempt gives up at the first loop that the state does not decide, or when states abound.
    Decided,
    Enumerated,
    Widened,
}

/// The loops and calls of a function that work on the same data, or all of them.
pub type Slice = (FunctionId, Option<u32>);

/// The level of each loop and call. What runs inside one has at least its level.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub everywhere: Level,
    pub raised: BTreeMap<Slice, Level>,
}

impl Plan {
    pub fn everywhere(level: Level) -> Plan {
        Plan { everywhere: level, raised: BTreeMap::new() }
    }

    pub fn raising(&self, slices: &[Slice], level: Level) -> Plan {
        let mut plan = self.clone();
        if level.has(Level::SHARING) {
            // States cannot move from one shape domain to another.
            plan.everywhere = plan.everywhere.with(level);
            return plan;
        }
        for &slice in slices.iter().filter(|_| !self.everywhere.has(level)) {
            let raised = plan.raised.entry(slice).or_default();
            *raised = raised.with(level);
        }
        plan
    }

    /// What is raised in a function, by the number of the slice.
    pub fn within(&self, function: FunctionId) -> impl Iterator<Item = (Option<u32>, Level)> + Clone + '_ {
        self.raised.range((function, None)..=(function, Some(u32::MAX))).map(|(slice, level)| (slice.1, *level))
    }

    /// The name of each level, with the functions in which it is raised.
    pub fn levels(&self) -> Vec<(String, Vec<FunctionId>)> {
        let mut functions: BTreeMap<Level, Vec<FunctionId>> = BTreeMap::new();
        for (slice, level) in self.raised.iter().filter(|(_, level)| !self.everywhere.has(**level)) {
            functions.entry(*level).or_default().push(slice.0);
        }
        let everywhere = (self.everywhere != Level::BASE || functions.is_empty()).then_some((self.everywhere, vec![]));
        everywhere.into_iter().chain(functions).map(|(level, functions)| (level.name(), functions)).collect()
    }

    /// Every distinction that is made somewhere.
    pub fn highest(&self) -> Level {
        self.raised.values().fold(self.everywhere, |all, level| all.with(*level))
    }
}
