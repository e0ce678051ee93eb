//! Texts for strings, buffers and files: made of the program's own words and characters, and of each other.

use std::collections::BTreeSet;
use std::rc::Rc;

use heapwise_ir::{Expr, Program};

use crate::concrete::Random;

const LONGEST_WORD: usize = 24;
const LONGEST_TEXT: usize = 6000;
/// A longer text makes every call that borrows from it slow.
const LONGEST_KNOWN: usize = 80;
const NAMES: [&[u8]; 6] = [b"a", b"b", b"ab", b"1", b"", b"key"];
const NUMBERS: [&[u8]; 9] =
    [b"-12345.678", b"0", b"1", b"-1", b"1.5", b"1e9", b"0000", b"d800", b"99999999999999999999"];
/// Lengths just past those that fixed buffers often have.
const RUNS: [usize; 8] = [9, 17, 33, 70, 130, 260, 1030, 4100];

pub struct Texts {
    /// The short constant strings of the program.
    words: Vec<Vec<u8>>,
    /// The bytes that it compares with.
    characters: Vec<u8>,
    /// Its larger constants, which may be the sizes of buffers.
    sizes: Vec<usize>,
    /// The texts of calls that got somewhere new.
    known: Vec<Rc<[u8]>>,
}

impl Texts {
    pub fn of(program: &Program, constants: &[i64]) -> Texts {
        let sizes = constants
            .iter()
            .filter_map(|&constant| usize::try_from(constant).ok())
            .filter(|size| (14..LONGEST_TEXT).contains(size))
            .collect();
        let mut characters = BTreeSet::from([0, b' ', b'\n', b'0', b'a', 0x80, 0xff]);
        for block in
            program.functions.iter().filter(|function| !function.is_model).flat_map(|function| &function.blocks)
        {
            let operands = block.statements.iter().flat_map(|statement| statement.command.operands());
            for operand in operands.chain(block.terminator.operands()) {
                operand.walk(&mut |part| {
                    if let Expr::Compare { right, .. } = part
                        && let Expr::Const { value: value @ 9..256, .. } = **right
                    {
                        characters.insert(value as u8);
                    }
                });
            }
        }
        let constants = program
            .globals
            .iter()
            .filter(|global| global.read_only && (2..=LONGEST_WORD as u64).contains(&global.size));
        let words: BTreeSet<Vec<u8>> = constants.filter_map(|global| word(global.initial.as_ref()?)).collect();
        Texts { words: words.into_iter().collect(), characters: characters.into_iter().collect(), sizes, known: vec![] }
    }

    pub fn remember(&mut self, text: &Rc<[u8]>) {
        if (1..=LONGEST_KNOWN).contains(&text.len()) && self.known.last() != Some(text) {
            self.known.push(text.clone());
        }
    }

    pub fn invent(&self, random: &mut Random) -> Rc<[u8]> {
        match random.below(8) {
            0..4 => NAMES[random.index(NAMES.len())].into(),
            4..7 if !self.known.is_empty() => self.known[random.index(self.known.len())].clone(),
            _ => self.mutate(&[], random).into(),
        }
    }

    pub fn mutate(&self, text: &[u8], random: &mut Random) -> Vec<u8> {
        let mut text = text.to_vec();
        for _ in 0..[1, 1, 1, 2, 2, 3, 4, 6][random.index(8)] {
            // A parser has mostly stopped at the end.
            let at = if random.one_in(3) { text.len() } else { random.index(text.len() + 1) };
            let stretch = at..text.len().min(at + 1 + random.index(8));
            let (replaced, new) = match random.below(32) {
                0..9 => (at..at, self.piece(random)),
                9..14 => (at..text.len().min(at + 1), self.piece(random)),
                14..17 => (stretch, vec![]),
                17..19 => (at..text.len(), vec![]),
                19..21 => (at..at, text[stretch].repeat(1 + random.index(3))),
                21..24 => (at..at, self.part_of_known(random)),
                24..26 => (at..text.len(), self.part_of_known(random)),
                26..28 if random.one_in(2) => (word_at(&text, at), self.invent(random).to_vec()),
                26..28 => (0..0, [self.invent(random).to_vec(), self.separator(random)].concat()),
                // A second line or element like the first.
                28 | 30 => (
                    text.len()..text.len(),
                    [self.separator(random), text[if random.one_in(2) { 0 } else { at }..].to_vec()].concat(),
                ),
                29 if random.one_in(3) => {
                    let unit = if stretch.is_empty() { vec![b'a'] } else { text[stretch].to_vec() };
                    (
                        at..at,
                        unit.repeat(RUNS[random.index(RUNS.len()).min(random.index(RUNS.len()))].div_ceil(unit.len())),
                    )
                }
                29 if random.one_in(2) && !self.sizes.is_empty() => {
                    let length = self.sizes[random.index(self.sizes.len())] + 2 - random.index(5);
                    (at..at, vec![b'a'; length.saturating_sub(text.len())])
                }
                _ => (at..text.len().min(at + 1), vec![random.next() as u8]),
            };
            text.splice(replaced, new);
        }
        text.truncate(LONGEST_TEXT);
        text
    }

    fn piece(&self, random: &mut Random) -> Vec<u8> {
        match random.below(8) {
            0 | 1 if !self.words.is_empty() => self.words[random.index(self.words.len())].clone(),
            2 => [NAMES[random.index(NAMES.len())], NUMBERS[random.index(NUMBERS.len())]][random.index(2)].to_vec(),
            _ => vec![self.characters[random.index(self.characters.len())]],
        }
    }

    fn separator(&self, random: &mut Random) -> Vec<u8> {
        let fitting: Vec<u8> = b"\n\n,; ".iter().copied().filter(|byte| self.characters.contains(byte)).collect();
        fitting.get(random.index(fitting.len() + 1)).into_iter().copied().collect()
    }

    fn part_of_known(&self, random: &mut Random) -> Vec<u8> {
        let Some(other) = self.known.get(random.index(self.known.len())) else { return self.piece(random) };
        let start = if random.one_in(2) { 0 } else { random.index(other.len()) };
        let end = if random.one_in(2) { other.len() } else { start + 1 + random.index(other.len() - start) };
        other[start..end.min(start + 64)].to_vec()
    }
}

/// The letters and digits around a place.
fn word_at(text: &[u8], at: usize) -> std::ops::Range<usize> {
    let before = text[..at].iter().rev().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    at - before..at + text[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()
}

/// The text of a constant that consists of printable characters.
fn word(cells: &[(u64, Expr)]) -> Option<Vec<u8>> {
    let mut bytes = vec![];
    for (_, cell) in cells {
        let Expr::Const { value, scalar } = cell else { return None };
        bytes.extend(value.to_le_bytes().into_iter().take(scalar.bytes() as usize).filter(|&byte| byte != 0));
    }
    Some(bytes).filter(|bytes| {
        !bytes.is_empty() && bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
    })
}
