//! Choices from a seed. Each place that asks gets a habit of its own for the whole run: independent coin flips would
//! hardly ever build a long list, or take the same branch on every node.

use rustc_hash::FxHashMap;

use super::{Chooser, Request, Source};

/// After this many answers a place tosses a fair coin, so that loops end.
const PATIENCE: u64 = 200;
/// The largest constant of the program that is tried as a number of iterations.
const MAX_COUNT: u64 = 5000;

/// SplitMix64.
#[derive(Clone, Debug)]
pub struct Random(pub u64);

impl Random {
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.next() % bound.max(1)
    }

    pub fn index(&mut self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    pub fn one_in(&mut self, odds: u64) -> bool {
        self.below(odds) == 0
    }
}

#[derive(Clone, Copy, Debug)]
enum Habit {
    /// 1 with a chance of so many sixteenths, else 0.
    Coin(u64),
    /// `answer` so many times, then its opposite once, and again.
    Count { answer: bool, times: u64 },
    /// A number below this.
    Small(u64),
    /// A new kind of number each time.
    Varied,
}

pub struct Seeded<'c> {
    random: Random,
    constants: &'c [i64],
    /// For each place, its habit and how often it has asked.
    habits: FxHashMap<u64, (Habit, u64)>,
    /// One allocation in so many fails; none if 0.
    failure_odds: u64,
    previous: u64,
}

impl<'c> Seeded<'c> {
    pub fn new(seed: u64, constants: &'c [i64]) -> Seeded<'c> {
        let mut random = Random(Random(seed).next());
        let failure_odds = [0, 0, 0, 0, 0, 3, 10, 50][random.index(8)];
        Seeded { random, constants, habits: FxHashMap::default(), failure_odds, previous: 0 }
    }

    fn near_constant(&mut self) -> u64 {
        let constant = self.constants.get(self.random.index(self.constants.len())).copied().unwrap_or(0);
        constant.wrapping_add([0, 0, 0, 1, -1][self.random.index(5)]) as u64
    }

    fn new_habit(&mut self) -> Habit {
        match self.random.below(16) {
            0..3 => Habit::Coin(8),
            3..6 => Habit::Coin([2, 4, 11, 12, 13, 14][self.random.index(6)]),
            6..9 => Habit::Count { answer: !self.random.one_in(5), times: self.random.below(7) },
            9 => Habit::Count { answer: !self.random.one_in(5), times: self.near_constant() % MAX_COUNT },
            10..13 => Habit::Small([3, 5, 8, 16][self.random.index(4)]),
            _ => Habit::Varied,
        }
    }

    /// A number of some kind that often matters.
    pub fn varied(&mut self, bits: u8) -> u64 {
        match self.random.below(16) {
            0..3 => 0,
            3..7 => self.random.below(12).wrapping_sub(3),
            7..11 => self.near_constant(),
            11 => self.previous,
            12 | 13 => self.random.below(128),
            14 => (1u64 << (bits - 1)).wrapping_sub(self.random.below(2)),
            _ => self.random.next(),
        }
    }

    fn follow_habit(&mut self, request: &Request) -> u64 {
        let (habit, asked) = self.habits.get(&request.key).copied().unwrap_or_else(|| (self.new_habit(), 0));
        self.habits.insert(request.key, (habit, asked + 1));
        match habit {
            Habit::Count { answer, times } if asked <= times.max(PATIENCE) => {
                u64::from(answer == (asked % (times + 1) < times))
            }
            Habit::Coin(sixteenths) if asked <= PATIENCE => u64::from(self.random.below(16) < sixteenths),
            Habit::Small(bound) if asked <= PATIENCE => self.random.below(bound),
            Habit::Varied if asked <= PATIENCE => self.varied(request.scalar.bits),
            _ => self.random.below(2),
        }
    }
}

impl Chooser for Seeded<'_> {
    fn choose(&mut self, request: &Request) -> u64 {
        if request.source == Source::Allocation {
            return u64::from(self.failure_odds != 0 && self.random.one_in(self.failure_odds));
        }
        self.previous = self.follow_habit(request);
        if !request.is_float() {
            return self.previous;
        }
        let number = self.previous as i32 as f32 / [1.0, 1.0, 2.0, 8.0][self.random.index(4)];
        if request.scalar.bits == 32 { u64::from(number.to_bits()) } else { f64::from(number).to_bits() }
    }
}
