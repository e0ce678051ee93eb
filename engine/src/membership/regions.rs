//! What a region says of concrete blocks: each value is one of its possibilities, and the owning pointers form a tree.

use std::collections::BTreeSet;

use heapwise_domains::canonical::{Class, Member, Region, Values};
use heapwise_domains::numeric::Node;
use heapwise_domains::shape::{Layout, Value};
use heapwise_execution::concrete::{BlockKind, BlockRef};

use super::derivation::representative;
use super::memory::Datum;
use super::search::Search;
use super::witness::{Match, Operand, Witness, require};

/// `value` is one of the `values`, in the region at `root`.
#[derive(Clone, Copy, Hash)]
pub(super) struct Claim<'a> {
    root: Node,
    region: &'a Region,
    values: &'a Values,
    value: Operand,
    bits: u8,
}

/// What a witness has found out about regions.
#[derive(Clone, Default, Hash)]
pub(super) struct Findings<'a> {
    pub claims: Vec<Claim<'a>>,
    classes: BTreeSet<(Node, Layout, BlockRef)>,
    holes: BTreeSet<(Node, Value)>,
    /// Pointers that must turn out to lead to one of some members.
    references: Vec<(Operand, &'a BTreeSet<Member>)>,
}

#[derive(Clone, Copy)]
enum Possibility {
    Number,
    Dangling,
    Hole(Value),
    Address(Value),
    Member,
    Owned(Layout, i64, BlockRef),
}

impl<'a> Search<'a> {
    pub fn start_region(&self, witness: &mut Witness<'a>, root: Node, region: &'a Region) -> Match {
        let (value, bits) = (Operand::Symbolic(root.into()), self.memory.pointer_bits());
        witness.regions.claims.push(Claim { root, region, values: &region.first, value, bits });
        Ok(())
    }

    pub fn settle_claim(&mut self, witness: Witness<'a>, claim: Claim<'a>) {
        let Claim { root, values, value, .. } = claim;
        let mut possibilities = Vec::from_iter(values.holes.iter().copied().map(Possibility::Hole));
        possibilities.extend(values.numbers.as_ref().map(|_| Possibility::Number));
        possibilities.extend(values.may_dangle.then_some(Possibility::Dangling));
        possibilities.extend(values.addresses.iter().copied().map(Possibility::Address));
        for &(layout, offset) in &values.owned {
            let blocks = self.blocks_at(&witness, value.plus(-offset));
            possibilities.extend(blocks.into_iter().map(|block| Possibility::Owned(layout, offset, block)));
        }
        let is_block = |member: &Member| match witness.resolve(value.plus(-member.offset), self.memory) {
            Operand::Known(Datum::Word(number, _)) => self.memory.block_at(number).is_some(),
            _ => true,
        };
        possibilities.extend(values.members.iter().any(is_block).then_some(Possibility::Member));
        self.branches(witness, possibilities, |search, witness, possibility| match possibility {
            Possibility::Number => match (witness.resolve(value, search.memory), &values.numbers) {
                (Operand::Known(datum), Some(numbers)) => {
                    representative(witness, numbers, datum, claim.bits, false).map(drop)
                }
                _ => Ok(()),
            },
            Possibility::Dangling => search.match_dangling(witness, value),
            Possibility::Address(address) => witness.unify(value, Operand::Symbolic(address), search.memory),
            Possibility::Hole(hole) => {
                require(witness.regions.holes.insert((root, hole)), "a hole stands in two places")?;
                witness.unify(value, Operand::Symbolic(hole), search.memory)
            }
            Possibility::Member => {
                witness.regions.references.push((value, &values.members));
                Ok(())
            }
            Possibility::Owned(layout, offset, block) => {
                witness.claim(block)?;
                witness.unify(value, Operand::Known(search.memory.start_of(block).plus(offset)), search.memory)?;
                witness.regions.classes.insert((root, layout, block));
                search.match_class(witness, claim, &claim.region.classes[&layout], block)
            }
        });
    }

    fn match_class(&mut self, witness: &mut Witness<'a>, owner: Claim<'a>, class: &'a Class, block: BlockRef) -> Match {
        let found = self.memory.block(block);
        require(
            found.kind == BlockKind::Heap && class.size.contains(found.size as i64),
            "a block is not of its class",
        )?;
        if class.is_zeroed {
            self.match_zeros(block, class.fields.iter().map(|(&at, field)| at..at + i64::from(field.size)), None)?;
        }
        let mut bytes = self.memory.bytes(block, 0..found.size as i64);
        require(!class.is_string || bytes.any(|byte| byte.may_be_zero()), "a string in a region has no terminator")?;
        for (&offset, field) in &class.fields {
            let value = Operand::Known(self.cell(block, offset, field.size));
            witness.regions.claims.push(Claim { values: &field.values, value, bits: 8 * field.size, ..owner });
        }
        Ok(())
    }

    /// Once every block has its class.
    pub fn match_references(&self, witness: &Witness<'a>) -> Match {
        let Findings { classes, holes, references, .. } = &witness.regions;
        for root in self.graph.pieces() {
            let mut all = self.graph.region(root).into_iter().flat_map(|region| &region.holes);
            require(all.all(|&hole| holes.contains(&(root, hole))), "a hole stands nowhere")?;
        }
        for &(value, members) in references {
            let is_target = |member: &Member| match witness.resolve(value.plus(-member.offset), self.memory) {
                Operand::Known(Datum::Word(number, _)) => self
                    .memory
                    .block_at(number)
                    .is_some_and(|block| classes.contains(&(member.region, member.layout, block))),
                other => other != Operand::Known(Datum::Blank),
            };
            require(members.iter().any(is_target), "a pointer leads to none of its possible regions")?;
        }
        Ok(())
    }
}
