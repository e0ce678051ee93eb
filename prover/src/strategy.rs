//! The attempts at a proof, from the cheapest to the strongest. Each is sound on its own.

use heapwise_domains::shape::Precision;
use heapwise_options::NumericDomain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub name: &'static str,
    pub loops: Loops,
    pub numeric: NumericDomain,
    pub precision: Precision,
    /// How many states may pass a point without being merged.
    pub width: usize,
    /// Whether it joins all that it can, also states that are few, and the many contexts of one function.
    pub is_hasty: bool,
    /// Whether it takes the other side where the roles of fields were in doubt.
    pub second_guesses: bool,
    /// For how many iterations a loop is unrolled while its states decide whether it goes on.
    pub unrolling: usize,
    /// Whether a loop is run once more from its widened invariant, to win back bounds.
    pub narrows: bool,
    /// Whether variables that are never read again still keep memory reachable, as they do in a real run.
    pub keeps_dead_variables: bool,
    /// Whether it gives up soon after its first alarm.
    pub is_impatient: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    /// On exact graphs, giving up at the first loop that the state does not decide, or when states abound.
    Decided,
    /// On exact graphs and without joins, which ends only if the program has finitely many states.
    Enumerated,
    /// On graphs with summaries, by widening.
    Widened,
}

const FINE: Precision = Precision {
    named_blocks: true,
    lone_blocks: false,
    forgets_shared: false,
    null_cells: false,
    tags: true,
    origins: false,
    runs: false,
    relations: false,
    lengths: false,
    order: false,
    arrays: false,
    flag_values: 8,
    index_cases: 16,
    obstacles: 4,
};

const COARSE: Precision =
    Precision { named_blocks: false, tags: false, flag_values: 0, index_cases: 1, obstacles: 2, ..FINE };

const SHAPES: Strategy = Strategy {
    name: "shapes",
    loops: Loops::Widened,
    numeric: NumericDomain::Intervals,
    precision: COARSE,
    width: 4,
    is_hasty: true,
    second_guesses: false,
    unrolling: 24,
    narrows: false,
    keeps_dead_variables: false,
    is_impatient: true,
};

const TAGS: Strategy = Strategy { name: "tags", precision: FINE, width: 32, is_hasty: false, unrolling: 128, ..SHAPES };

const LENGTHS: Strategy = Strategy {
    name: "lengths",
    numeric: NumericDomain::Polyhedra,
    precision: Precision { relations: true, lengths: true, flag_values: 2, index_cases: 1, ..COARSE },
    width: 8,
    is_hasty: false,
    narrows: true,
    ..SHAPES
};

impl Strategy {
    pub const STRAIGHT: Strategy = Strategy { name: "straight", loops: Loops::Decided, width: 8, ..TAGS };

    pub const ALL: [Strategy; 13] = [
        Strategy::STRAIGHT,
        SHAPES,
        TAGS,
        Strategy { name: "owners only", precision: Precision { forgets_shared: true, ..FINE }, ..TAGS },
        Strategy { name: "back pointers", second_guesses: true, ..TAGS },
        LENGTHS,
        Strategy {
            name: "arrays",
            precision: Precision { arrays: true, named_blocks: true, ..LENGTHS.precision },
            ..LENGTHS
        },
        Strategy {
            name: "enumeration",
            loops: Loops::Enumerated,
            precision: Precision { index_cases: 64, ..FINE },
            ..TAGS
        },
        Strategy { name: "origins", precision: Precision { origins: true, null_cells: true, ..FINE }, ..TAGS },
        Strategy { name: "runs", precision: Precision { runs: true, null_cells: true, obstacles: 6, ..FINE }, ..TAGS },
        Strategy {
            name: "order",
            numeric: NumericDomain::Octagons,
            precision: Precision { order: true, lengths: false, named_blocks: true, ..LENGTHS.precision },
            ..LENGTHS
        },
        Strategy {
            name: "lengths and tags",
            precision: Precision { relations: true, lengths: true, flag_values: 4, ..FINE },
            width: 32,
            ..LENGTHS
        },
        Strategy {
            name: "order and lengths",
            precision: Precision { order: true, named_blocks: true, ..LENGTHS.precision },
            ..LENGTHS
        },
    ];

    /// The strategies to try, with their numeric domain replaced if one is forced.
    pub fn portfolio(numeric: Option<NumericDomain>) -> Vec<Strategy> {
        let force = |strategy: Strategy| {
            let numeric = numeric.unwrap_or(strategy.numeric);
            let precision = Precision { relations: numeric != NumericDomain::Intervals, ..strategy.precision };
            Strategy { numeric, precision, ..strategy }
        };
        Strategy::ALL.into_iter().map(force).collect()
    }
}
