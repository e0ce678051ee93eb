//! Facts of the form `k * a * b = c`, which let a linear domain bound `row * columns` by `rows * columns`.

use super::{Constraint, Linear, Node, Numeric};

/// The valuations in which `scale * left * right` equals `value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Product {
    /// Positive.
    scale: i128,
    factors: [Linear; 2],
    value: Linear,
}

/// Keeps the arithmetic on facts far from overflow.
const LARGEST_NUMBER: i128 = 1 << 20;

impl Product {
    /// `None` if its numbers are too large to be of use.
    pub(super) fn new(value: &Linear, left: &Linear, right: &Linear) -> Option<Product> {
        let mut scale = 1;
        let factors = [left, right].map(|factor| {
            let divisor = super::arithmetic::gcd(factor.divisor(), factor.constant()).clamp(1, i128::MAX);
            scale = divisor.saturating_mul(scale);
            crate::interface::divided(factor, divisor)
        });
        Product { scale, factors, value: value.clone() }.if_small()
    }

    fn if_small(self) -> Option<Product> {
        let numbers = self.expressions().flat_map(|it| it.terms().iter().map(|term| term.1).chain([it.constant()]));
        let is_small = numbers.chain([self.scale]).all(|number| number.unsigned_abs() <= LARGEST_NUMBER as u128);
        is_small.then_some(self)
    }

    fn expressions(&self) -> impl Iterator<Item = &Linear> {
        self.factors.iter().chain([&self.value])
    }

    /// Those that it mentions.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        self.expressions().flat_map(Linear::nodes)
    }

    /// Whether it holds when each node has the given value.
    pub fn holds(&self, value_of: impl Fn(Node) -> i128) -> bool {
        let value = |it: &Linear| it.substitute(|node| value_of(node).into()).constant();
        value(&self.factors[0]).checked_mul(value(&self.factors[1]) * self.scale) == Some(value(&self.value))
    }

    /// Its factors, each way round.
    fn orders(&self) -> [[&Linear; 2]; 2] {
        let [left, right] = &self.factors;
        [[left, right], [right, left]]
    }

    /// True only if each valuation of `numeric` meets it.
    pub(super) fn is_entailed_by(&self, numeric: &impl Numeric) -> bool {
        let is_equal = |left: Linear, right: Linear| numeric.entails(&Constraint::equal(left, right));
        self.orders().into_iter().any(|[one, other]| {
            let constant = numeric.bounds(one).as_point().filter(|constant| constant.abs() <= LARGEST_NUMBER);
            let is_the_same = |known: &Product| {
                is_equal(known.factors[0].clone(), one.clone())
                    && is_equal(known.factors[1].clone(), other.clone())
                    && is_equal(known.value.clone() * self.scale, self.value.clone() * known.scale)
            };
            constant.is_some_and(|constant| is_equal(other.clone() * (constant * self.scale), self.value.clone()))
                || numeric.products().iter().any(is_the_same)
        })
    }

    /// What follows if both have a factor in common that is not negative: from `a + d <= b`, `a * c + d * c <= b * c`.
    pub(super) fn compared_with(&self, known: &Product, numeric: &impl Numeric) -> Vec<Constraint> {
        let mut consequences = vec![];
        for ([own, common], [its, same]) in
            self.orders().into_iter().flat_map(|own| known.orders().map(|its| (own, its)))
        {
            if !numeric.entails(&Constraint::equal(common.clone(), same.clone()))
                || !numeric.entails(&Constraint::at_most(0, common.clone()))
            {
                continue;
            }
            let distance = numeric.bounds(&(its.clone() - own.clone()));
            let gap = known.value.clone() * self.scale - self.value.clone() * known.scale;
            let steps = |count: i128| {
                (count.abs() <= LARGEST_NUMBER).then(|| common.clone() * (count * self.scale * known.scale))
            };
            consequences.extend(distance.low.and_then(steps).map(|least| Constraint::at_most(least, gap.clone())));
            consequences.extend(distance.high.and_then(steps).map(|most| Constraint::at_most(gap, most)));
        }
        consequences
    }

    /// What follows from the least value of each factor, if the other is not negative.
    pub(crate) fn linear_bounds(&self, numeric: &impl Numeric) -> Vec<Constraint> {
        let mut consequences = vec![];
        for [one, other] in self.orders() {
            if numeric.entails(&Constraint::at_most(0, other.clone())) {
                let bounds = numeric.bounds(one);
                let times = |bound: i128| (bound.abs() <= LARGEST_NUMBER).then(|| other.clone() * (bound * self.scale));
                consequences.extend(bounds.low.and_then(times).map(|low| Constraint::at_most(low, self.value.clone())));
            }
        }
        consequences
    }

    /// The same fact about new nodes, whose values in `numeric` are given. `None` if they do not express it.
    pub(super) fn renamed(&self, new_nodes: &[(Node, Linear)], numeric: &impl Numeric) -> Option<Product> {
        let new_nodes = new_nodes.iter().filter(|(_, value)| value.is_moderate());
        let new_nodes = Vec::from_iter(new_nodes.map(|(node, value)| (*node, numeric.simplify(value))));
        let express = |old: &Linear| {
            let old = numeric.simplify(old);
            if old.as_constant().is_some() {
                return Some(old);
            }
            new_nodes.iter().find_map(|(node, value)| {
                let times = ratio(&old, value)?;
                (Linear::from(old.constant())).checked_add_multiple(&(Linear::from(*node) - value.constant()), times)
            })
        };
        let factors = [express(&self.factors[0])?, express(&self.factors[1])?];
        // Often only a size in bytes is left, which is a multiple of the product.
        let value = numeric.simplify(&self.value);
        let multiples = new_nodes.iter().filter_map(|(_, new)| ratio(new, &value));
        let product = |times: i128| {
            let value = express(&self.value.checked_mul(times)?)?;
            Product { scale: self.scale.checked_mul(times)?, factors: factors.clone(), value }.if_small()
        };
        [1].into_iter().chain(multiples).filter(|times| *times > 0).find_map(product)
    }
}

/// The integer by which the terms of `large` are those of `small`.
fn ratio(large: &Linear, small: &Linear) -> Option<i128> {
    let times = large.terms().first()?.1 / small.terms().first()?.1;
    (small.checked_mul(times)?.terms() == large.terms()).then_some(times)
}
