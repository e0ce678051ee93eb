//! Residue classes (Granger, "Static analysis of arithmetical congruences").

use super::arithmetic::{gcd, product, sum};

/// Large enough for the widest machine integer, and small enough for a product of residues to fit a `u128`.
const MAX_MODULUS: i128 = 1 << 64;

/// The integers `residue + k * modulus`. With modulus 0 that is one integer; otherwise `0 <= residue < modulus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Congruence {
    pub modulus: i128,
    pub residue: i128,
}

impl Congruence {
    pub const ALL: Congruence = Congruence { modulus: 1, residue: 0 };

    /// Holds `residue + k * modulus`, and more if the modulus is too large.
    pub fn new(modulus: i128, residue: i128) -> Congruence {
        match modulus {
            0 => Congruence::point(residue),
            1 => Congruence::ALL,
            2..=MAX_MODULUS => Congruence { modulus, residue: residue.rem_euclid(modulus) },
            _ => Congruence::new(1 << modulus.trailing_zeros().min(64), residue),
        }
    }

    pub fn point(value: i128) -> Congruence {
        Congruence { modulus: 0, residue: value }
    }

    pub fn contains(self, value: i128) -> bool {
        divides(self.modulus, value - self.residue)
    }

    pub fn includes(self, other: Congruence) -> bool {
        divides(self.modulus, other.modulus) && self.contains(other.residue)
    }

    pub fn join(self, other: Congruence) -> Congruence {
        Congruence::new(gcd(self.residue - other.residue, gcd(self.modulus, other.modulus)), self.residue)
    }

    /// `None` if they share no integer.
    pub fn meet(self, other: Congruence) -> Option<Congruence> {
        if other.includes(self) {
            return Some(self);
        }
        if self.includes(other) {
            return Some(other);
        }
        if self.modulus == 0 || other.modulus == 0 {
            return None;
        }
        // The Chinese remainder theorem: which multiples of our modulus lead from our residue into `other`?
        let steps = Congruence::new(other.modulus, other.residue - self.residue).divided(self.modulus)?;
        let both = steps.times(self.modulus).plus(Congruence::point(self.residue));
        Some(if self.includes(both) { both } else { self })
    }

    pub fn plus(self, other: Congruence) -> Congruence {
        if self.modulus == 1 || other.modulus == 1 {
            return Congruence::ALL;
        }
        let modulus = gcd(self.modulus, other.modulus);
        sum(self.residue, other.residue).map_or(Congruence::ALL, |residue| Congruence::new(modulus, residue))
    }

    pub fn times(self, factor: i128) -> Congruence {
        if factor == 1 || factor == -1 && self.modulus == 1 {
            return self;
        }
        match product(self.modulus, factor.abs()).zip(product(self.residue, factor)) {
            Some((modulus, residue)) => Congruence::new(modulus, residue),
            None => Congruence::ALL,
        }
    }

    /// The integers whose product with `factor`, which is not zero, is a member. `None` if there is none.
    pub fn divided(self, factor: i128) -> Option<Congruence> {
        if factor.abs() == 1 {
            return Some(self.times(factor));
        }
        if self.modulus == 0 {
            return divides(factor, self.residue).then(|| Congruence::point(self.residue / factor));
        }
        let common = gcd(factor, self.modulus);
        divides(common, self.residue).then(|| {
            let modulus = self.modulus / common;
            let residue = (self.residue / common) as u128 * modular_inverse(factor / common, modulus) as u128;
            Congruence::new(modulus, (residue % modulus as u128) as i128)
        })
    }
}

fn divides(divisor: i128, value: i128) -> bool {
    divisor == 1 || value == 0 || (divisor != 0 && value % divisor == 0)
}

/// By the extended Euclidean algorithm. The arguments are coprime.
fn modular_inverse(value: i128, modulus: i128) -> i128 {
    let (mut previous, mut current) = ((modulus, 0), (value.rem_euclid(modulus), 1));
    while current.0 != 0 {
        let quotient = previous.0 / current.0;
        (previous, current) = (current, (previous.0 - quotient * current.0, previous.1 - quotient * current.1));
    }
    i128::rem_euclid(previous.1, modulus)
}
